#include "teseo/transaction.hpp"

#include "engine/transaction/transaction_state.hpp"

namespace teseo {

using detail::TransactionState;

Transaction::Transaction(TransactionState& state) noexcept
    : Graph(detail::Handle(state.first_lease()), state.objects().default_graph(), true) {}

Transaction detail::Access::adopt(TransactionState& state) noexcept { return Transaction(state); }

Transaction detail::Access::transaction_of(const Graph& graph) {
    return Transaction(Graph(graph.handle_, graph.handle_.transaction().objects().default_graph(), true));
}

void Transaction::commit() { handle_.transaction().end(TransactionState::Ending::commit); }

void Transaction::rollback() { handle_.transaction().end(TransactionState::Ending::rollback); }

bool Transaction::is_read_only() const {
    const TransactionState& transaction = handle_.transaction();
    transaction.require_open();
    return transaction.is_read_only();
}

}  // namespace teseo
