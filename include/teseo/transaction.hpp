#pragma once

#include "teseo/detail/handle.hpp"
#include "teseo/graph.hpp"

namespace teseo {

/// A transaction under snapshot isolation, and its view of the database's graph.
///
/// Copies are handles on the same transaction, and may be used from several threads at once: in parallel if it is
/// read-only, else one call at a time. When the last handle goes, be it a Transaction, a Graph or an Iterator, an open
/// transaction rolls back. A handle may outlive its database, and keeps the data in memory until it goes.
class Transaction : public Graph {
public:
    /// Makes all writes visible, at once, to every transaction that starts afterwards. It never conflicts.
    ///
    /// This and rollback() throw a LogicalError if the transaction has ended or has an open iterator.
    void commit();
    void rollback();
    /// The same as rollback().
    void roll_back() { rollback(); }

    bool is_read_only() const;

private:
    friend class Teseo;

    explicit Transaction(detail::TransactionState& state) noexcept;
    /// Rolls back if that is possible.
    void abandon() noexcept;
};

}  // namespace teseo
