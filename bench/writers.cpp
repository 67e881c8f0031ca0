// How long single transactions take while a graph grows, and what more threads bring.
#include <array>
#include <string>
#include <vector>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

void report_latencies(std::vector<float> latencies) {
    for (const auto& [name, share] :
         {std::pair{"median", 0.5}, {"99th percentile", 0.99}, {"99.9th percentile", 0.999}, {"longest", 1.0}}) {
        const auto at = latencies.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(latencies.size() - 1));
        std::ranges::nth_element(latencies, at);
        report(std::string("latency of a transaction, ") + name, 1e6 * *at, "us");
    }
}

}  // namespace

void writers(const Settings& settings) {
    const Workload workload(settings);
    const std::vector<Edge>& edges = workload.edges;
    Store store(workload);
    std::vector<float> latencies(edges.size() / 2);
    seconds_each(latencies.size(), settings.threads,
                 [&](size_t i) { latencies[i] = static_cast<float>(seconds([&] { store.insert(edges[i]); })); });

    // The teams take turns at the other half, so that all meet the same graph and the same machine.
    constexpr size_t rounds = 5;
    const std::array teams{1U, settings.threads, 16 * settings.threads};
    const size_t turn = edges.size() / 2 / (rounds * teams.size());
    std::array<double, teams.size()> times{};
    size_t done = latencies.size();
    for (size_t i = 0; i < rounds * teams.size(); ++i, done += turn) {
        const size_t team = i % teams.size();
        times[team] += seconds_each(turn, teams[team], [&](size_t at) { store.insert(edges[done + at]); });
    }
    require(store.snapshot().num_edges() == done, "the edges after the inserts");

    report_latencies(std::move(latencies));
    for (size_t team = 1; team < teams.size(); ++team) {
        report("rate of " + std::to_string(teams[team]) + " writers", times[team - 1] / times[team],
               "x that of " + std::to_string(teams[team - 1]));
    }
}

}  // namespace teseo::bench
