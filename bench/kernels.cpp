// The built-in kernels. To compare them with other systems, --export writes the same graphs and the sources.
#include "teseo/kernels.hpp"

#include <fstream>
#include <random>
#include <string>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

constexpr size_t trials = 8;
constexpr int iterations = 10;

/// Whole weights from 1 to 255, the same for an edge either way round, since some systems take no others.
WeightedEdge weighted(uint64_t a, uint64_t b) {
    const uint64_t hash = (std::min(a, b) << 32U | std::max(a, b)) * 0x9E3779B97F4A7C15U;
    return {a, b, static_cast<double>(1 + ((hash ^ hash >> 29U) * 0xD6E8FEB86659FD93U >> 32U) % 255)};
}

std::vector<WeightedEdge> drawn_edges(Settings settings, cli::Distribution distribution) {
    settings.distribution = distribution;
    std::vector<WeightedEdge> edges;
    const Workload workload(settings);
    edges.reserve(workload.edges.size());
    for (const Edge edge : workload.edges) edges.push_back(weighted(edge.a, edge.b));
    return edges;
}

/// Like a road network: low degrees and long paths. One street in ten is missing.
std::vector<WeightedEdge> grid_edges(const Settings& settings) {
    const uint64_t width = uint64_t{1} << settings.scale / 2;
    const uint64_t vertices = uint64_t{1} << settings.scale;
    std::mt19937_64 random(settings.seed);
    std::vector<WeightedEdge> edges;
    for (uint64_t vertex = 0; vertex < vertices; ++vertex) {
        if ((vertex + 1) % width != 0 && random() % 10 != 0) edges.push_back(weighted(vertex, vertex + 1));
        if (vertex + width < vertices && random() % 10 != 0) edges.push_back(weighted(vertex, vertex + width));
    }
    return edges;
}

void measure_kernels(const std::string& name, std::vector<WeightedEdge> edges, const Settings& settings) {
    std::vector<uint64_t> sources(trials);
    for (size_t i = 0; i < trials; ++i) sources[i] = edges[(2 * i + 1) * edges.size() / (2 * trials)].source;
    if (!settings.export_to.empty()) {
        std::ofstream list(settings.export_to / (name + ".wel"));
        for (const WeightedEdge& edge : edges)
            list << edge.source << ' ' << edge.destination << ' ' << edge.weight << '\n';
        std::ofstream starts(settings.export_to / (name + ".sources"));
        for (const uint64_t source : sources) starts << source << '\n';
        require(list.flush() && starts.flush(), "the export");
    }
    Teseo database;
    database.transact([&](Transaction& tx) { tx.insert_edges(std::move(edges)); });
    rest();
    // The first run builds the caches that it needs and does not find; the later snapshots share them.
    const auto measure = [&](const std::string& kernel, size_t runs, double per, const auto& run) {
        std::vector<double> times(runs);
        for (size_t i = 0; i < runs; ++i)
            times[i] = 1000 / per * seconds([&] { run(database.start_transaction(true), sources[i]); });
        if (runs > 1) report(name + ", " + kernel + ", first run", times.front(), "ms");
        report(name + ", " + kernel, median(times), "ms");
    };
    measure("PageRank iteration", 5, iterations,
            [](const Graph& graph, uint64_t) { kernels::pagerank(graph, iterations); });
    measure("BFS", trials, 1, [](const Graph& graph, uint64_t source) { kernels::bfs(graph, source); });
    measure("WCC", trials, 1, [](const Graph& graph, uint64_t) { kernels::wcc(graph); });
    measure("SSSP", trials, 1, [](const Graph& graph, uint64_t source) { kernels::sssp(graph, source); });
    measure("CDLP iteration", 1, iterations, [](const Graph& graph, uint64_t) { kernels::cdlp(graph, iterations); });
    measure("LCC", 3, 1, [](const Graph& graph, uint64_t) { kernels::lcc(graph); });
}

}  // namespace

void kernel_times(const Settings& settings) {
    measure_kernels("kron", drawn_edges(settings, cli::Distribution::kronecker), settings);
    measure_kernels("uniform", drawn_edges(settings, cli::Distribution::uniform), settings);
    measure_kernels("grid", grid_edges(settings), settings);
}

}  // namespace teseo::bench
