// A graph that has been through ten times its size in updates, beside a fresh one with the same content. It is two
// scales smaller than the other benchmarks' graphs.
#include <random>
#include <vector>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

/// The live edges are a window of three quarters of the workload's, which slides round them.
class SlidingEdges {
public:
    explicit SlidingEdges(const Workload& workload) : edges_(workload.edges), live_(edges_.size() / 4 * 3) {}

    size_t live() const noexcept { return live_; }

    void fill(Store& store, unsigned threads) const {
        seconds_each(live_, threads, [&](size_t i) { store.insert(at(i)); });
    }

    /// Removes the oldest edges and adds as many. Fewer than are not live.
    void slide(Store& store, size_t steps, unsigned threads) {
        seconds_each(steps, threads, [&](size_t i) {
            store.remove(at(i));
            store.insert(at(live_ + i));
        });
        oldest_ += steps;
    }

private:
    Edge at(size_t offset) const noexcept { return edges_[(oldest_ + offset) % edges_.size()]; }

    const std::vector<Edge>& edges_;
    size_t live_;
    size_t oldest_ = 0;
};

/// Removes a vertex, and gives its edges to a new one.
void replace_vertex(Store& store, uint64_t& id, uint64_t new_id) {
    store.database.transact([&](Transaction& tx) {
        tx.insert_vertex(new_id);
        tx.iterator().edges(id, false, [&](uint64_t other, double weight) { tx.insert_edge(new_id, other, weight); });
        tx.remove_vertex(id);
    });
    id = new_id;
}

/// By user id, which reads the segments and builds no cache.
double sum_of_weights(Store& store, const std::vector<uint64_t>& ids) {
    const Iterator iterator = store.snapshot().iterator();
    double sum = 0;
    for (const uint64_t id : ids) iterator.edges(id, false, [&](uint64_t, double weight) { sum += weight; });
    return sum;
}

}  // namespace

void ageing(const Settings& settings) {
    constexpr size_t rounds = 100;
    const unsigned threads = settings.threads;
    Workload workload(settings.scaled_by(-2));
    std::vector<uint64_t>& ids = workload.ids;
    SlidingEdges aged_edges(workload);
    const size_t steps = 10 * aged_edges.live() / (2 * rounds);

    const double empty = resident_bytes();
    Store aged(workload);
    aged_edges.fill(aged, threads);
    std::mt19937_64 random(settings.seed);
    for (size_t round = 0; round < rounds; ++round) {
        aged_edges.slide(aged, steps, threads);
        for (size_t i = round; i < ids.size(); i += rounds) replace_vertex(aged, ids[i], random() >> 1U);
    }
    rest();
    const double with_aged = resident_bytes();

    SlidingEdges fresh_edges = aged_edges;
    Store fresh(workload);
    fresh_edges.fill(fresh, threads);
    rest();
    report("aged graph, memory", (with_aged - empty) / (resident_bytes() - with_aged), "x fresh");

    std::vector<uint64_t> ascending = ids;
    std::ranges::sort(ascending);
    double aged_sum = 0;
    double fresh_sum = 0;
    report("aged graph, time of a scan",
           time_ratio([&] { aged_sum = sum_of_weights(aged, ascending); },
                      [&] { fresh_sum = sum_of_weights(fresh, ascending); }),
           "x fresh");
    require(aged_sum == fresh_sum, "the aged graph and the fresh one disagree");
    report("aged graph, time of an update",
           time_ratio([&] { aged_edges.slide(aged, steps, threads); },
                      [&] { fresh_edges.slide(fresh, steps, threads); }, 9),
           "x fresh");
}

}  // namespace teseo::bench
