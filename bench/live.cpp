#include "teseo/live.hpp"

#include <omp.h>

#include <functional>
#include <string>

#include "benchmarks.hpp"
#include "teseo/kernels.hpp"
#include "window.hpp"

namespace teseo::bench {
namespace {

/// Calls `visit(name, make)` for each kind of answer, where `make(snapshot)` makes one.
template <class Visit>
void for_each_kind(uint64_t source, Visit visit) {
    visit("BFS", [=](const Graph& graph) { return live::Bfs(graph, source); });
    visit("SSSP", [=](const Graph& graph) { return live::Sssp(graph, source); });
    visit("WCC", [](const Graph& graph) { return live::Wcc(graph); });
    visit("PageRank", [](const Graph& graph) { return live::PageRank(graph); });
    visit("LCC", [](const Graph& graph) { return live::Lcc(graph); });
}

/// Half of a batch adds edges, and half removes them. Computing anew is timed after another such batch, so that it
/// finds the caches as an advance does.
void every_batch(Window& window, uint64_t source) {
    for_each_kind(source, [&](const std::string& name, auto make) {
        auto answer = make(window.snapshot());
        for (size_t size = 10; size <= window.size() / 8; size *= 10) {
            const std::string measure = "live " + name + ", batches of " + std::to_string(size);
            double advancing = 0;
            double steps = 0;
            const double all = seconds_a_step(SIZE_MAX, [&] {
                window.slide(size / 2, size / 2);
                advancing += seconds([&] { answer.advance(window.snapshot()); });
                ++steps;
            });
            report(measure + ", with the writes", 1e3 * all, "ms");
            if (size < 10'000) continue;
            window.slide(size / 2, size / 2);
            report(measure + ", advance", advancing / steps / seconds([&] { answer = make(window.snapshot()); }),
                   "x anew");
        }
    });
}

/// A grid whose source has one way into it, and one way round that comes in far off.
void worst_cases(const Settings& settings) {
    const uint64_t width = uint64_t{1} << settings.scale / 2;
    const uint64_t source = width * width;
    std::vector<WeightedEdge> edges{{source, 0, 1}, {source, source / 2 + width - 1, 1}};
    std::vector<WeightedEdge> middle;
    for (uint64_t vertex = 0; vertex < source; ++vertex) {
        if ((vertex + 1) % width != 0) edges.push_back({vertex, vertex + 1, 1});
        if (vertex + width < source) edges.push_back({vertex, vertex + width, 1});
        if (vertex / width == width / 2 - 1) middle.push_back(edges.back());
    }
    Teseo database;
    database.transact([&](Transaction& tx) { tx.insert_edges(edges); });
    const auto measure = [&](const std::string& what, const std::vector<WeightedEdge>& removed) {
        const auto toggle = [&] {
            database.transact([&](Transaction& tx) {
                for (const auto& [a, b, weight] : removed)
                    tx.has_edge(a, b) ? tx.remove_edge(a, b) : tx.insert_edge(a, b, weight);
            });
            return database.start_transaction(true);
        };
        for_each_kind(source, [&](const std::string& name, auto make) {
            auto answer = make(database.start_transaction(true));
            std::vector<double> ratios;
            for (int round = 0; round < 3; ++round) {
                const Transaction without = toggle();
                const double advancing = seconds([&] { answer.advance(without); });
                const Transaction with = toggle();
                ratios.push_back(advancing / seconds([&] { answer = make(with); }));
            }
            report("live " + name + ", " + what, median(ratios), "x anew");
        });
    };
    measure("half of a grid's tree moves", {edges.front()});
    measure("a grid is cut in two", middle);
}

void beside_writers(Window& window, const Workload& workload, uint64_t source, unsigned threads) {
    window.slide(workload.edges.size() - window.size(), 0);  // a BusyWriter needs all edges
    rest();
    const auto bfs_seconds = [&] {
        const Transaction snapshot = window.snapshot();
        kernels::bfs(snapshot, source);
        return seconds_a_step(SIZE_MAX, [&] { kernels::bfs(snapshot, source); });
    };
    const double idle = bfs_seconds();
    {
        std::vector<std::unique_ptr<BusyWriter>> writers;
        writers.reserve(threads);
        for (unsigned i = 0; i < threads; ++i)
            writers.push_back(std::make_unique<BusyWriter>(window, workload, i, threads));
        report("static BFS, with a writer on every core", bfs_seconds() / idle, "x idle");
    }

    omp_set_num_threads(1);
    std::vector<std::function<void()>> advances;
    for_each_kind(source, [&](const std::string&, auto make) {
        advances.emplace_back([&window, answer = std::make_shared<decltype(make(window.snapshot()))>(
                                            make(window.snapshot()))] { answer->advance(window.snapshot()); });
    });
    const BusyWriter writer(window, workload);
    const auto rate_during = [&](const auto& work) {
        const uint64_t before = writer.commits();
        const double time = seconds(work);
        return static_cast<double>(writer.commits() - before) / time;
    };
    const double beside = rate_during([&] {
        for (const cli::Stopwatch stopwatch; stopwatch.seconds() < 5;) {
            for (const auto& advance : advances) advance();
        }
    });
    advances.clear();
    rest();
    report("a writer beside all five live answers", beside / rate_during(rest), "x alone");
    omp_set_num_threads(static_cast<int>(threads));
}

}  // namespace

void live_answers(const Settings& settings) {
    worst_cases(settings);
    const Workload workload(settings);
    Window window(workload);
    const uint64_t source = window.largest_hub();
    every_batch(window, source);
    beside_writers(window, workload, source, settings.threads);
}

}  // namespace teseo::bench
