#include "api/transaction_state.hpp"

#include <exception>
#include <utility>

namespace teseo::detail {
namespace {

/// On a cache line of its own, since that is the point of a lease.
struct alignas(geometry::cache_line) SeparateLease : Lease {
    using Lease::Lease;
};

}  // namespace

TransactionState::TransactionState(Engine& engine, bool read_only)
    : engine_(engine),
      home_(engine.timeline().worker()),
      read_only_(read_only),
      graph_(engine.graph()),
      first_lease_(*this, home_.thread()) {
    first_lease_.handles.store(1, std::memory_order_relaxed);  // no other thread knows of it yet
    Engine::pin(home_);
    home_.open(snapshot_, !read_only);
}

TransactionState::~TransactionState() {
    if (phase_.load() == Phase::open) {
        roll_back_writes();
        snapshot_.close();
    }
    for (Lease* lease = more_leases_.load(); lease != nullptr;) {
        delete static_cast<SeparateLease*>(std::exchange(lease, lease->next));
    }
    graph_.release_caches();
    engine_.maintenance().wake();
    engine_.unpin(home_);
}

Lease& TransactionState::find_or_add_lease() {
    const ThreadIndex thread = this_thread_index();
    for (Lease* lease = more_leases_.load(); lease != nullptr; lease = lease->next) {
        if (lease->thread == thread) return *lease;
    }
    if (first_lease_.thread == thread) return first_lease_;
    Lease* lease = new SeparateLease(*this, thread);
    for (lease->next = more_leases_.load(); !more_leases_.compare_exchange_weak(lease->next, lease);) {
    }
    return *lease;
}

Lease& TransactionState::share(Lease& held) noexcept {
    Lease* lease = &held;
    try {
        if (held.thread != cached_thread_index) lease = &own_lease();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): sharing `held` is only slower
    }
    if (lease->handles++ == 0) ++leases_held_;
    return *lease;
}

void TransactionState::release(Lease& lease) noexcept {
    if (--lease.handles == 0 && --leases_held_ == 0) delete this;
}

void TransactionState::open_iterator(Lease& lease) {
    for (;; await_ending()) {
        ++lease.iterators;
        if (phase_.load() == Phase::open) return;
        --lease.iterators;
    }
}

/// Returns only if the attempt to end the transaction has failed.
void TransactionState::await_ending() const {
    const std::scoped_lock lock(latch_);
    if (phase_.load() != Phase::open) refuse_ended();
}

void TransactionState::refuse_write() const {
    if (phase_.load() != Phase::open) refuse_ended();
    throw LogicalError("the transaction is read-only");
}

void TransactionState::refuse_ended() const {
    throw LogicalError(phase_.load() == Phase::committed ? "the transaction has already been committed"
                                                         : "the transaction has already been rolled back");
}

void TransactionState::end(Ending ending, Lease& caller) {
    const std::scoped_lock lock(latch_);
    if (phase_.load() != Phase::open) refuse_ended();
    phase_.store(Phase::ending);
    try {
        shut_out_others();
        if (ending == Ending::commit && log_ != nullptr && log_->size() != 0) commit_writes();
    } catch (...) {
        phase_.store(Phase::open);
        throw;
    }
    roll_back_writes();
    snapshot_.close();
    // Release: pairs with the loads of the phase, which look no further once they see that it has ended.
    phase_.store(ending == Ending::commit ? Phase::committed : Phase::rolled_back, std::memory_order_release);

    // Another handle may be in the inline part of Graph::degree(), which raises no flag.
    graph_.detach_runs();
    if (more_leases_.load() == nullptr && caller.handles.load() == 1) graph_.release_caches();
    engine_.maintenance().wake();
}

/// The phase is `ending`, so a reader or an iterator that is not seen here will see that, and wait.
void TransactionState::shut_out_others() {
    const auto shut_out = [](const Lease& lease) {
        if (lease.iterators.load() != 0) throw LogicalError("the transaction has an open iterator: close it first");
        for (SpinWait spinner; lease.reading.load();) spinner.pause();
    };
    shut_out(first_lease_);
    for (const Lease* lease = more_leases_.load(); lease != nullptr; lease = lease->next) shut_out(*lease);
}

void TransactionState::commit_writes() {
    Worker& worker = current_worker();
    const std::scoped_lock working(worker.latch());
    {
        CensusLog::Entry census = engine_.graph().store.census().prepare(worker.thread(), worker.horizon());
        census.record(engine_.timeline().commit(*log_), graph_.change());
    }
    snapshot_.close();
    worker.finish_committed(*std::exchange(log_, nullptr));
}

void TransactionState::roll_back_writes() noexcept {
    if (log_ == nullptr) return;
    Worker* worker = &home_;
    try {
        worker = &current_worker();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): any worker will do, under its latch
    }
    const std::scoped_lock working(worker->latch());
    worker->finish_rolled_back(*std::exchange(log_, nullptr));
}

}  // namespace teseo::detail
