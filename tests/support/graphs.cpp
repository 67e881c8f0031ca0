#include "support/graphs.hpp"

#include <algorithm>

#include "support/threads.hpp"

namespace teseo::test {

void fill(Teseo& database, std::initializer_list<uint64_t> vertices,
          std::initializer_list<std::pair<uint64_t, uint64_t>> edges) {
    database.transact([&](Transaction& tx) {
        for (const uint64_t vertex : vertices) tx.insert_vertex(vertex);
        for (const auto& [source, destination] : edges) tx.insert_edge(source, destination, 1);
    });
}

void fill(Teseo& database, const Adjacency& graph) {
    database.transact([&](Transaction& tx) {
        for (const auto& [vertex, edges] : graph) tx.insert_vertex(vertex);
        for (const auto& [vertex, edges] : graph) {
            for (const auto& [other, weight] : edges) {
                if (vertex < other) tx.insert_edge(vertex, other, weight);
            }
        }
    });
}

Adjacency random_graph(Random& random, size_t vertices, size_t edges) {
    Adjacency graph;
    Ids ids;
    while (ids.size() < vertices) {
        if (const uint64_t id = random.below(1000 * vertices); graph.try_emplace(id).second) ids.push_back(id);
    }
    for (size_t i = 0; i < edges; ++i) {
        const uint64_t source = ids[random.below(1 + random.below(vertices))];
        const uint64_t destination = ids[random.below(1 + random.below(vertices))];
        const double weight = static_cast<double>(random.below(1000)) / 8;
        if (source != destination) graph[source][destination] = graph[destination][source] = weight;
    }
    return graph;
}

Ids neighbours(const Graph& graph, uint64_t vertex, bool logical) {
    Ids found;
    graph.iterator().edges(vertex, logical, [&](uint64_t other) { found.push_back(other); });
    return found;
}

Adjacency read_graph(const Graph& graph) {
    Ids ids(graph.num_vertices());
    for (uint64_t rank = 0; rank < ids.size(); ++rank) {
        ids[rank] = graph.vertex_id(rank);
        expect(rank == 0 || ids[rank - 1] < ids[rank], "ids ascend with ranks");
        expect(graph.has_vertex(ids[rank]) && graph.logical_id(ids[rank]) == rank, "logical_id undoes vertex_id");
    }
    Adjacency adjacency;
    uint64_t ends = 0;
    const Iterator iterator = graph.iterator();
    for (uint64_t rank = 0; rank < ids.size(); ++rank) {
        std::vector<std::pair<uint64_t, double>> by_id;
        std::vector<std::pair<uint64_t, double>> by_rank;
        Ids unweighted;
        iterator.edges(ids[rank], false, [&](uint64_t other, double weight) { by_id.emplace_back(other, weight); });
        iterator.edges(rank, true, [&](uint64_t other, double weight) { by_rank.emplace_back(ids.at(other), weight); });
        iterator.edges(rank, true, [&](uint64_t other) { unweighted.push_back(ids.at(other)); });
        expect(by_id == by_rank, "scans by id and by rank agree");
        expect(std::ranges::equal(by_id, unweighted, {}, &std::pair<uint64_t, double>::first),
               "weights change no scan");
        expect(std::ranges::adjacent_find(unweighted, std::greater_equal()) == unweighted.end(), "a scan ascends");
        expect(graph.degree(ids[rank]) == by_id.size() && graph.degree(rank, true) == by_id.size(),
               "degrees count edges");
        adjacency[ids[rank]].insert(by_id.begin(), by_id.end());
        ends += by_id.size();
    }
    expect(ends == 2 * graph.num_edges(), "num_edges counts the edges");
    for (const auto& [vertex, edges] : adjacency) {
        for (const auto& [other, weight] : edges) {
            expect(adjacency.contains(other) && adjacency[other].contains(vertex), "an edge has both ends");
            expect(graph.get_weight(other, vertex) == weight, "an edge has one weight");
        }
    }
    return adjacency;
}

}  // namespace teseo::test
