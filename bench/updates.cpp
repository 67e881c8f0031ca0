#include <algorithm>
#include <string>
#include <vector>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

void report_rate(const std::string& measure, double seconds_each, double baseline) {
    report(measure, 1e-6 / seconds_each, "M transactions/s");
    report(measure + ", time", seconds_each / baseline, "x sorted vectors");
}

void random_stream(const Workload& workload, unsigned threads, double baseline) {
    const Csr csr(workload);
    const std::vector<Edge>& edges = workload.edges;
    const double empty = resident_bytes();
    Store store(workload);
    report_rate("insert", seconds_each(edges.size(), threads, [&](size_t i) { store.insert(edges[i]); }), baseline);
    require(store.snapshot().num_edges() == edges.size(), "the edges after the inserts");
    rest();

    reads(store, workload, csr, threads);
    report("memory, caches included", (resident_bytes() - empty) / static_cast<double>(edges.size()), "bytes/edge");
    reads_beside_writer(store, workload, csr);

    const size_t left = edges.size() / 10;
    report_rate("remove", seconds_each(edges.size() - left, threads, [&](size_t i) { store.remove(edges[i]); }),
                baseline);
    require(store.snapshot().num_edges() == left, "the edges after the removals");
    rest();
    report("memory after removing 90%", (resident_bytes() - empty) / static_cast<double>(left), "bytes/edge left");
}

void sorted_stream(const Workload& workload, unsigned threads, double baseline) {
    std::vector<Edge> edges = workload.edges;
    edges.resize(edges.size() / 4);
    std::ranges::sort(edges);
    Store store(workload);
    report_rate("insert in order", seconds_each(edges.size(), threads, [&](size_t i) { store.insert(edges[i]); }),
                baseline);
    require(store.snapshot().num_edges() == edges.size(), "the edges after the sorted stream");
}

}  // namespace

void updates(const Settings& settings) {
    const Workload workload(settings);
    report("vertices", static_cast<double>(workload.ids.size()), "");
    report("edges", static_cast<double>(workload.edges.size()), "");
    const double baseline = sorted_vectors_seconds(workload, settings.threads);
    report("insert into sorted vectors", 1e-6 / baseline, "M edges/s");
    random_stream(workload, settings.threads, baseline);
    sorted_stream(workload, settings.threads, baseline);
}

}  // namespace teseo::bench
