#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <utility>
#include <vector>

#include "engine/base/epoch.hpp"
#include "engine/base/latch.hpp"
#include "engine/base/meter.hpp"
#include "engine/base/scope.hpp"
#include "engine/database/engine.hpp"
#include "engine/opened/open_objects.hpp"
#include "engine/transaction/lease.hpp"
#include "teseo/detail/transaction/savepoint.hpp"
#include "teseo/errors.hpp"

namespace teseo::detail {

class Validation;  // NOLINT(cppcoreguidelines-virtual-class-destructor): it is final

/// One transaction, shared by all its handles.
///
/// The calls on a read-write transaction take turns under its latch. Those on a read-only one run in parallel: each
/// raises a flag in its own thread's lease, and ending the transaction waits for the flags to fall.
class TransactionState final : Worker::Spare, public Opener {
public:
    enum class Ending {
        commit,
        forced_commit,  ///< takes a time even if the list of writes is empty, provided that there is one
        rollback,
        abandonment,  ///< a rollback that open iterators do not stop; they throw from then on
    };

    /// Comes with one count on first_lease(), and deletes itself when the last count on any lease is given up.
    static TransactionState& begin(Engine& engine, bool read_only) {
        return begin(engine, engine.timeline().worker(), read_only);
    }
    /// `worker` is the calling thread's.
    static TransactionState& begin(Engine& engine, Worker& worker, bool read_only) {
        if (!worker.spare) [[unlikely]]
            return *new TransactionState(engine, worker, read_only, true);
        auto& transaction = static_cast<TransactionState&>(*worker.spare);
        worker.open(transaction.snapshot_, !read_only);
        transaction.read_only_ = read_only;
        transaction.phase_.store(Phase::open, std::memory_order_relaxed);  // no other thread knows of it yet
        Engine::pin(worker);
        return static_cast<TransactionState&>(*worker.spare.release());
    }
    /// One whose snapshot() the caller opens. It pins the worker that `source` pins: once the Teseo has
    /// gone, no other keeps the engine.
    static TransactionState& begin_unopened(const TransactionState& source, bool read_only) {
        return begin_unopened(source.engine_, source.home_, read_only);
    }
    static TransactionState& begin_unopened(Engine& engine, Worker& pinned, bool read_only) {
        return *new TransactionState(engine, pinned, read_only, false);
    }

    TransactionState(const TransactionState&) = delete;
    TransactionState& operator=(const TransactionState&) = delete;

    bool is_read_only() const noexcept { return read_only_; }
    /// Before its first read.
    void make_serializable() noexcept { serializable_ = notes_reads_ = true; }
    bool is_serializable() const noexcept { return serializable_; }
    /// Inside a savepoint. Returns the setting before.
    bool set_notes_reads(bool notes) noexcept { return std::exchange(notes_reads_, notes); }
    /// The worker that it pins.
    Worker& home() const noexcept { return home_; }
    OpenObjects& objects() noexcept { return objects_; }
    Snapshot& snapshot() noexcept { return snapshot_; }
    /// Inside a savepoint. It grows with each write that changes anything.
    size_t rows_written() const noexcept { return write_list_ != nullptr ? write_list_->size() : 0; }
    /// Opens `twin` on the same snapshot.
    void share_snapshot(Snapshot& twin);
    /// For a read-only twin, before its first read. The writer must neither write nor end while the twin lives.
    void see_writes_of(const TransactionState& writer) noexcept { own_ = writer.own_; }

    /// Starts loading the transaction of `lease` without waiting for the lease, which is most likely its first. One of
    /// many old snapshots is not in the cache.
    static void prefetch_from(const Lease& lease) noexcept {
        prefetch<2>(reinterpret_cast<const std::byte*>(&lease + 1) - sizeof(TransactionState));
    }

    Lease& first_lease() noexcept { return first_lease_; }
    /// Counts one more handle, on the calling thread's lease if possible. `held` is one that has a count already.
    Lease& share(Lease& held) noexcept;
    void release(Lease& lease) noexcept;

    /// Throws if the transaction has ended.
    void open_iterator(Lease& lease);
    /// While another iterator stays open.
    void copy_iterator(Lease& lease) noexcept;

    void require_open() const {
        if (phase_.load() != Phase::open) [[unlikely]]
            await_ending();
    }

    void require_writable() const {
        require_open();
        engine_.require_own();
        if (read_only_) [[unlikely]]
            throw LogicalError("the transaction is read-only");
    }

