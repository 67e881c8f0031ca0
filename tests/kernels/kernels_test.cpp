// The kernels against plain sequential versions.
#include "teseo/kernels.hpp"

#include <omp.h>

#include <array>
#include <cmath>
#include <deque>
#include <future>
#include <set>

#include "support/catch.hpp"
#include "support/errors.hpp"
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

Adjacency both_ways(Adjacency graph) {
    for (const auto& [vertex, edges] : reversed(graph)) graph[vertex].insert(edges.begin(), edges.end());
    return graph;
}

Ids plain_wcc(const Adjacency& directed) {
    const Adjacency graph = both_ways(directed);
    std::map<uint64_t, uint64_t> labels;
    for (const auto& [lowest, ignored] : graph) {
        for (Ids stack{lowest}; !stack.empty();) {
            const uint64_t vertex = stack.back();
            stack.pop_back();
            if (!labels.try_emplace(vertex, lowest).second) continue;
            for (const auto& [other, weight] : graph.at(vertex)) stack.push_back(other);
        }
    }
    return by_rank(labels);
}

Ids plain_cdlp(const Adjacency& graph, int iterations) {
    std::map<uint64_t, uint64_t> labels;
    for (const auto& [vertex, edges] : graph) labels[vertex] = vertex;
    while (iterations-- > 0) {
        std::map<uint64_t, std::map<uint64_t, int>> votes;
        for (const auto& [vertex, edges] : graph) {
            for (const auto& [other, weight] : edges) {
                ++votes[vertex][labels[other]];
                ++votes[other][labels[vertex]];
            }
        }
        for (const auto& [vertex, counts] : votes) {
            labels[vertex] =
                std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; })->first;
        }
    }
    return by_rank(labels);
}

std::vector<double> plain_lcc(const Adjacency& graph) {
    std::vector<double> coefficients;
    for (const auto& [vertex, around] : both_ways(graph)) {
        double edges = 0;
        for (const auto& [one, ignored] : around) {
            for (const auto& [other, weight] : graph.at(one)) edges += around.contains(other) ? 1 : 0;
        }
        const auto size = static_cast<double>(around.size());
        coefficients.push_back(size < 2 ? 0 : edges / (size * (size - 1)));
    }
    return coefficients;
}

std::vector<double> plain_sssp(const Adjacency& graph, uint64_t source) {
    std::map<uint64_t, double> distances;
    for (const auto& [vertex, edges] : graph) distances[vertex] = INFINITY;
    for (std::set<std::pair<double, uint64_t>> waiting{{0, source}}; !waiting.empty();) {
        const auto [distance, vertex] = waiting.extract(waiting.begin()).value();
        if (distance >= distances[vertex]) continue;
        distances[vertex] = distance;
        for (const auto& [other, weight] : graph.at(vertex)) waiting.emplace(distance + weight, other);
    }
    return by_rank(distances);
}

bool are_close(const std::vector<double>& got, const std::vector<double>& expected) {
    return std::ranges::equal(got, expected, [](double a, double b) { return a == b || std::abs(a - b) <= 1e-12 * b; });
}

uint64_t hub_of(const Adjacency& graph) {
    return std::ranges::max_element(graph, {}, [](const auto& entry) { return entry.second.size(); })->first;
}

/// What every kernel must give for one graph.
class Answers {
public:
    explicit Answers(const Adjacency& graph)
        : source_(hub_of(graph)),
          depths_(plain_bfs(graph, source_)),
          ranks_(plain_pagerank(graph, 3, 0.7)),
          components_(plain_wcc(graph)),
          communities_(plain_cdlp(graph, 3)),
          coefficients_(plain_lcc(graph)),
          distances_(plain_sssp(graph, source_)) {}

    void check(const Graph& graph) const {
        CHECK(kernels::bfs(graph, source_) == depths_);
        CHECK(are_close(kernels::pagerank(graph, 3, 0.7), ranks_));
        CHECK(kernels::wcc(graph) == components_);
        CHECK(kernels::cdlp(graph, 3) == communities_);
        CHECK(are_close(kernels::lcc(graph), coefficients_));
        CHECK(kernels::sssp(graph, source_) == distances_);
    }

private:
    uint64_t source_;
    std::vector<int64_t> depths_;
    std::vector<double> ranks_;
    Ids components_;
    Ids communities_;
    std::vector<double> coefficients_;
    std::vector<double> distances_;
};

}  // namespace

