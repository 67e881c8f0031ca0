#include "engine/mvcc/worker.hpp"

#include <new>

#include "engine/mvcc/timeline.hpp"

namespace teseo::detail {

Worker::Worker(Timeline& timeline, std::atomic<uint64_t>& clock, Arenas& arenas, ThreadIndex thread) noexcept
    : timeline_(timeline), clock_(clock), thread_(thread), heap_(arenas) {}

Timestamp Worker::commit_with(WriteList& list, Snapshot& successor) {
    snapshots_.open(successor, false, [&] { return take_time(list); });
    return successor.time();
}

Timestamp Worker::commit_after(Timestamp expected, WriteList& list, Snapshot* successor) {
    Timestamp time = Timestamp::never;
    const auto commit = [&] {
        return time = committed_.try_push(list, [&] { return list.commit_time().assign_after(clock_, expected); });
    };
    successor != nullptr ? snapshots_.open(*successor, false, commit) : void(commit());
    return time;
}

bool Worker::tidy_up() noexcept {
    writes_at_tidying_ = writes_;
    refresh_horizon_if_due();
    // A snapshot that has outlasted a list will most likely outlast the next too, whose rows are in the cache now.
    // Single writes wait all the same, for prune_meanwhile().
    if (horizon_.oldest() == held_up_at_ && committed_.weight() > 2 * committed_.size()) {
        prune_committed(0, 0);
    } else {
        prune_committed(most_waiting_lists, geometry::most_unpruned - 1);
    }
    heap_.reclaim();
    return heap_.is_held_up();
}

void Worker::prune_ahead() noexcept {
    if (committed_.oldest()->commit_time().get() <= horizon_.ceiling) prune_committed(committed_.size() - 1, SIZE_MAX);
}

void Worker::finish_rolled_back(WriteList& list) noexcept {
    active_ = true;
    {
        const EpochGuard guard;
        list.undo_to(0, heap_);
    }
    list.finish(heap_);
    if (++rollbacks_ % geometry::prune_batch == 0) heap_.reclaim();
}

bool Worker::catch_up() noexcept {
    if (committed_.size() != 0 || !horizon_.open.empty()) refresh_horizon();
    prune_committed(0, 0);
    heap_.reclaim();
    heap_.reclaim();
    heap_.trim();
    return heap_.has_retired();
}

/// Finishes the lists that every snapshot sees, and as many more as it takes to leave no more than that.
void Worker::prune_committed(size_t lists_left, size_t writes_left) noexcept {
    if (committed_.size() == 0) return;
    const EpochGuard guard;
    pruning_.restart();
    for (WriteList* next = committed_.take(pruning_.oldest(), lists_left, writes_left); next != nullptr;) {
        WriteList& list = *std::exchange(next, next->next_committed.load());
        const bool is_unseen = list.commit_time().get() > pruning_.oldest();
        if (is_unseen) held_up_at_ = pruning_.oldest();
        const Revisit visit = is_unseen ? Revisit::all : list.needed_visit();
        if (visit != Revisit::none) list.prune(visit, pruning_);
        list.finish(heap_);
    }
}

/// Collecting a horizon takes a step for each open snapshot, so it is done that rarely.
bool Worker::refresh_horizon_if_due() noexcept {
    if (writes_ - writes_at_horizon_ < horizon_.open.size()) return false;
    refresh_horizon(false);
    return true;
}

void Worker::refresh_horizon(bool exact) noexcept {
    writes_at_horizon_ = writes_;
    try {
        exact ? void(timeline_.collect(horizon_)) : timeline_.renew(horizon_);
    } catch (const std::bad_alloc&) {
        horizon_ = {};  // keeps every version; maintenance prunes them when there is memory again
    }
    pruning_.restart();
}

}  // namespace teseo::detail
