// The built-in kernels. To compare them with other systems, --export writes the same graphs and the sources.
#include "teseo/kernels.hpp"

#include <array>
#include <fstream>
#include <random>
#include <string>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

constexpr size_t trials = 8;
constexpr size_t betweenness_sources = 16;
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

/// For strong components: of three edges, one goes up, one down and one both ways.
std::vector<WeightedEdge> with_directions(const std::vector<WeightedEdge>& edges) {
    std::vector<WeightedEdge> arcs;
    for (const WeightedEdge& edge : edges) {
        const auto kind = static_cast<int>(edge.weight) % 3;
        if (kind != 0) arcs.push_back(edge);
        if (kind != 1) arcs.push_back({edge.destination, edge.source, edge.weight});
    }
    return arcs;
}

/// With making the list that insert_edges() takes, as any caller must.
double loading_time(const std::vector<WeightedEdge>& edges) {
    std::vector<double> times(3);
    std::array<Teseo, 3> databases;
    for (size_t run = 0; run < times.size(); ++run)
        times[run] = seconds([&] { databases.at(run).transact([&](Transaction& tx) { tx.insert_edges(edges); }); });
    return 1000 * median(times);
}

void measure_kernels(const std::string& name, std::vector<WeightedEdge> edges, const Settings& settings) {
    std::vector<uint64_t> sources(betweenness_sources);
    for (size_t i = 0; i < sources.size(); ++i)
        sources[i] = edges[(2 * i + 1) * edges.size() / (2 * sources.size())].source;
    if (!settings.export_to.empty()) {
        std::ofstream list(settings.export_to / (name + ".wel"));
        for (const WeightedEdge& edge : edges)
            list << edge.source << ' ' << edge.destination << ' ' << edge.weight << '\n';
        std::ofstream starts(settings.export_to / (name + ".sources"));
        for (const uint64_t source : sources) starts << source << '\n';
        require(list.flush() && starts.flush(), "the export");
    }
    if (settings.only.empty() || settings.only == "loading")
        report(name + ", loading from arrays", loading_time(edges), "ms");
    Teseo database;
    database.transact([&](Transaction& tx) {
        tx.create_graph("directed", Direction::directed).insert_edges(with_directions(edges));
        tx.insert_edges(std::move(edges));
    });
    rest();
    // The first run builds the caches that it needs and does not find; the later snapshots share them.
    const auto measure = [&](const std::string& kernel, size_t runs, double per, const auto& run) {
        if (!kernel.starts_with(settings.only)) return;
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
    measure("SCC", 5, 1, [](const Transaction& tx, uint64_t) { kernels::scc(tx.graph("directed")); });
    measure("core numbers", 5, 1, [](const Graph& graph, uint64_t) { kernels::core_numbers(graph); });
    measure("triangles", 3, 1, [](const Graph& graph, uint64_t) { kernels::triangles(graph); });
    measure("spanning forest", 5, 1, [](const Graph& graph, uint64_t) { kernels::spanning_forest(graph); });
    measure("betweenness", 3, 1, [&](const Graph& graph, uint64_t) { kernels::betweenness(graph, {sources}); });
    measure("betweenness, weighted", 1, 1,
            [&](const Graph& graph, uint64_t) { kernels::betweenness(graph, {sources, true}); });
    kernels::PageRankOptions walk;
    const auto converge = [&](const Graph& graph, uint64_t) { kernels::pagerank(graph, walk); };
    measure("PageRank to 1e-6", 3, 1, converge);
    walk.weighted = true;
    measure("PageRank, weighted", 3, 1, converge);
    walk.personalization.reserve(sources.size());
    for (const uint64_t source : sources) walk.personalization.emplace_back(source, 1);
    measure("PageRank, weighted and personalised", 3, 1, converge);
    std::vector<uint64_t> labels;
    measure("Leiden", 1, 1, [&](const Graph& graph, uint64_t) { labels = kernels::leiden(graph); });
    if (labels.empty()) return;
    double modularity = 0;
    const double taken = seconds([&] { modularity = kernels::modularity(database.start_transaction(true), labels); });
    report(name + ", modularity", 1000 * taken, "ms");
    report(name + ", modularity of Leiden's communities", 100 * modularity, "%");
}

}  // namespace

void kernel_times(const Settings& settings) {
    measure_kernels("kron", drawn_edges(settings, cli::Distribution::kronecker), settings);
    measure_kernels("uniform", drawn_edges(settings, cli::Distribution::uniform), settings);
    measure_kernels("grid", grid_edges(settings), settings);
}

}  // namespace teseo::bench
