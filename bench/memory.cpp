#include <array>
#include <string>
#include <vector>

#include "benchmarks.hpp"
#include "teseo/detail/base/large_vector.hpp"
#include "teseo/kernels.hpp"

namespace teseo::bench {
namespace {

/// A kind of weight, as a function of a random number.
struct Weights {
    const char* name;
    double (*of)(uint64_t);
};

constexpr std::array<Weights, 4> kinds{{
    {"equal weights", [](uint64_t) { return 1.0; }},
    {"whole weights up to 255", [](uint64_t number) { return static_cast<double>(1 + number % 255); }},
    {"floats", [](uint64_t number) { return 1 + static_cast<double>(number % 4096) / 4096; }},
    {"doubles", [](uint64_t number) { return 1 + static_cast<double>(number % 4099) / 4099; }},
}};

/// Half of the edges come at once, and the rest in batches of 1,000.
void fill(Teseo& database, const Workload& workload, const Weights& weights) {
    for (std::span<const Edge> rest = workload.edges; !rest.empty();) {
        const bool is_first = rest.size() == workload.edges.size();
        std::vector<WeightedEdge> batch =
            workload.list(rest.first(is_first ? rest.size() / 2 : std::min<size_t>(1000, rest.size())));
        for (WeightedEdge& edge : batch) edge.weight = weights.of(edge.source + edge.destination);
        rest = rest.subspan(batch.size());
        database.transact([&](Transaction& tx) { tx.insert_edges(std::move(batch)); });
    }
}

void bytes_of(const Workload& workload, const Weights& weights, unsigned threads) {
    const double empty = resident_bytes();
    const auto report_bytes = [&](const char* when) {
        report(std::string(weights.name) + when,
               (resident_bytes() - empty) / static_cast<double>(workload.edges.size()), "bytes/edge");
    };
    Teseo database({.threads = threads});
    fill(database, workload, weights);
    report_bytes(", after the stream");
    rest();
    report_bytes(", at rest");
    const Transaction snapshot = database.start_transaction(true);
    kernels::sssp(snapshot, workload.ids[workload.edges[0].a]);
    report_bytes(", with the caches of SSSP");
}

/// A virtual machine may hand its free memory back to the host, and then takes long to get it again.
void first_pagerank(const Workload& workload, unsigned threads, bool is_memory_at_hand) {
    auto touched = detail::large_vector<uint64_t>(is_memory_at_hand ? 2 * workload.edges.size() : 0, 1);
    Teseo database({.threads = threads});
    fill(database, workload, kinds.back());
    touched = std::vector<uint64_t>();
    const auto pagerank = [&] { kernels::pagerank(database.start_transaction(true), 5); };
    const double first = seconds(pagerank);
    rest();
    pagerank();
    report(std::string("PageRank right after the stream") + (is_memory_at_hand ? ", memory at hand" : ""),
           first / seconds(pagerank), "x a later one");
}

}  // namespace

void memory(const Settings& settings) {
    const Workload workload(settings);
    for (const bool is_memory_at_hand : {false, true}) first_pagerank(workload, settings.threads, is_memory_at_hand);
    for (const Weights& weights : kinds) bytes_of(workload, weights, settings.threads);
}

}  // namespace teseo::bench
