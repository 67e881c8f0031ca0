#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "base/heap.hpp"
#include "base/latch.hpp"
#include "base/threads.hpp"
#include "mvcc/horizon.hpp"
#include "mvcc/snapshots.hpp"
#include "mvcc/write_log.hpp"

namespace teseo::detail {

class Timeline;

/// What one thread has in one database, so that threads share next to nothing while they write.
///
/// It belongs to a thread index, and passes with it to a later thread. Maintenance takes over the work of a worker
/// whose thread has gone quiet. So its latch guards it, though there is hardly ever anyone to wait for.
class alignas(geometry::cache_line) Worker {
public:
    Worker(Timeline& timeline, Arenas& arenas, ThreadIndex thread) noexcept
        : timeline_(timeline), thread_(thread), heap_(arenas) {}
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    /// Every commit must have been pruned.
    ~Worker() = default;

    ThreadIndex thread() const noexcept { return thread_; }
    Latch& latch() noexcept { return latch_; }

    // These need the latch.

    Heap& heap() noexcept { return heap_; }
    const Horizon& horizon() const noexcept { return horizon_; }
    void refresh_horizon() noexcept;

    /// The commit point. `successor`, unless it is null, opens on exactly the state that the commit produces; only that
    /// can throw, and before the commit.
    Timestamp commit(WriteLog& log, Snapshot* successor);
    /// Takes the log of a transaction that has committed and closed its snapshot. The versions are pruned a few commits
    /// later: by then the transactions that ran beside it have ended, and the segments are still in the cache.
    ///
    /// Returns whether the thread should offer its core to others. One that has lost its core in the middle of a write
    /// holds up pruning and freeing for all, which does not last long if threads step aside between transactions.
    [[nodiscard]] bool finish_committed(WriteLog& log) noexcept;
    /// Prunes one of the logs that wait, if it is due, while the caller waits for a cache miss. Needs an EpochGuard,
    /// and no segment's latch.
    void prune_meanwhile() noexcept;
    /// Prunes the logs that wait, so that none is left to refer to a store.
    void prune_all_committed() noexcept { prune_committed(0); }
    /// Takes back all writes, and takes the log.
    void finish_rolled_back(WriteLog& log) noexcept;
    /// Does the work that waits for later commits. Returns whether some has to wait for an epoch still.
    bool catch_up() noexcept;
    /// Whether a transaction has finished here since the last call.
    bool was_active() noexcept { return std::exchange(active_, false); }

    // These do not.

    void open(Snapshot& snapshot, bool writes);
    /// The successor of this thread's next commit will open without fail.
    void reserve_successor() { snapshots_.reserve(); }
    const SnapshotList& snapshots() const noexcept { return snapshots_; }
    /// False only if every commit made here has been pruned.
    bool has_unpruned() const noexcept { return has_unpruned_.load(); }

    std::atomic<uint64_t> conflicts{0};
    /// The transactions that began here and still have a handle, and one more while the database is open.
    std::atomic<uint64_t> pins{1};

private:
    friend class Timeline;

    void prune_committed(size_t writes_left) noexcept;
    void prune_oldest() noexcept;
    bool refresh_horizon_if_due() noexcept;

    Timeline& timeline_;
    const ThreadIndex thread_;
    Worker* next_ = nullptr;           // in the timeline's list of all workers
    Worker* next_in_chain_ = nullptr;  // in the timeline's table by thread

    alignas(geometry::cache_line) Latch latch_;
    Horizon horizon_;
    size_t writes_since_horizon_ = 0;
    WriteLog* oldest_committed_ = nullptr;
    WriteLog* newest_committed_ = nullptr;
    size_t unpruned_writes_ = 0;
    size_t writes_since_reclaim_ = 0;
    size_t rollbacks_ = 0;
    bool active_ = false;
    std::atomic<bool> has_unpruned_{false};
    Heap heap_;
    Pruning pruning_{horizon_, heap_};

    SnapshotList snapshots_;
};

}  // namespace teseo::detail
