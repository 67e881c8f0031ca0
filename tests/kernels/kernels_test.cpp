// The kernels against plain sequential versions.
#include "teseo/kernels.hpp"

#include <omp.h>

#include <cmath>
#include <deque>

#include "support/catch.hpp"
#include "support/graphs.hpp"
#include "teseo/layer.hpp"

namespace teseo::test {
namespace {

template <class T>
std::vector<T> by_rank(const std::map<uint64_t, T>& by_id) {
    std::vector<T> values;
    values.reserve(by_id.size());
    for (const auto& [id, value] : by_id) values.push_back(value);
    return values;
}

std::vector<int64_t> plain_bfs(const Adjacency& graph, uint64_t source) {
    std::map<uint64_t, int64_t> depths;
    for (const auto& [vertex, edges] : graph) depths[vertex] = vertex == source ? 0 : INT64_MAX;
    for (std::deque queue{source}; !queue.empty(); queue.pop_front()) {
        for (const auto& [other, weight] : graph.at(queue.front())) {
            if (depths[other] != INT64_MAX) continue;
            depths[other] = depths[queue.front()] + 1;
            queue.push_back(other);
        }
    }
    return by_rank(depths);
}

std::vector<double> plain_pagerank(const Adjacency& graph, int iterations, double damping) {
    const auto size = static_cast<double>(graph.size());
    std::map<uint64_t, double> ranks;
    for (const auto& [vertex, edges] : graph) ranks[vertex] = 1 / size;
    while (iterations-- > 0) {
        std::map<uint64_t, double> received;
        double dangling = 0;
        for (const auto& [vertex, edges] : graph) {
            if (edges.empty()) dangling += ranks[vertex];
            for (const auto& [other, weight] : edges)
                received[other] += ranks[vertex] / static_cast<double>(edges.size());
        }
        for (auto& [vertex, rank] : ranks) rank = (1 - damping) / size + damping * (received[vertex] + dangling / size);
    }
    return by_rank(ranks);
}

bool are_close(const std::vector<double>& got, const std::vector<double>& expected) {
    return std::ranges::equal(got, expected, [](double a, double b) { return a == b || std::abs(a - b) <= 1e-12 * b; });
}

}  // namespace

TEST_CASE("the kernels agree with plain versions on random graphs", "[kernels]") {
    Random random(12);
    const Adjacency graph = random_graph(random, 5000, GENERATE(3000U, 30'000U));
    Teseo database;
    fill(database, graph);
    const uint64_t source =
        std::ranges::max_element(graph, {}, [](const auto& entry) { return entry.second.size(); })->first;
    const std::vector<int64_t> depths = plain_bfs(graph, source);
    const std::vector<double> ranks = plain_pagerank(graph, 3, 0.7);
    for (const int threads : {1, 3, 2}) {
        omp_set_num_threads(threads);
        const Transaction tx = database.start_transaction(threads != 3);
        CHECK(kernels::bfs(tx, source) == depths);
        CHECK(are_close(kernels::pagerank(tx, 3, 0.7), ranks));
    }
    const Transaction tx = database.start_transaction();
    CHECK(layer::atomically(tx, [&] { return kernels::bfs(tx, source); }) == depths);
}

TEST_CASE("the kernels refuse a missing source and bad parameters, but not an empty graph", "[kernels]") {
    Teseo database;
    const Transaction empty = database.start_transaction(true);
    CHECK(kernels::pagerank(empty).empty());
    CHECK_THROWS_AS(kernels::bfs(empty, 1), VertexError);
    CHECK_THROWS_AS(kernels::pagerank(empty, -1), LogicalError);
    CHECK_THROWS_AS(kernels::pagerank(empty, 1, 1.5), LogicalError);
    CHECK_THROWS_AS(kernels::pagerank(empty, 1, NAN), LogicalError);
}

}  // namespace teseo::test
