// Starting a snapshot and reading one vertex's edges beside a writer, in a small graph and one 64 times as large.
#include <random>
#include <string>
#include <vector>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

double seconds_of_a_read(const Settings& settings) {
    const Workload workload(settings);
    Store store(workload);
    store.database.transact([&](Transaction& tx) { tx.insert_edges(workload.list(workload.edges)); });
    rest();
    std::vector<uint64_t> ids(500'000);
    std::mt19937_64 random(settings.seed);
    for (uint64_t& id : ids) id = workload.ids[random() % workload.ids.size()];

    const BusyWriter writer(store, workload);
    uint64_t edges = 0;
    const double time = seconds_each(ids.size(), 1, [&](size_t i) {
        store.snapshot().iterator().edges(ids[i], false, [&](uint64_t other) { edges += other != ids[i] ? 1U : 0U; });
    });
    const std::string name = "reading one vertex at scale " + std::to_string(settings.scale);
    report(name, 1e6 * time, "us");
    report(name + ", its edges", static_cast<double>(edges) / static_cast<double>(ids.size()), "");
    return time;
}

}  // namespace

void small_reads(const Settings& settings) {
    const double small = seconds_of_a_read(settings.scaled_by(-4));
    report("reading one vertex of the large graph", seconds_of_a_read(settings.scaled_by(2)) / small, "x the small");
}

}  // namespace teseo::bench
