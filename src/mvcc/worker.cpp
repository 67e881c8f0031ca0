#include "mvcc/worker.hpp"

#include <algorithm>
#include <mutex>
#include <new>
#include <utility>

#include "mvcc/timeline.hpp"

namespace teseo::detail {

Worker::Worker(Timeline& timeline, std::atomic<uint64_t>& clock, Arenas& arenas, ThreadIndex thread) noexcept
    : timeline_(timeline), clock_(clock), thread_(thread), heap_(arenas) {}

Timestamp Worker::commit_with(WriteLog& log, Snapshot& successor) {
    snapshots_.open(successor, false, [&] { return log.commit_time().assign(clock_); });
    return successor.time();
}

bool Worker::tidy_up() noexcept {
    writes_at_tidying_ = writes_;
    refresh_horizon_if_due();
    prune_committed(most_waiting_logs, geometry::most_unpruned - 1);
    heap_.reclaim();
    return heap_.is_held_up();
}

void Worker::prune_ahead() noexcept {
    if (oldest_committed_->commit_time().get() <= horizon_.ceiling) prune_oldest(true);
}

void Worker::finish_rolled_back(WriteLog& log) noexcept {
    active_ = true;
    {
        const EpochGuard guard;
        log.undo_to(0, heap_);
    }
    log.finish(heap_);
    if (++rollbacks_ % geometry::prune_batch == 0) heap_.reclaim();
}

bool Worker::catch_up() noexcept {
    if (oldest_committed_ != nullptr || !horizon_.open.empty()) refresh_horizon();
    prune_committed(0, 0);
    heap_.reclaim();
    heap_.reclaim();
    heap_.trim();
    return heap_.has_retired();
}

/// Finishes the logs that every snapshot sees, and as many more as it takes to leave no more than that.
void Worker::prune_committed(size_t logs_left, size_t writes_left) noexcept {
    if (waiting_logs_ == 0) return;
    const EpochGuard guard;
    pruning_.restart();
    while (waiting_logs_ != 0) {
        const bool seen_by_all = oldest_committed_->commit_time().get() <= pruning_.oldest();
        const bool visit = !seen_by_all || oldest_committed_->needs_visit();
        if (!seen_by_all && waiting_logs_ <= logs_left && unpruned_writes_ <= writes_left) break;
        prune_oldest(visit);
    }
}

inline void Worker::prune_oldest(bool visit) noexcept {
    WriteLog& log = *std::exchange(oldest_committed_, oldest_committed_->next_committed);
    unpruned_writes_ -= log.weight();
    if (visit) log.prune(pruning_);
    log.finish(heap_);
    if (--waiting_logs_ == 0) has_unpruned_.store(false);
}

/// Collecting a horizon takes a step for each open snapshot, so it is done that rarely.
bool Worker::refresh_horizon_if_due() noexcept {
    if (writes_ - writes_at_horizon_ < horizon_.open.size()) return false;
    refresh_horizon();
    return true;
}

void Worker::refresh_horizon() noexcept {
    writes_at_horizon_ = writes_;
    try {
        timeline_.collect(horizon_);
    } catch (const std::bad_alloc&) {
        horizon_ = {};  // keeps every version; maintenance prunes them when there is memory again
    }
    pruning_.restart();
}

}  // namespace teseo::detail
