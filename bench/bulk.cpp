#include <string>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

/// Includes the commit.
double seconds_each_in_bulk(Transaction tx, Graph graph, std::vector<WeightedEdge> edges) {
    const size_t count = edges.size();
    const double time = seconds([&] {
        require(graph.insert_edges(std::move(edges)) == count, "the edges added in bulk");
        tx.commit();
    });
    return time / static_cast<double>(count);
}

double load(Teseo& database, std::vector<WeightedEdge> edges) {
    const Transaction tx = database.start_transaction();
    return seconds_each_in_bulk(tx, tx, std::move(edges));
}

void into_empty_graph(const Workload& workload, double one_by_one) {
    const double empty = resident_bytes();
    Teseo database;
    std::vector<WeightedEdge> edges = workload.list(workload.edges);
    const double with_input = resident_bytes();
    peak_resident_bytes();
    const double each = load(database, std::move(edges));
    const double peak = peak_resident_bytes() - with_input;
    rest();
    report("bulk load", 1e-6 / each, "M edges/s");
    report("bulk load, rate", one_by_one / each, "x transactions");
    report("bulk load, peak memory beside the input", peak / (resident_bytes() - empty), "x the graph");
}

void into_filled_graph(const Workload& workload, double one_by_one) {
    const std::span edges(workload.edges);
    Teseo database;
    load(database, workload.list(edges.first(edges.size() / 2)));
    report("bulk load of the second half, rate",
           one_by_one / load(database, workload.list(edges.subspan(edges.size() / 2))), "x transactions");
}

void directed_scans(const Workload& workload) {
    std::vector<WeightedEdge> edges = workload.list(workload.edges);
    for (size_t i = 0; i < edges.size(); i += 2) std::swap(edges[i].source, edges[i].destination);
    Teseo database;
    Transaction tx = database.start_transaction();
    seconds_each_in_bulk(tx, tx.create_graph("directed", Direction::directed), std::move(edges));
    rest();

    const Iterator iterator = database.start_transaction(true).graph("directed").iterator();
    for (const bool logical : {false, true}) {
        const auto pass = [&](bool incoming) {
            uint64_t count = 0;
            const auto visit = [&](uint64_t other) { count += other != UINT64_MAX ? 1 : 0; };
            for (size_t rank = 0; rank < workload.ids.size(); ++rank) {
                const uint64_t vertex = logical ? rank : workload.ids[rank];
                incoming ? iterator.in_edges(vertex, logical, visit) : iterator.edges(vertex, logical, visit);
            }
            require(count == workload.edges.size(), "the edges of a directed scan");
        };
        report(logical ? "incoming edges by logical id" : "incoming edges by id",
               time_ratio([&] { pass(true); }, [&] { pass(false); }), "x outgoing");
    }
}

}  // namespace

void bulk(const Settings& settings) {
    const Workload workload(settings);
    const double one_by_one = [&] {
        Store store(workload);
        return seconds_each(workload.edges.size(), settings.threads,
                            [&](size_t i) { store.insert(workload.edges[i]); });
    }();
    into_empty_graph(workload, one_by_one);
    into_filled_graph(workload, one_by_one);
    directed_scans(workload);
}

}  // namespace teseo::bench
