#include "support/churn.hpp"

#include <algorithm>
#include <cmath>

namespace teseo::test {

Churn::Churn(uint64_t seed, uint64_t vertices, Shape shape, Direction direction)
    : random(seed), vertices_(vertices), shape_(shape) {
    std::vector<WeightedEdge> edges(2 * vertices);
    for (WeightedEdge& edge : edges) edge = any_edge(random);
    database.transact([&](Transaction& tx) { tx.create_graph("g", direction).insert_edges(edges); });
}

WeightedEdge Churn::any_edge(Random& choices) const {
    const auto skewed = [&] { return choices.below(1 + choices.below(1 + choices.below(2 * vertices_))); };
    const auto width = static_cast<uint64_t>(std::sqrt(vertices_));
    uint64_t one = shape_ == Shape::grid ? choices.below(vertices_) : skewed();
    uint64_t other = shape_ == Shape::grid ? one + (choices.percent(50) ? 1 : width) : skewed();
    if (one == other) ++other;
    if (choices.percent(30)) std::swap(one, other);
    return {id_of(one), id_of(other), choices.percent(30) ? 0 : static_cast<double>(choices.below(21)) / 10};
}

void Churn::write(Graph graph, Random& choices, size_t count) const {
    for (; count > 0; --count) {
        const auto [one, other, weight] = any_edge(choices);
        const uint64_t kind = choices.below(200);
        if (kind < 90) {
            graph.put_edge(one, other, weight);
        } else if (!graph.has_vertex(one)) {
            graph.insert_vertex(one);
        } else if (kind < 98) {
            graph.remove_vertex(one);
            if (kind < 92) graph.put_edge(one, other, weight);
        } else if (kind < 99) {
            std::vector<WeightedEdge> edges(choices.below(choices.percent(20) ? vertices_ / 4 : 10));
            for (WeightedEdge& edge : edges) edge = any_edge(choices);
            choices.percent(50) ? graph.insert_edges(edges) : graph.remove_edges(ends_of(edges));
        } else if (Ids others = neighbours(graph, one); !others.empty()) {
            const uint64_t neighbour = choices.pick(others);
            if (kind < 120) graph.set_weight(one, neighbour, weight);
            if (kind >= 115) graph.remove_edge(one, neighbour);
            if (kind >= 190) graph.insert_edge(one, neighbour, weight);
        }
    }
}

void Churn::commit(size_t count) {
    if (random.percent(10)) write(database.start_transaction().graph("g"), random, 3);
    while (count > 0) {
        const size_t part = random.percent(50) ? count : 1 + random.below(count);
        database.transact([&](Transaction& tx) { write(tx.graph("g"), random, part); });
        count -= part;
    }
}

size_t Churn::any_count() {
    if (random.percent(85)) return random.below(6);
    return random.below(random.percent(85) ? 40 : 400);
}

}  // namespace teseo::test
