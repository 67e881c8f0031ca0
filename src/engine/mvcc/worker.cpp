#include "engine/mvcc/worker.hpp"

#include <algorithm>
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

bool Worker::tidy_up(const WriteList& newest) noexcept {
    writes_at_tidying_ = writes_;
    refresh_horizon_if_due();
    // A snapshot that has outlasted a list will most likely outlast the next too, whose rows are in the cache now.
    // Single writes wait all the same, for prune_meanwhile().
    if (pruning_.oldest_from(traced_since_) == held_up_at_ && committed_.weight() > 2 * committed_.size()) {
        prune_committed(0, 0);
    } else {
        // The newest may wait however long it is: a snapshot that follows the commits will soon have moved on.
        const size_t spared = newest.needed_visit() != Revisit::all ? newest.weight() : 0;
        prune_committed(most_waiting_lists, std::max(geometry::most_unpruned - 1, spared));
    }
    heap_.reclaim();
    return should_step_aside();
}

/// Once writers have been seen to outnumber the cores, each goes on stepping aside for a while, sooner than the system
/// would take its core away.
bool Worker::should_step_aside() noexcept {
    constexpr size_t stint = 8 * geometry::prune_batch;
    constexpr size_t stints_remembered = 32;
    if (heap_.is_held_up()) {
        const bool by_writer =
            committed_.size() != 0 && committed_.oldest()->commit_time().get() > horizon_.oldest_writer;
        if (by_writer) crowded_until_ = writes_ + stints_remembered * stint;
    } else if (writes_ >= crowded_until_ || writes_ - writes_at_stepping_aside_ < stint) {
        return false;
    }
    writes_at_stepping_aside_ = writes_;
    return true;
}

void Worker::finish_helping(size_t writes) noexcept {
    writes_ += writes;
    refresh_horizon_if_due();
    heap_.reclaim();
}

void Worker::prune_before(size_t writes) noexcept {
    if (traced_since_ == Timestamp::origin || committed_.size() == 0) return;
    if (writes < std::max(geometry::prune_batch, horizon_.open.size())) return;
    refresh_horizon();
    prune_committed(SIZE_MAX, SIZE_MAX);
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

/// Finishes the lists that need no visit for the sake of a snapshot, and as many more as it takes to leave no more than
/// that.
void Worker::prune_committed(size_t lists_left, size_t writes_left) noexcept {
    if (committed_.size() == 0) return;
    const EpochGuard guard;
    pruning_.restart();
    for (WriteList* next = committed_.take(pruning_, lists_left, writes_left); next != nullptr;) {
        WriteList& list = *std::exchange(next, next->next_committed.load());
        const bool is_unseen = pruning_.is_unseen(list.commit_time().get(), list.traced_since());
        if (is_unseen) held_up_at_ = pruning_.oldest_from(list.traced_since());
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
    find_old_snapshots();
}

/// A snapshot is old once it has outlasted so many of this thread's writes. Traces take memory of their own in each
/// segment, which does not pay for a snapshot that is gone before most segments are written to again.
void Worker::find_old_snapshots() noexcept {
    if (writes_ - writes_at_ageing_ >= geometry::writes_until_old) {
        writes_at_ageing_ = writes_;
        old_before_ = std::exchange(soon_old_before_, horizon_.ceiling);
    }
    traced_since_ = horizon_.oldest() < old_before_ ? horizon_.after_newest_before(old_before_) : Timestamp::origin;
}

}  // namespace teseo::detail