    /// Returns `action(viewpoint)`, run in an EpochGuard while the transaction is sure to stay open.
    template <class Action>
    decltype(auto) read(Action&& action) {
        const Reading reading(*this);
        const EpochGuard guard;
        return action(viewpoint());
    }

    /// The same, for an object that may have been dropped.
    template <class Action>
    decltype(auto) read(OpenObject& opened, Action&& action) {
        return read([&](Viewpoint viewpoint) {
            if (!opened.state.exists) [[unlikely]]
                refuse_dropped();
            return action(viewpoint);
        });
    }

    /// Inside read() or write(): calls `note(the object's Reads)` if the transaction is serializable.
    template <class Note>
    void note(OpenObject& opened, Note&& note) {
        if (notes_reads_) [[unlikely]]
            note(opened.reads ? *opened.reads : start_reads(opened));
    }

    /// Returns `action(writer)`, run in an EpochGuard. If that throws, its writes are taken back. `writable` is what
    /// the caller's handle allows.
    template <class Action>
    decltype(auto) write(OpenObject& opened, bool writable, Action&& action) {
        return write_at_length(opened, writable, [&](Edit& writer) {
            const EpochGuard guard;
            return action(writer);
        });
    }

    /// The same with no EpochGuard, which would keep all threads from reusing memory meanwhile.
    template <class Action>
    decltype(auto) write_at_length(OpenObject& opened, bool writable, Action&& action) {
        engine_.require_own();
        const std::unique_lock turn = take_turn();
        if (read_only_ || phase_.load() != Phase::open || !opened.state.exists || !writable) [[unlikely]]
            refuse_write(opened);
        Worker& worker = current_worker();
        const std::scoped_lock working(worker.latch());
        if (write_list_ == nullptr) own_ = (write_list_ = &worker.start_write_list(snapshot_.time()))->stamp();
        if (savepoint_ != 0) save(opened);
        if (count_write() % geometry::prune_batch == 0) worker.heap().reclaim();  // or a long transaction would hoard
        const size_t writes = write_list_->size();
        const size_t logged = records_.bytes.size();
        const OpenObject::State before = opened.state;
        try {
            if (!opened.state.written) start_writing(opened, worker);
            Edit writer{{viewpoint(), *write_list_, worker}, engine_.persistence() != nullptr ? &records_ : nullptr};
            return action(writer);
        } catch (...) {
            take_back(writes, worker);
            records_.bytes.resize(logged);
            opened.restore(before);
            throw;
        }
    }

    /// The same for `action(writer, meter)`, which reports its progress and may be stopped.
    template <class Action>
    decltype(auto) write_batch(OpenObject& opened, bool writable, Action&& action) {
        return write_at_length(opened, writable, [&](Edit& writer) {
            BatchHost host(*this, writer.worker);
            Meter meter(&host);
            const auto result = action(writer, meter);
            meter.finish();
            return result;
        });
    }

    // For Savepoint.

    void begin_savepoint(Savepoint& savepoint);
    void roll_back_to(const Savepoint& savepoint) noexcept;
    void end_savepoint(const Savepoint& savepoint) noexcept;
    /// Inside a savepoint, ahead of a change to the object's state.
    void save(OpenObject& opened);

    /// If it throws, the transaction is as it was. A `successor` opens on the state that the commit has produced.
    void end(Ending ending, TransactionState* successor = nullptr);

private:
    enum class Phase : uint8_t { open, ending, committed, rolled_back };

    /// Not even a thread that has no index yet.
    static constexpr ThreadIndex nobody{max_threads};

    /// Keeps the transaction from ending.
    class Reading : detail::Immovable {
    public:
        explicit Reading(TransactionState& transaction);
        ~Reading();

    private:
        std::unique_lock<Latch> turn_;  // in a read-write transaction
        Lease* lease_ = nullptr;        // in a read-only one
    };

    [[gnu::noinline]] TransactionState(Engine& engine, Worker& home, bool read_only, bool opens);
    ~TransactionState() override;
    /// With its last handle gone.
    void retire() noexcept;

    Viewpoint viewpoint() const noexcept { return {snapshot_.time(), own_}; }
    Worker& current_worker() const {
        return home_.thread() == cached_thread_index ? home_ : engine_.timeline().worker();
    }
    Lease& own_lease() { return first_lease_.thread == cached_thread_index ? first_lease_ : find_or_add_lease(); }
    Lease& find_or_add_lease();

