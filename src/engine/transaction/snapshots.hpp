// What the calls that compare snapshots ask of them.
#pragma once

#include "engine/transaction/transaction_state.hpp"
#include "teseo/detail/transaction/handle.hpp"

namespace teseo::detail {

inline void require_snapshot(const Handle& handle) {
    const TransactionState& transaction = handle.transaction();
    transaction.require_open();
    if (!transaction.is_read_only())
        throw LogicalError("a snapshot is needed, but the transaction is not read-only: use start_transaction(true)");
}

/// For two open snapshots, and what each shows.
inline void require_same(const Handle& one, const StoredObject* shown, const Handle& other, const StoredObject* also) {
    if (&one.transaction().engine() != &other.transaction().engine())
        throw LogicalError(
            "the two snapshots are of different databases; a view goes only with those that come from it by at()");
    if (shown != also) {
        throw LogicalError(
            "the two snapshots show different graphs or tables; one that has been dropped and created anew is another");
    }
}

}  // namespace teseo::detail
