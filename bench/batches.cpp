#include <string>

#include "benchmarks.hpp"
#include "window.hpp"

namespace teseo::bench {
namespace {

void every_size(const Workload& workload, const Options& options, const std::string& where) {
    Window window(workload, options);
    report("a transaction for each edge" + where, 1e-6 / window.seconds_of_single_edges(), "M edges/s");
    const size_t room = workload.edges.size() - window.size();
    for (size_t size = 1; size <= room; size *= size < 100'000 ? 10 : 3) {
        const size_t before = window.size();
        const double adding = seconds_a_step(std::max<size_t>(1, room / 2 / size), [&] { window.slide(size, 0); });
        const double removing = seconds_a_step((window.size() - before) / size, [&] { window.slide(0, size); });
        window.slide(0, window.size() - before);
        const double millions = 1e-6 * static_cast<double>(size);
        report("insert_edges of " + std::to_string(size) + where, millions / adding, "M edges/s");
        report("remove_edges of " + std::to_string(size) + where, millions / removing, "M edges/s");
    }
}

void large_transactions(const Workload& workload, const Options& options) {
    Window window(workload, options);
    const size_t count = window.size() / 8;
    const auto edges = window.oldest_edges(count);
    for (const bool at_once : {false, true}) {
        const std::string name = at_once ? "remove_edges of an eighth" : "remove_edge for an eighth";
        rest();
        const double before = resident_bytes();
        Transaction tx = window.database.start_transaction();
        if (at_once) {
            tx.remove_edges(edges);
        } else {
            for (const auto& [source, destination] : edges) tx.remove_edge(source, destination);
        }
        report(name + ", memory held", (resident_bytes() - before) / static_cast<double>(count), "bytes/edge");
        report(name + ", rollback", 1e-6 * static_cast<double>(count) / seconds([&] { tx.rollback(); }), "M edges/s");
    }

    const Transaction snapshot = window.snapshot();
    const uint64_t hub = window.largest_hub();
    const double time =
        seconds([&] { window.database.transact([&](Transaction& tx) { return tx.remove_vertex(hub); }); });
    report("remove_vertex of the largest hub", 1e-6 * static_cast<double>(snapshot.degree(hub)) / time, "M edges/s");
}

}  // namespace

void batches(const Settings& settings) {
    const Workload workload(settings);
    every_size(workload, {.threads = settings.threads}, "");
    const TemporaryDirectory directory;
    every_size(workload, {.path = directory.path, .sync = Sync::periodic, .threads = settings.threads}, ", on disk");
    large_transactions(workload, {.threads = settings.threads});
}

}  // namespace teseo::bench