    /// Lets a batch call the user's code, which may use the database, or wait for a thread that does.
    class BatchHost final : public Meter::Host {
    public:
        BatchHost(TransactionState& transaction, Worker& worker) noexcept
            : transaction_(transaction), worker_(worker) {}
        void step_out(const std::function<void()>& listen) override;

    private:
        TransactionState& transaction_;
        Worker& worker_;
    };

    /// Takes the latch, unless this thread holds it for a savepoint.
    [[gnu::always_inline]] std::unique_lock<Latch> take_turn() const {
        if (engine_.is_inherited()) [[unlikely]]
            require_not_lost();
        // Relaxed: only this thread stores its own index.
        if (holder_.load(std::memory_order_relaxed) != cached_thread_index) return std::unique_lock(latch_);
        if (is_stepped_out_) [[unlikely]]
            refuse_listener();
        return {};
    }

    uint64_t count_write() noexcept {
        // Relaxed: written under the latch, and only compared by Batch::is_stale().
        const uint64_t count = writes_.load(std::memory_order_relaxed) + 1;
        writes_.store(count, std::memory_order_relaxed);
        return count;
    }

    void start_writing(OpenObject& opened, const Worker& worker) {
        opened.state.written = true;
        if (!opened.object().label.name.empty()) guard_against_drop(opened, worker);
    }
    [[gnu::noinline]] void guard_against_drop(OpenObject& opened, const Worker& worker);
    /// In the handler of the exception that has stopped a write.
    void take_back(size_t writes, Worker& worker) noexcept;
    Worker& any_worker() const noexcept;

    [[gnu::noinline]] void require_not_lost() const;
    void await_ending() const;
    [[noreturn]] void refuse_write(const OpenObject& opened) const;
    [[noreturn]] static void refuse_dropped();
    [[noreturn]] static void refuse_listener();
    [[noreturn, gnu::noinline]] void refuse_ended() const;
    [[gnu::noinline]] static Reads& start_reads(OpenObject& opened);

    /// Returns whether an iterator is open.
    bool shut_out_others() const noexcept;
    void commit_writes(Snapshot* successor, DeadBoxes& dead);
    [[gnu::noinline]] void commit_if_valid(Snapshot* successor, DeadBoxes& dead);
    // `validation` is null unless the transaction is serializable.
    void commit_now(Snapshot* successor, Validation* validation, DeadBoxes& dead);
    [[gnu::noinline]] void log_and_publish(Persistence& persistence, Snapshot* successor, Validation* validation,
                                           DeadBoxes& dead);
    template <class Commit>
    void publish(Snapshot* successor, Validation* validation, DeadBoxes& dead, Commit commit);
    [[gnu::noinline]] void roll_back_writes(DeadBoxes& dead) noexcept;

    Worker& home_;
    bool read_only_;
    bool serializable_ = false;
    bool notes_reads_ = false;
    bool is_stepped_out_ = false;         // of a batch: see BatchHost
    bool steps_aside_ = false;            // after its commit: see Worker::finish_committed()
    mutable uint32_t found_free_in_ = 0;  // a process generation: see require_not_lost()
    std::atomic<Phase> phase_{Phase::open};
    std::atomic<Lease*> more_leases_{nullptr};
    Stamp own_{Timestamp::origin};
    Snapshot snapshot_;
    std::atomic<ThreadIndex> holder_{nobody};
    uint64_t savepoint_ = 0;  // 0 outside of all; else a number that changes whenever one begins
    uint64_t savepoints_begun_ = 0;
    std::vector<std::pair<OpenObject*, OpenObject::State>> trail_;
    Records records_;                       // empty in memory
    std::vector<ReadObject> read_objects_;  // during a serializable commit
    OpenObjects objects_;
    mutable Latch latch_;
    std::atomic<uint32_t> leases_held_{1};
    Lease first_lease_;
};

inline TransactionState::Reading::Reading(TransactionState& transaction) {
    if (!transaction.read_only_) {
        turn_ = transaction.take_turn();
        if (transaction.phase_.load() != Phase::open) transaction.refuse_ended();
        return;
    }
    for (lease_ = &transaction.own_lease();; transaction.await_ending()) {
        lease_->reading.store(true);
        if (transaction.phase_.load() == Phase::open) [[likely]]
            return;
        lease_->reading.store(false);
    }
}

inline TransactionState::Reading::~Reading() {
    if (lease_ != nullptr) lease_->reading.store(false, std::memory_order_release);  // pairs with shut_out_others()
}

}  // namespace teseo::detail
