#include "mvcc/worker.hpp"

#include <algorithm>
#include <mutex>
#include <new>
#include <utility>

#include "mvcc/timeline.hpp"

namespace teseo::detail {

void Worker::open(Snapshot& snapshot, bool writes) {
    snapshots_.open(snapshot, writes, [&] { return timeline_.now(); });
}

Timestamp Worker::commit(WriteLog& log, Snapshot* successor) {
    if (!has_unpruned_.load()) has_unpruned_.store(true);
    if (successor == nullptr) return timeline_.commit(log);
    snapshots_.open(*successor, false, [&] { return timeline_.commit(log); });
    return successor->time();
}

bool Worker::finish_committed(WriteLog& log) noexcept {
    active_ = true;
    (oldest_committed_ != nullptr ? newest_committed_->next_committed : oldest_committed_) = &log;
    newest_committed_ = &log;
    unpruned_writes_ += log.weight();
    writes_since_horizon_ += log.weight();
    writes_since_reclaim_ += log.weight();
    if (unpruned_writes_ >= geometry::prune_batch) {
        refresh_horizon_if_due();
        prune_committed(geometry::prune_batch / 4);
    }
    if (writes_since_reclaim_ < geometry::prune_batch) return false;
    writes_since_reclaim_ = 0;
    heap_.reclaim();
    return heap_.is_held_up();
}

void Worker::prune_meanwhile() noexcept {
    if (unpruned_writes_ < geometry::prune_batch / 2) return;
    if (oldest_committed_->commit_time().get() <= horizon_.ceiling || refresh_horizon_if_due()) prune_oldest();
}

void Worker::finish_rolled_back(WriteLog& log) noexcept {
    active_ = true;
    {
        const EpochGuard guard;
        log.undo_to(0, heap_);
    }
    heap_.retire(log);
    if (++rollbacks_ % geometry::prune_batch == 0) heap_.reclaim();
}

bool Worker::catch_up() noexcept {
    if (oldest_committed_ != nullptr || !horizon_.open.empty()) refresh_horizon();
    prune_committed(0);
    heap_.reclaim();
    heap_.reclaim();
    heap_.trim();
    return heap_.has_retired();
}

void Worker::prune_committed(size_t writes_left) noexcept {
    if (oldest_committed_ == nullptr) return;
    const EpochGuard guard;
    pruning_.restart();
    const WriteLog* ahead = oldest_committed_;
    const auto look_ahead = [&] {
        if (ahead != nullptr) std::exchange(ahead, ahead->next_committed)->prefetch();
    };
    for (int i = 0; i < 4; ++i) look_ahead();
    while (oldest_committed_ != nullptr && (unpruned_writes_ > writes_left || writes_left == 0)) {
        prune_oldest();
        look_ahead();
    }
}

void Worker::prune_oldest() noexcept {
    WriteLog& log = *std::exchange(oldest_committed_, oldest_committed_->next_committed);
    unpruned_writes_ -= log.weight();
    log.prune(pruning_);
    heap_.retire(log);
    if (oldest_committed_ == nullptr) has_unpruned_.store(false);
}

/// Collecting a horizon takes a step for each open snapshot, so it is done that rarely.
bool Worker::refresh_horizon_if_due() noexcept {
    if (writes_since_horizon_ < horizon_.open.size()) return false;
    refresh_horizon();
    return true;
}

void Worker::refresh_horizon() noexcept {
    writes_since_horizon_ = 0;
    pruning_.restart();
    try {
        timeline_.collect(horizon_);
    } catch (const std::bad_alloc&) {
        horizon_ = {};  // keeps every version; maintenance prunes them when there is memory again
    }
}

}  // namespace teseo::detail
