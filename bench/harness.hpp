// What the benchmarks share: their options, timing, and the table of results.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "cli/random_edges.hpp"
#include "cli/stopwatch.hpp"

namespace teseo::bench {

struct Settings {
    unsigned scale = 20;
    unsigned threads = 2;
    cli::Distribution distribution = cli::Distribution::kronecker;
    uint64_t seed = 1;
    std::filesystem::path export_to;
    std::string only;  ///< of the kernels, those whose names start with this

    Settings scaled_by(int steps) const {
        Settings other = *this;
        other.scale = static_cast<unsigned>(static_cast<int>(scale) + steps);
        return other;
    }
};

/// Prints a row of the table.
void report(std::string_view measure, double value, std::string_view unit);
/// Ends the program if an answer is wrong.
void require(bool holds, std::string_view what);

/// Of the whole process, after the allocator has given back what it can.
double resident_bytes();
/// The most that was resident since the last call.
double peak_resident_bytes();
/// Gives maintenance time to pack what writers have left.
void rest();

/// In the place that TMPDIR chooses.
class TemporaryDirectory {
public:
    TemporaryDirectory() { std::filesystem::create_directories(path); }
    TemporaryDirectory(const TemporaryDirectory&) = delete;
    TemporaryDirectory& operator=(const TemporaryDirectory&) = delete;
    ~TemporaryDirectory() {
        std::error_code ignored;
        std::filesystem::remove_all(path, ignored);
    }

    const std::filesystem::path path =
        std::filesystem::temp_directory_path() / ("teseo-bench-" + std::to_string(getpid()));
};

template <class Work>
double seconds(Work&& work) {
    const cli::Stopwatch stopwatch;
    work();
    return stopwatch.seconds();
}

inline double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

/// The median of subject time over baseline time. They run in turn, so that a drifting machine cancels out.
template <class Subject, class Baseline>
double time_ratio(Subject&& subject, Baseline&& baseline, size_t runs = 5) {
    std::vector<double> ratios(runs);
    for (double& ratio : ratios) {
        const double base = seconds(baseline);
        ratio = seconds(subject) / base;
    }
    return median(ratios);
}

/// Calls `apply(i)` for each i below `count`, and returns the seconds that each took, all threads together. The threads
/// take short turns at one stream, so they meet on the same vertices if that is ordered.
template <class Apply>
double seconds_each(size_t count, unsigned threads, const Apply& apply) {
    constexpr size_t turn = 64;
    std::atomic<size_t> next{0};
    const auto work = [&] {
        for (size_t i = 0; (i = next.fetch_add(turn)) < count;) {
            for (const size_t end = std::min(count, i + turn); i < end; ++i) apply(i);
        }
    };
    const double total = seconds([&] {
        std::vector<std::jthread> pool(threads);
        for (std::jthread& thread : pool) thread = std::jthread(work);
    });
    return total / static_cast<double>(count);
}

}  // namespace teseo::bench
