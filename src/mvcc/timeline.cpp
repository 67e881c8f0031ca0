#include "mvcc/timeline.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

namespace teseo::detail {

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
    for_each_worker([&](Worker& worker) { snapshots += worker.list_snapshots(horizon); });
    std::ranges::reverse(open);  // each worker lists its newest first
    if (!std::ranges::is_sorted(open)) std::ranges::sort(open);
    open.erase(std::ranges::unique(open).begin(), open.end());
    if (open.capacity() > 4 * open.size() + 1024) open.shrink_to_fit();
    return snapshots;
}

}  // namespace teseo::detail
