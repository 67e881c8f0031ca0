// scripts/count-instructions runs this under callgrind, and counts what counted_transactions() executes.
#include <random>
#include <set>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

[[gnu::noinline]] void counted_transactions(Teseo& database, const std::vector<Edge>& edges) {
    for (const Edge edge : edges) {
        Transaction tx = database.start_transaction();
        tx.insert_edge(edge.a, edge.b, 1);
        tx.commit();
    }
}

}  // namespace

void instructions(const Settings& settings) {
    constexpr uint32_t vertices = 20'000;
    constexpr size_t count = 200'000;
    std::mt19937_64 random(settings.seed);
    const auto any_vertex = [&] { return static_cast<uint32_t>(random() % vertices); };
    std::set<std::pair<uint32_t, uint32_t>> drawn;
    std::vector<Edge> edges;
    while (edges.size() < count) {
        const Edge edge{any_vertex(), any_vertex()};
        if (edge.a != edge.b && drawn.insert(std::minmax(edge.a, edge.b)).second) edges.push_back(edge);
    }
    Teseo database;
    database.transact([](Transaction& tx) {
        for (uint64_t vertex = 0; vertex < vertices; ++vertex) tx.insert_vertex(vertex);
    });
    rest();
    const double time = seconds([&] { counted_transactions(database, edges); });
    report("one-edge transactions in a small graph", count, "");
    report("one-edge transactions in a small graph, each", 1e6 * time / count, "us");
}

}  // namespace teseo::bench
