#include <optional>
#include <string>

#include "benchmarks.hpp"
#include "window.hpp"

namespace teseo::bench {

void readers(const Settings& settings) {
    const Workload workload(settings);
    const TemporaryDirectory directory;
    Window window(workload, {.path = directory.path, .sync = Sync::periodic, .threads = settings.threads});
    window.database.checkpoint();
    std::optional<Teseo> reader;
    const double opening = seconds(
        [&] { reader.emplace(Options{.path = directory.path, .read_only = true, .threads = settings.threads}); });
    report("opening read-only", opening, "s");
    report("refresh with nothing new", 1e6 * seconds_a_step(SIZE_MAX, [&] { reader->refresh(); }), "us");

    const auto refresh = [&] {
        const double time = seconds([&] { require(reader->refresh(), "that there is something new"); });
        require(reader->start_transaction(true).num_edges() == window.size(), "the reader's edges");
        return time;
    };
    for (size_t size = 2; size <= window.size() / 50; size *= 100) {
        std::vector<double> times(3);
        for (double& time : times) {
            window.slide(size / 2, size / 2);
            std::this_thread::sleep_for(std::chrono::milliseconds(500));  // for the log's next flush
            time = refresh();
        }
        report("refresh after " + std::to_string(size) + " updates", 1e3 * median(times), "ms");
    }

    window.slide(workload.edges.size() - window.size(), 0);  // a BusyWriter needs all edges
    window.database.checkpoint();
    reader->refresh();
    const BusyWriter writer(window, workload);
    const auto rate_during = [&](const auto& work) {
        const uint64_t before = writer.commits();
        const double time = seconds([&] {
            for (const cli::Stopwatch stopwatch; stopwatch.seconds() < 3;) {
                work();
                std::this_thread::sleep_for(std::chrono::milliseconds(20));
            }
        });
        return static_cast<double>(writer.commits() - before) / time;
    };
    const double followed = rate_during([&] { reader->refresh(); });
    report("a writer that a reader follows", followed / rate_during([] {}), "x alone");
}

}  // namespace teseo::bench
