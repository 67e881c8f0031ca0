#include "teseo/live.hpp"

#include <omp.h>

#include <array>
#include <functional>
#include <random>
#include <string>

#include "benchmarks.hpp"
#include "teseo/kernels.hpp"
#include "window.hpp"

namespace teseo::bench {
namespace {

/// Calls `visit(name, make, kernel)` for each kind of answer. `make(snapshot)` makes one, and `kernel(snapshot)` runs
/// its kernel.
template <class Visit>
void for_each_kind(uint64_t source, Visit visit) {
    visit(
        "BFS", [=](const Graph& graph) { return live::Bfs(graph, source); },
        [=](const Graph& graph) { kernels::bfs(graph, source); });
    visit(
        "SSSP", [=](const Graph& graph) { return live::Sssp(graph, source); },
        [=](const Graph& graph) { kernels::sssp(graph, source); });
    visit("WCC", [](const Graph& graph) { return live::Wcc(graph); }, [](const Graph& graph) { kernels::wcc(graph); });
    visit(
        "PageRank", [](const Graph& graph) { return live::PageRank(graph); },
        [](const Graph& graph) { kernels::pagerank(graph, {.tolerance = 1e-4}); });
    visit("LCC", [](const Graph& graph) { return live::Lcc(graph); }, [](const Graph& graph) { kernels::lcc(graph); });
}

/// Half of a batch adds edges, and half removes them. The kernel is timed after another such batch, so that it finds
/// the caches as an advance does.
void every_batch(Window& window, uint64_t source) {
    for_each_kind(source, [&](const std::string& name, auto make, auto kernel) {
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
            report(measure + ", with the writes", static_cast<double>(size) / all / 1e6, "M updates/s");
            if (size < 100'000) continue;
            window.slide(size / 2, size / 2);
            report(measure + ", advance", advancing / steps / seconds([&] { kernel(window.snapshot()); }), "x kernel");
            answer.advance(window.snapshot());
        }
    });
}

/// What some calls take beside an advance.
void questions(Window& window) {
    const live::PageRank ranks(window.snapshot());
    report("live PageRank, top(10)", 1e6 * seconds_a_step(SIZE_MAX, [&] { ranks.top(10); }), "us");

    live::Wcc groups(window.snapshot());
    const uint64_t hub = window.largest_hub();
    const uint64_t lowest = groups.value(hub);
    const Transaction with = window.snapshot();
    window.database.transact([&](Transaction& tx) { tx.remove_vertex(lowest); });
    const Transaction without = window.snapshot();
    const double both_ways = seconds_a_step(SIZE_MAX, [&] {
        for (const Transaction& snapshot : {without, with}) {
            groups.advance(snapshot);
            groups.merges();
            groups.splits();
        }
    });
    report("live WCC, a new label for the largest component, with merges() and splits()", 1e6 * both_ways / 2, "us");
}

/// A road grid whose source has one way into it, and one way round that comes in far off.
class Grid {
public:
    explicit Grid(unsigned scale)
        : width_(uint64_t{1} << scale / 2), edges_{{source(), 0, 1}, {source(), source() / 2 + width_ - 1, 1}} {
        for (uint64_t vertex = 0; vertex < source(); ++vertex) {
            if ((vertex + 1) % width_ != 0) edges_.push_back({vertex, vertex + 1, any_weight()});
            if (vertex + width_ < source()) edges_.push_back({vertex, vertex + width_, any_weight()});
            if (vertex / width_ == width_ / 2 - 1) middle_.push_back(edges_.back());
        }
    }

    uint64_t source() const noexcept { return width_ * width_; }
    const std::vector<WeightedEdge>& edges() const noexcept { return edges_; }
    /// Those that hold the two halves together.
    const std::vector<WeightedEdge>& middle() const noexcept { return middle_; }

    /// With new weights.
    std::vector<WeightedEdge> any_edges(size_t count) {
        std::vector<WeightedEdge> some(count);
        for (WeightedEdge& edge : some) (edge = edges_[random_() % edges_.size()]).weight = any_weight();
        return some;
    }

private:
    double any_weight() { return std::uniform_real_distribution(1.0, 11.0)(random_); }

    std::mt19937_64 random_{1};
    uint64_t width_;
    std::vector<WeightedEdge> edges_;
    std::vector<WeightedEdge> middle_;
};

/// The kernel runs on a twin of the database, so that both find the caches of the snapshot before. Each figure is the
/// median of the slower half of the advances, since putting edges back may be much quicker than taking them away.
void on_a_grid(const Settings& settings) {
    constexpr size_t rounds = 6;
    Grid grid(settings.scale);
    for_each_kind(grid.source(), [&](const std::string& name, auto make, auto kernel) {
        std::array<Teseo, 2> twins;
        for (Teseo& database : twins) database.transact([&](Transaction& tx) { tx.insert_edges(grid.edges()); });
        auto answer = make(twins[0].start_transaction(true));
        kernel(twins[1].start_transaction(true));
        const auto measure = [&](const std::string& what, bool toggles, std::vector<WeightedEdge> edges) {
            std::vector<double> ratios;
            for (size_t round = 0; round < rounds; ++round) {
                if (!toggles) edges = grid.any_edges(edges.size());
                for (Teseo& database : twins) {
                    database.transact([&](Transaction& tx) {
                        for (const auto& [a, b, weight] : edges)
                            toggles&& tx.has_edge(a, b) ? tx.remove_edge(a, b) : void(tx.put_edge(a, b, weight));
                    });
                }
                const double plain = seconds([&] { kernel(twins[1].start_transaction(true)); });
                ratios.push_back(seconds([&] { answer.advance(twins[0].start_transaction(true)); }) / plain);
                kernel(twins[0].start_transaction(true));
            }
            std::ranges::sort(ratios);
            report("live " + name + " on a grid, " + what, ratios[3 * rounds / 4], "x kernel");
        };
        measure("half of the paths move", true, {grid.edges().front()});
        measure("it is cut in two", true, grid.middle());
        for (size_t count = 200; count < grid.edges().size() / 8; count *= 10) {
            measure(std::to_string(count) + " new weights", false, grid.any_edges(count));
            measure(std::to_string(count) + " edges go", true, grid.any_edges(count));
        }
    });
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
    for_each_kind(source, [&](const std::string&, auto make, auto /*kernel*/) {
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
    on_a_grid(settings);
    const Workload workload(settings);
    Window window(workload);
    const uint64_t source = window.largest_hub();
    every_batch(window, source);
    beside_writers(window, workload, source, settings.threads);
    questions(window);  // last, since it removes a vertex
}

}  // namespace teseo::bench
