#include "mvcc/timeline.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

namespace teseo::detail {

namespace {

/// Sorts what consists of ascending runs. Each pass halves their number.
void sort_runs(std::vector<Timestamp>& times) {
    if (times.size() < 256) {
        std::ranges::sort(times);
        return;
    }
    std::vector<Timestamp> merged(times.size());
    for (; !std::ranges::is_sorted(times); times.swap(merged)) {
        auto out = merged.begin();
        for (auto begin = times.begin(); begin != times.end();) {
            const auto middle = std::is_sorted_until(begin, times.end());
            const auto end = std::is_sorted_until(middle, times.end());
            out = std::merge(std::exchange(begin, end), middle, middle, end, out);
        }
    }
}

}  // namespace

Timeline::~Timeline() {
    for (Worker* worker = workers_.load(); worker != nullptr;) delete std::exchange(worker, worker->next_);
}

Worker& Timeline::add_worker(ThreadIndex thread) {
    auto* worker = new Worker(*this, arenas_, thread);
    const std::scoped_lock lock(adding_);
    worker->next_ = workers_.load();
    worker->next_in_chain_ = chain_of(thread).load();
    workers_.store(worker);
    chain_of(thread).store(worker);
    return *worker;
}

void Timeline::prune_all_committed() const noexcept {
    for_each_worker([](Worker& worker) {
        if (!worker.has_unpruned()) return;
        const std::scoped_lock lock(worker.latch());
        worker.prune_all_committed();
    });
}

size_t Timeline::collect(Horizon& horizon) const {
    std::vector<Timestamp>& open = horizon.open;
    open.clear();
    horizon.ceiling = horizon.oldest_writer = now();
    size_t snapshots = 0;
    for_each_worker([&](const Worker& worker) { snapshots += worker.snapshots().list(horizon); });
    if (!std::ranges::is_sorted(open)) sort_runs(open);
    open.erase(std::ranges::unique(open).begin(), open.end());
    if (open.capacity() > 4 * open.size() + 1024) open.shrink_to_fit();
    return snapshots;
}

}  // namespace teseo::detail
