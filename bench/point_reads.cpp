#include "benchmarks.hpp"
#include "window.hpp"

namespace teseo::bench {

void point_reads(const Settings& settings) {
    const Workload workload(settings);
    Window window(workload);
    const Transaction snapshot = window.snapshot();
    const size_t count = std::min<size_t>(1'000'000, window.size() / 4);
    const auto present = window.oldest_edges(count);
    const std::vector<WeightedEdge> absent = window.next_edges(count);

    size_t found = 0;
    const double looking = seconds_each(count, 1, [&](size_t i) {
        const bool is_there = i % 2 == 0 ? snapshot.has_edge(present[i].first, present[i].second)
                                         : snapshot.has_edge(absent[i].source, absent[i].destination);
        found += is_there ? 1 : 0;
    });
    require(found == (count + 1) / 2, "the edges that has_edge finds");
    report("has_edge", 1e6 * looking, "us");
    double sum = 0;
    const auto weigh = [&](size_t i) { sum += snapshot.get_weight(present[i].first, present[i].second); };
    report("get_weight", 1e6 * seconds_each(count, 1, weigh), "us");
    require(sum >= static_cast<double>(count), "the weights");

    const uint64_t hub = window.largest_hub();
    report("degree of the largest hub", 1e6 * seconds_a_step(SIZE_MAX, [&] { snapshot.degree(hub); }), "us");
    report("degree of the largest hub, its edges", static_cast<double>(snapshot.degree(hub)), "");

    size_t edges = 0;
    const double scanning = seconds([&] { snapshot.for_each_edge([&](uint64_t, uint64_t, double) { ++edges; }); });
    require(edges == window.size(), "the edges of for_each_edge");
    report("for_each_edge", 1e-6 * static_cast<double>(edges) / scanning, "M edges/s");
    size_t vertices = 0;
    const double listing = seconds([&] { snapshot.for_each_vertex([&](uint64_t) { ++vertices; }); });
    require(vertices == workload.ids.size(), "the vertices of for_each_vertex");
    report("for_each_vertex", 1e-6 * static_cast<double>(vertices) / listing, "M vertices/s");
}

}  // namespace teseo::bench