TEST_CASE("the kernels agree with plain versions on random graphs", "[kernels]") {
    const Direction direction = GENERATE(Direction::undirected, Direction::directed);
    const auto [vertices, edges] = GENERATE(std::pair{3000U, 1800U}, std::pair{2500U, 12'000U}, std::pair{90U, 4000U});
    Random random(edges);
    const Adjacency graph = random_graph(random, vertices, edges, direction);
    const Answers answers(graph);
    Teseo database;
    fill(database, "g", graph, direction);
    for (const int threads : {1, 3, 2}) {
        omp_set_num_threads(threads);
        answers.check(database.start_transaction(true).graph("g"));
    }
    const Transaction tx = database.start_transaction();
    layer::atomically(tx, [&] { answers.check(tx.graph("g")); });
}

TEST_CASE("a kernel sees its snapshot while a writer goes on", "[kernels]") {
    Random random(5);
    const Adjacency graph = random_graph(random, 2500, 8000, Direction::directed);
    const Answers answers(graph);
    Teseo database;
    fill(database, "g", graph, Direction::directed);
    const Graph snapshot = database.start_transaction(true).graph("g");
    std::future<void> writer = std::async(std::launch::async, [&] {
        for (const auto& entry : graph) {
            database.transact([&](Transaction& tx) { tx.graph("g").remove_vertex(entry.first); });
        }
    });
    answers.check(snapshot);
    writer.get();
    answers.check(snapshot);
}

TEST_CASE("shortest paths are exact for any spread of weights", "[kernels]") {
    Random random(GENERATE(1U, 2U, 3U));
    Adjacency graph = random_graph(random, 1500, 5000, Direction::directed);
    const std::array weights{0.0, 5e-324, 1e-300, 1e-3, 1.0, 7.5, 1e6, 1e300, 1.7e308, double{INFINITY}};
    const uint64_t usual = random.below(weights.size());
    for (auto& [vertex, edges] : graph) {
        for (auto& [other, weight] : edges) weight = random.percent(60) ? weights[usual] : random.pick(weights);
    }
    Teseo database;
    fill(database, "g", graph, Direction::directed);
    CHECK(kernels::sssp(database.start_transaction(true).graph("g"), hub_of(graph)) ==
          plain_sssp(graph, hub_of(graph)));
}

TEST_CASE("shortest paths refuse a negative or NaN weight, reached or not", "[kernels]") {
    Teseo database;
    fill(database, "g", {{1, {{2, 1}}}, {2, {}}, {3, {{1, GENERATE(-0.5, double{NAN})}}}}, Direction::directed);
    const Graph graph = database.start_transaction(true).graph("g");
    for (const uint64_t source : {1U, 3U})
        CHECK(thrown_by<EdgeError>([&] { kernels::sssp(graph, source); }).source() == 3);
}

TEST_CASE("the kernels refuse a missing source and bad parameters, but not an empty graph", "[kernels]") {
    Teseo database;
    const Transaction empty = database.start_transaction(true);
    CHECK(kernels::pagerank(empty).empty());
    CHECK(kernels::wcc(empty).empty());
    CHECK(kernels::cdlp(empty).empty());
    CHECK(kernels::lcc(empty).empty());
    CHECK_THROWS_AS(kernels::bfs(empty, 1), VertexError);
    CHECK_THROWS_AS(kernels::sssp(empty, 1), VertexError);
    CHECK_THROWS_AS(kernels::cdlp(empty, -1), LogicalError);
    CHECK_THROWS_AS(kernels::pagerank(empty, -1), LogicalError);
    CHECK_THROWS_AS(kernels::pagerank(empty, 1, 1.5), LogicalError);
    CHECK_THROWS_AS(kernels::pagerank(empty, 1, NAN), LogicalError);
}

}  // namespace teseo::test
