#include "teseo/layer.hpp"

#include "engine/transaction/transaction_state.hpp"

namespace teseo {

using detail::Access;
using detail::TransactionState;

detail::Savepoint::Savepoint(Handle handle) : handle_(std::move(handle)) {
    handle_.transaction().begin_savepoint(*this);
}

detail::Savepoint::~Savepoint() { handle_.transaction().end_savepoint(*this); }

void detail::Savepoint::roll_back() noexcept { handle_.transaction().roll_back_to(*this); }

detail::Bookkeeping::Bookkeeping(const Transaction& transaction) {
    const Handle& handle = Access::handle<Graph>(transaction);
    if (!handle.transaction().is_serializable()) return;
    turn_.emplace(handle);
    state_ = &handle.transaction();
    noted_before_ = state_->set_notes_reads(false);
}

detail::Bookkeeping::~Bookkeeping() {
    if (state_ != nullptr) state_->set_notes_reads(noted_before_);
}

Transaction layer::commit_to_snapshot(Transaction& transaction) {
    TransactionState& state = Access::handle<Graph>(transaction).transaction();
    TransactionState& successor = TransactionState::begin_unopened(state, true);
    Transaction snapshot = Access::adopt(successor);
    state.end(TransactionState::Ending::commit, &successor);
    return snapshot;
}

Transaction layer::snapshot_of(const Transaction& transaction) {
    TransactionState& state = Access::handle<Graph>(transaction).transaction();
    TransactionState& twin = TransactionState::begin_unopened(state, true);
    Transaction snapshot = Access::adopt(twin);
    state.share_snapshot(twin.snapshot());
    return snapshot;
}

Transaction layer::start_beside(const Transaction& other) {
    TransactionState& state = TransactionState::begin_unopened(Access::handle<Graph>(other).transaction(), false);
    Transaction transaction = Access::adopt(state);
    state.engine().require_not_read_only();
    state.engine().timeline().worker().open(state.snapshot(), true);
    return transaction;
}

uint64_t detail::new_ids(const Transaction& transaction, uint64_t count) {
    TransactionState& state = Access::handle<Graph>(transaction).transaction();
    state.require_writable();
    return state.engine().new_ids(count);
}

uint64_t layer::new_id(const Transaction& transaction) { return detail::new_ids(transaction, 1); }

layer::Space::Space(Transaction transaction, std::string_view owner, std::string_view name)
    : transaction_(std::move(transaction)), owner_(owner), name_(name) {
    if (owner.empty()) throw LogicalError("a layer needs a name of its own");
}

bool layer::Space::contains(std::string_view part) const { return Access::contains(transaction_, at(part)); }

}  // namespace teseo
