#include <string>

#include "benchmarks.hpp"
#include "window.hpp"

namespace teseo::bench {
namespace {

/// Each transaction asks for an edge, and adds or removes it.
void one_edge(Window& window, unsigned threads) {
    const std::vector<WeightedEdge> edges = window.next_edges(std::min<size_t>(200'000, window.size() / 4));
    const auto toggle_all_twice = [&](Isolation isolation) {
        for (int pass = 0; pass < 2; ++pass) {
            seconds_each(edges.size(), threads, [&](size_t i) {
                const WeightedEdge& edge = edges[i];
                window.database.transact(isolation, [&](Transaction& tx) {
                    tx.has_edge(edge.source, edge.destination)
                        ? tx.remove_edge(edge.source, edge.destination)
                        : tx.insert_edge(edge.source, edge.destination, edge.weight);
                });
            });
        }
    };
    report("serializable, one edge with a read, threads: " + std::to_string(threads),
           1 / time_ratio([&] { toggle_all_twice(Isolation::serializable); },
                          [&] { toggle_all_twice(Isolation::snapshot); }),
           "x snapshot rate");
}

void long_scan(Window& window, const Workload& workload) {
    const uint64_t own = workload.ids.front() - 1;
    const auto scan_and_write = [&](Transaction& tx) {
        size_t edges = 0;
        tx.for_each_edge([&](uint64_t, uint64_t, double) { ++edges; });
        require(edges == window.size(), "the edges of a scan");
        tx.has_vertex(own) ? void(tx.remove_vertex(own)) : tx.insert_vertex(own);
    };
    rest();
    const double before = resident_bytes();
    Transaction tx = window.database.start_transaction(Isolation::serializable);
    scan_and_write(tx);
    report("serializable, a scan of all edges, memory held", (resident_bytes() - before) / 1024, "KB");
    tx.commit();
    report("serializable, a scan of all edges",
           time_ratio([&] { window.database.transact(Isolation::serializable, scan_and_write); },
                      [&] { window.database.transact(scan_and_write); }, 3),
           "x snapshot time");
}

}  // namespace

void isolation(const Settings& settings) {
    const Workload workload(settings);
    Window window(workload);
    one_edge(window, 1);
    one_edge(window, settings.threads);
    long_scan(window, workload);
}

}  // namespace teseo::bench
