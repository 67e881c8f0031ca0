#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "engine/base/heap.hpp"
#include "engine/base/latch.hpp"
#include "engine/base/scope.hpp"
#include "engine/base/threads.hpp"
#include "engine/mvcc/commit_queue.hpp"
#include "engine/mvcc/horizon.hpp"
#include "engine/mvcc/snapshots.hpp"
#include "engine/mvcc/write_list.hpp"

namespace teseo::detail {

class Timeline;

/// What one thread has in one database, so that threads share next to nothing while they write.
///
/// It belongs to a thread index, and passes with it to a later thread. Maintenance takes over the work of a worker
/// whose thread has gone quiet. So its latch guards it, though there is hardly ever anyone to wait for. It is
/// destroyed only when every commit has been pruned.
class alignas(geometry::cache_line) Worker : Immovable {
public:
    /// What a transaction leaves for the thread's next, which then allocates and initialises next to nothing.
    class Spare : Immovable {
    public:
        virtual ~Spare() = default;
    };

    /// What the thread is doing in Teseo::transact(), for Turns. A count is odd while an attempt runs.
    struct Attempting {
        std::atomic<uint64_t> outer{0};
        std::atomic<uint64_t> inner{0};        ///< of a call inside the body of another
        std::atomic<uint64_t> passed_over{0};  ///< a value of `outer` that the holder of the turn does not wait for
    };

    Worker(Timeline& timeline, std::atomic<uint64_t>& clock, Arenas& arenas, ThreadIndex thread) noexcept;

    ThreadIndex thread() const noexcept { return thread_; }
    Timeline& timeline() const noexcept { return timeline_; }
    Latch& latch() noexcept { return latch_; }

    // These need the latch.

    Heap& heap() noexcept { return heap_; }
    const Horizon& horizon() const noexcept { return horizon_; }
    /// Unless it is `exact`, it may take one that is a little old.
    void refresh_horizon(bool exact = true) noexcept;
    /// For a transaction with that snapshot, which has to see its own traces.
    WriteList& start_write_list(Timestamp snapshot = Timestamp::origin) {
        return *WriteList::create(issuer_, traced_since_ <= snapshot ? traced_since_ : Timestamp::origin, heap_);
    }

    /// The commit point. `successor`, unless it is null, opens on exactly the state that the commit produces; only that
    /// can throw, and before the commit.
    Timestamp commit(WriteList& list, Snapshot* successor) {
        return successor == nullptr ? take_time(list) : commit_with(list, *successor);
    }
    /// The same if the latest commit is still that at `expected`. Otherwise it does nothing, and gives `never`.
    Timestamp commit_after(Timestamp expected, WriteList& list, Snapshot* successor);

    /// Once the transaction has closed its snapshot. Its list waits for a few commits: by then the transactions that
    /// ran beside it have mostly ended, and its rows need no visit.
    ///
    /// Returns whether the thread should offer its core to others. One that has lost its core in the middle of a write
    /// holds up pruning and freeing for all, which does not last long if threads step aside between transactions.
    [[nodiscard]] bool finish_committed(const WriteList& list) noexcept {
        active_ = true;
        writes_ += list.weight();
        return writes_ - writes_at_tidying_ >= geometry::prune_batch && tidy_up(list);
    }
    /// After it has made so many writes for another thread's transaction.
    void finish_helping(size_t writes) noexcept;
    /// While a snapshot keeps lists waiting: prunes one, as the caller waits for a cache miss anyway. Needs an
    /// EpochGuard, and no segment's latch.
    void prune_meanwhile() noexcept {
        if (committed_.size() > most_waiting_lists - geometry::prune_batch / 2) [[unlikely]]
            prune_ahead();
    }
    /// Ahead of a batch beside an old snapshot: finishes the lists that the younger ones have seen meanwhile. The batch
    /// would else meet their marks, and keep each as a trace with a time of its own. No segment may be latched.
    void prune_before(size_t writes) noexcept;
    /// Prunes the lists that wait, so that none is left to refer to a store.
    void prune_all_committed() noexcept { prune_committed(0, 0); }
    /// Takes back all writes, and takes the list.
    void finish_rolled_back(WriteList& list) noexcept;
    /// Does the work that waits for later commits. Returns whether some has to wait for an epoch still.
    bool catch_up() noexcept;
    /// Whether a transaction has finished here since the last call. After a long list it says so for a few calls more,
    /// since that needs no visit if the snapshots move on meanwhile.
    bool was_active() noexcept {
        quiet_calls_ = std::exchange(active_, false) ? 0 : quiet_calls_ + 1;
        return quiet_calls_ <= std::min<size_t>(committed_.weight() / geometry::most_unpruned, 5);
    }

    // These do not.

    void open(Snapshot& snapshot, bool writes) {
        snapshots_.open(snapshot, writes, [&] { return Timestamp{clock_.load()}; });
    }
    /// The successor of this thread's next commit will open without fail.
    void reserve_successor() { snapshots_.reserve(); }
    const SnapshotList& snapshots() const noexcept { return snapshots_; }
    /// As Timeline::record_commits(), for those made here.
    void record_commits(Timestamp time) noexcept { committed_.record_up_to(time); }

    std::unique_ptr<Spare> spare;  ///< for its own thread alone
    Attempting attempting;
    std::atomic<uint64_t> conflicts{0};
    /// The transactions that began here and still have a handle, and one more while the database is open.
    std::atomic<uint64_t> pins{1};

private:
    friend class Timeline;

    /// With those that come until the next tidy_up(), they leave room in a ledger.
    static constexpr size_t most_waiting_lists = Ledger::size / 2;

    void prune_committed(size_t lists_left, size_t writes_left) noexcept;
    void prune_ahead() noexcept;
    Timestamp take_time(WriteList& list) noexcept {
        committed_.push(list);
        return list.commit_time().assign(clock_);
    }
    Timestamp commit_with(WriteList& list, Snapshot& successor);
    bool tidy_up(const WriteList& newest) noexcept;
    bool should_step_aside() noexcept;
    bool refresh_horizon_if_due() noexcept;
    void find_old_snapshots() noexcept;

    Timeline& timeline_;
    std::atomic<uint64_t>& clock_;
    const ThreadIndex thread_;
    Worker* next_ = nullptr;           // in the timeline's list of all workers
    Worker* next_in_chain_ = nullptr;  // in the timeline's table by thread

    alignas(geometry::cache_line) Latch latch_;
    Horizon horizon_;
    size_t writes_ = 0;  // that have been committed here
    size_t writes_at_horizon_ = 0;
    CommitQueue committed_;
    size_t writes_at_tidying_ = 0;
    Timestamp held_up_at_ = Timestamp::never;     // the snapshot that a list last could not wait for
    Timestamp traced_since_ = Timestamp::origin;  // follows the newest snapshot that is old
    Timestamp old_before_ = Timestamp::origin;
    Timestamp soon_old_before_ = Timestamp::origin;
    size_t writes_at_ageing_ = 0;
    size_t writes_at_stepping_aside_ = 0;
    size_t crowded_until_ = 0;  // in writes
    size_t rollbacks_ = 0;
    bool active_ = false;
    size_t quiet_calls_ = 0;
    Ledger::Issuer issuer_;
    Heap heap_;
    Pruning pruning_{horizon_, heap_};

    SnapshotList snapshots_;
};

}  // namespace teseo::detail
