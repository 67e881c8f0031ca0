#include <atomic>
#include <optional>
#include <thread>

#include "benchmarks.hpp"
#include "window.hpp"

namespace teseo::bench {
namespace {

constexpr size_t half_batch = 500;

void slide(Window& window, size_t edges) {
    for (size_t done = 0; done < edges; done += half_batch) window.slide(half_batch, half_batch);
}

/// Two graphs take turns at the same writes, since the cost of a write also depends on the writes before.
void beside_old_snapshot(const Workload& workload, unsigned threads) {
    Window alone(workload, {.threads = threads});
    Window watched(workload, {.threads = threads});
    const Transaction old = watched.snapshot();
    const size_t turn = workload.edges.size() / 100;
    const auto compare = [&](std::string_view measure, auto write) {
        report(measure, time_ratio([&] { write(alone); }, [&] { write(watched); }, 9), "x the rate without");
    };
    slide(alone, 10 * turn);
    slide(watched, 10 * turn);
    compare("batches beside an old snapshot", [&](Window& window) { slide(window, turn); });
    compare("single edges beside an old snapshot", [&](Window& window) {
        for (size_t i = 0; i < turn / 4; ++i) window.step();
    });
    slide(alone, 5 * turn);
    slide(watched, 5 * turn);
    compare("batches that bring back edges which it sees", [&](Window& window) { slide(window, turn); });
    uint64_t seen = 0;
    old.for_each_edge([&](uint64_t, uint64_t, double) { ++seen; });
    require(seen == alone.size(), "the edges of the old snapshot");
}

void during_checkpoints(const Workload& workload, unsigned threads) {
    const TemporaryDirectory directory;
    const Options options{.path = directory.path, .sync = Sync::periodic, .threads = threads};
    std::optional<Window> window(std::in_place, workload, options);
    std::vector<double> shares;
    std::vector<double> lengths;
    for (size_t round = 0; round < 3; ++round) {
        // Too few writes follow this checkpoint for another to start by itself. The first of them meet packed segments.
        window->database.checkpoint();
        rest();
        const size_t edges = workload.edges.size() / 20;
        slide(*window, 3 * edges);
        const double alone = seconds([&] { slide(*window, edges); }) / static_cast<double>(edges);
        std::atomic<bool> is_done{false};
        const std::jthread writing([&] {
            window->database.checkpoint();
            is_done = true;
        });
        size_t done = 0;
        lengths.push_back(seconds([&] {
            for (; !is_done; done += half_batch) slide(*window, half_batch);
        }));
        shares.push_back(alone * static_cast<double>(done) / lengths.back());
    }
    report("batches during a checkpoint", median(shares), "x the rate without");
    report("that checkpoint", median(lengths), "s");

    window->database.checkpoint();
    const auto opening = [&] { return seconds([&] { Teseo({.path = directory.path, .read_only = true}); }); };
    const double without_log = opening();
    const size_t steps = workload.edges.size() / 20;
    for (size_t i = 0; i < steps; ++i) window->step();
    window.reset();
    report("replaying inserts and removals in turn", 2e-6 * static_cast<double>(steps) / (opening() - without_log),
           "M edges/s");
}

}  // namespace

void interference(const Settings& settings) {
    const Workload workload(settings);
    beside_old_snapshot(workload, settings.threads);
    during_checkpoints(workload, settings.threads);
}

}  // namespace teseo::bench
