#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>

#include "api/engine.hpp"
#include "api/graph_view.hpp"
#include "api/lease.hpp"
#include "base/epoch.hpp"
#include "base/latch.hpp"
#include "teseo/errors.hpp"

namespace teseo::detail {

/// One transaction, shared by all its handles.
///
/// The calls on a read-write transaction take turns under its latch. Those on a read-only one run in parallel: each
/// raises a flag in its own thread's lease, and ending the transaction waits for the flags to fall.
class TransactionState {
public:
    enum class Ending { commit, rollback };

    /// Comes with one count on first_lease(), and deletes itself when the last count on any lease is given up.
    static TransactionState& begin(Engine& engine, bool read_only) { return *new TransactionState(engine, read_only); }

    TransactionState(const TransactionState&) = delete;
    TransactionState& operator=(const TransactionState&) = delete;

    bool is_read_only() const noexcept { return read_only_; }
    GraphView& graph() noexcept { return graph_; }
    /// Grows with each write that has an effect.
    const std::atomic<uint64_t>& writes() const noexcept { return writes_; }

    Lease& first_lease() noexcept { return first_lease_; }
    /// Counts one more handle, on the calling thread's lease if possible. `held` is one that has a count already.
    Lease& share(Lease& held) noexcept;
    void release(Lease& lease) noexcept;

    /// Throws if the transaction has ended.
    void open_iterator(Lease& lease);

    void require_open() const {
        if (phase_.load() != Phase::open) [[unlikely]]
            await_ending();
    }

    /// Returns `action(viewpoint)`, run in an EpochGuard while the transaction is sure to stay open.
    template <class Action>
    decltype(auto) read(Action&& action) {
        const Reading reading(*this);
        const EpochGuard guard;
        return action(viewpoint());
    }

    /// Returns `action(writer)`. If that throws, its writes are taken back.
    template <class Action>
    decltype(auto) write(Action&& action) {
        const std::scoped_lock lock(latch_);
        if (read_only_ || phase_.load() != Phase::open) [[unlikely]]
            refuse_write();
        Worker& worker = current_worker();
        const std::scoped_lock working(worker.latch());
        if (log_ == nullptr) log_ = WriteLog::create(worker.heap());
        const EpochGuard guard;
        // Relaxed: written under the latch, and only compared by Batch::is_stale().
        writes_.store(writes_.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
        const size_t before = log_->size();
        try {
            Writer writer{viewpoint(), *log_, worker};
            return action(writer);
        } catch (const TransactionConflict&) {
            ++worker.conflicts;
            log_->undo_to(before, worker.heap());
            throw;
        } catch (...) {
            log_->undo_to(before, worker.heap());
            throw;
        }
    }

    /// If it throws, the transaction is as it was.
    void end(Ending ending, Lease& caller);

private:
    enum class Phase : uint8_t { open, ending, committed, rolled_back };

    /// Keeps the transaction from ending.
    class Reading {
    public:
        explicit Reading(TransactionState& transaction);
        Reading(const Reading&) = delete;
        Reading& operator=(const Reading&) = delete;
        ~Reading();

    private:
        TransactionState& transaction_;
        Lease* lease_ = nullptr;  // null if the latch is held instead
    };

    TransactionState(Engine& engine, bool read_only);
    ~TransactionState();

    Viewpoint viewpoint() const noexcept {
        return {snapshot_.time(), log_ != nullptr ? &log_->commit_time() : nullptr};
    }
    Worker& current_worker() const {
        return home_.thread() == cached_thread_index ? home_ : engine_.timeline().worker();
    }
    Lease& own_lease() { return first_lease_.thread == cached_thread_index ? first_lease_ : find_or_add_lease(); }
    Lease& find_or_add_lease();

    void await_ending() const;
    [[noreturn]] void refuse_write() const;
    [[noreturn]] void refuse_ended() const;
    void shut_out_others();
    void commit_writes();
    void roll_back_writes() noexcept;

    Engine& engine_;
    Worker& home_;
    const bool read_only_;
    std::atomic<Phase> phase_{Phase::open};
    std::atomic<Lease*> more_leases_{nullptr};
    WriteLog* log_ = nullptr;
    std::atomic<uint64_t> writes_{0};
    GraphView graph_;
    Snapshot snapshot_;
    mutable Latch latch_;
    std::atomic<uint32_t> leases_held_{1};
    Lease first_lease_;
};

inline TransactionState::Reading::Reading(TransactionState& transaction) : transaction_(transaction) {
    if (!transaction.read_only_) {
        std::unique_lock lock(transaction.latch_);
        if (transaction.phase_.load() != Phase::open) transaction.refuse_ended();
        lock.release();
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
    if (lease_ != nullptr) {
        lease_->reading.store(false, std::memory_order_release);  // pairs with shut_out_others()
    } else {
        transaction_.latch_.unlock();
    }
}

}  // namespace teseo::detail
