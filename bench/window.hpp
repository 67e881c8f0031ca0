// A graph that changes for ever: a window that slides over the workload's edges, repeated without end.
#pragma once

#include "workload.hpp"

namespace teseo::bench {

class Window : public Store {
public:
    /// Holds three quarters of the edges. A tenth has been replaced one by one, so it is not as a bulk load leaves it.
    explicit Window(const Workload& workload, const Options& options = {});

    size_t size() const noexcept { return newest_ - oldest_; }
    /// Counted from the oldest. Those from size() on are not in the graph.
    WeightedEdge edge(size_t index) const noexcept;
    std::vector<WeightedEdge> next_edges(size_t count) const;
    std::vector<std::pair<uint64_t, uint64_t>> oldest_edges(size_t count) const;

    uint64_t largest_hub();

    /// One transaction, with a batch for each.
    void slide(size_t added, size_t removed);
    /// Adds an edge and removes one, in a transaction each.
    void step();
    /// The seconds that one such transaction takes.
    double seconds_of_single_edges();

private:
    const Workload& workload_;
    size_t oldest_ = 0;
    size_t newest_ = 0;
};

/// Repeats `step` for about a second, but at most that often, and returns the seconds that one took.
template <class Step>
double seconds_a_step(size_t most, Step&& step) {
    size_t done = 0;
    const cli::Stopwatch stopwatch;
    while (done < most && stopwatch.seconds() < 1) {
        for (const size_t end = std::min(most, done + 1 + done / 16); done < end; ++done) step();
    }
    return stopwatch.seconds() / static_cast<double>(done);
}

}  // namespace teseo::bench
