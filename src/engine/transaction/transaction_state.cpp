#include "engine/transaction/transaction_state.hpp"

#include <exception>

#include "engine/base/geometry.hpp"
#include "engine/base/guest.hpp"
#include "engine/memstore/refusals.hpp"

namespace teseo::detail {
namespace {

/// On a cache line of its own, since that is the point of a lease.
struct alignas(geometry::cache_line) SeparateLease : Lease {
    using Lease::Lease;
};

}  // namespace

TransactionState::TransactionState(Engine& engine, Worker& home, bool read_only, bool opens)
    : Opener(engine),
      home_(home),
      read_only_(read_only),
      objects_(engine.catalog().default_graph(), *this),
      first_lease_(*this, this_thread_index()) {
    first_lease_.handles.store(1, std::memory_order_relaxed);  // no other thread knows of it yet
    if (opens) home_.open(snapshot_, !read_only);
    Engine::pin(home_);
}

TransactionState::~TransactionState() {
    for (Lease* lease = more_leases_.load(); lease != nullptr;) {
        delete static_cast<SeparateLease*>(std::exchange(lease, lease->next));
    }
}

void TransactionState::retire() noexcept {
    if (phase_.load() == Phase::open) {
        DeadBoxes dead;
        if (write_list_ != nullptr) roll_back_writes(dead);
    }
    snapshot_.close();
    const bool only_here = home_.thread() == cached_thread_index && first_lease_.thread == cached_thread_index &&
                           more_leases_.load() == nullptr;
    if (!only_here || home_.spare || !objects_.renew()) {
        delete this;
        return;
    }
    // Relaxed: no other thread knows of it any more.
    first_lease_.handles.store(1, std::memory_order_relaxed);
    leases_held_.store(1, std::memory_order_relaxed);
    steps_aside_ = false;
    if (serializable_) [[unlikely]] {
        serializable_ = notes_reads_ = false;
        if (const std::unique_ptr<Reads>& reads = objects_.default_graph().reads) reads->clear();
    }
    own_ = Stamp(Timestamp::origin);
    records_.clear();
    home_.spare.reset(this);
}

void TransactionState::share_snapshot(Snapshot& twin) {
    const Reading reading(*this);
    twin.open_as(snapshot_);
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

TESEO_FLATTEN void TransactionState::release(Lease& lease) noexcept {
    // The only handle of all cannot be copied meanwhile, so most transactions end without a read-modify-write.
    const bool only = lease.handles.load() == 1 && more_leases_.load() == nullptr;
    if (!only && (--lease.handles != 0 || --leases_held_ != 0)) return;
    Engine& engine = engine_;
    Worker& home = home_;
    retire();
    engine.maintenance().wake();  // for the caches that the objects have let go of, too
    engine.unpin(home);
}

void TransactionState::open_iterator(Lease& lease) {
    for (;; await_ending()) {
        ++lease.iterators;
        if (phase_.load() == Phase::open) return;
        --lease.iterators;
    }
}

/// A thread that is ending the transaction may have passed this lease. It must find the other iterator still open.
void TransactionState::copy_iterator(Lease& lease) noexcept {
    ++lease.iterators;
    if (phase_.load() != Phase::open && !engine_.is_inherited()) const std::scoped_lock wait(latch_);
}

/// In the child of a fork. No thread here takes the latch before it has passed this, so whoever else holds it is lost.
void TransactionState::require_not_lost() const {
    static constinit RestartableMutex mutex;
    const std::scoped_lock lock(mutex);
    if (found_free_in_ == process_generation()) return;
    if (holder_.load() != cached_thread_index && !std::unique_lock(latch_, std::try_to_lock))
        throw LogicalError("another thread was using the transaction when the process forked");
    found_free_in_ = process_generation();
}

/// Returns only if the attempt to end the transaction has failed.
void TransactionState::await_ending() const {
    if (engine_.is_inherited()) require_not_lost();
    const std::scoped_lock lock(latch_);
    if (phase_.load() != Phase::open) refuse_ended();
}

void TransactionState::refuse_write(const OpenObject& opened) const {
    if (phase_.load() != Phase::open) refuse_ended();
    if (const auto* graph = dynamic_cast<const OpenGraph*>(&opened); graph != nullptr && graph->derivation)
        throw LogicalError("a view is read-only: write to the graph that it is of");
    if (read_only_) throw LogicalError("the transaction is read-only");
    if (!opened.state.exists) refuse_dropped();
    const Label& label = opened.object().label;
    throw LogicalError("'" + label.name + "' belongs to a " + label.owner + ", and can be written only through that");
}

void TransactionState::refuse_dropped() {
    throw LogicalError("the graph or table has been dropped, or its creation taken back");
}

void TransactionState::refuse_ended() const {
    throw LogicalError(phase_.load() == Phase::committed ? "the transaction has already been committed"
                                                         : "the transaction has already been rolled back");
}

/// The other half is in Transaction::drop().
void TransactionState::guard_against_drop(OpenObject& opened, const Worker& worker) {
    StoredObject& object = opened.object();
    opened.badge = object.census.enter(worker.thread());
    if (!object.ever_dropped.load()) return;
    const EpochGuard guard;
    const Catalog& catalog = engine_.catalog();
    if (catalog.names().read(catalog.key_of(object.label.name, object.label.part), viewpoint()).contested) {
        refuse::contested_name(object.label.name);
    }
}

void TransactionState::take_back(size_t writes, Worker& worker) noexcept {
    try {
        throw;
    } catch (const TransactionConflict&) {
        ++worker.conflicts;
    } catch (...) {  // NOLINT(bugprone-empty-catch): the caller passes it on
    }
    const EpochGuard guard;
    write_list_->undo_to(writes, worker.heap());
}

Reads& TransactionState::start_reads(OpenObject& opened) { return *(opened.reads = std::make_unique<Reads>()); }

Worker& TransactionState::any_worker() const noexcept {
    try {
        return current_worker();
    } catch (const std::exception&) {
        return home_;  // any will do, under its latch
    }
}

void TransactionState::BatchHost::step_out(const std::function<void()>& listen) {
    const ScopedValue stepped_out(transaction_.is_stepped_out_, true);
    const ThreadIndex holder = transaction_.holder_.exchange(worker_.thread());
    worker_.latch().unlock();
    const AtExit back([&] {
        worker_.latch().lock();
        transaction_.holder_.store(holder);
    });
    listen();
}

void TransactionState::refuse_listener() {
    throw LogicalError("a progress function cannot use the transaction whose batch it hears of");
}

void TransactionState::begin_savepoint(Savepoint& savepoint) {
    const ThreadIndex thread = this_thread_index();
    std::unique_lock turn = take_turn();
    if (read_only_ || phase_.load() != Phase::open) refuse_write(objects_.default_graph());
    savepoint.writes_ = rows_written();
    savepoint.trail_ = trail_.size();
    savepoint.logged_ = records_.bytes.size();
    savepoint.outermost_ = turn.release() != nullptr;
    savepoint_ = ++savepoints_begun_;
    holder_.store(thread, std::memory_order_relaxed);  // see take_turn()
}

void TransactionState::save(OpenObject& opened) {
    if (opened.state.savepoint == savepoint_) return;
    trail_.emplace_back(&opened, opened.state);
    opened.state.savepoint = savepoint_;
}

void TransactionState::roll_back_to(const Savepoint& savepoint) noexcept {
    Worker& worker = any_worker();
    const std::scoped_lock working(worker.latch());
    const EpochGuard guard;
    count_write();
    if (write_list_ != nullptr) write_list_->undo_to(savepoint.writes_, worker.heap());
    records_.bytes.resize(savepoint.logged_);
    for (; trail_.size() > savepoint.trail_; trail_.pop_back()) trail_.back().first->restore(trail_.back().second);
    engine_.maintenance().wake();  // for the dead boxes, as the transaction may stay open for long
}

void TransactionState::end_savepoint(const Savepoint& savepoint) noexcept {
    if (!savepoint.outermost_) return;
    trail_.clear();
    savepoint_ = 0;
    holder_.store(nobody, std::memory_order_relaxed);  // see take_turn()
    latch_.unlock();
}

}  // namespace teseo::detail
