// Not part of the API: the library's side of teseo/layer.hpp.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <type_traits>
#include <utility>

#include "teseo/detail/table/raw_table.hpp"
#include "teseo/detail/transaction/handle.hpp"

namespace teseo {
class Transaction;
}

namespace teseo::detail {

/// A point in a read-write transaction to go back to. While it lives, this thread has the transaction to itself.
class Savepoint {
public:
    explicit Savepoint(Handle handle);
    Savepoint(const Savepoint&) = delete;
    Savepoint& operator=(const Savepoint&) = delete;
    ~Savepoint();

    void roll_back() noexcept;

private:
    friend class TransactionState;

    Handle handle_;
    size_t writes_ = 0;
    size_t trail_ = 0;
    size_t logged_ = 0;
    bool outermost_ = false;
};

/// While it lives, a layer reads only for its own upkeep: nothing that a user learns depends on it. A serializable
/// transaction does not note those reads, and this thread has that to itself.
class Bookkeeping {
public:
    explicit Bookkeeping(const Transaction& transaction);
    Bookkeeping(const Bookkeeping&) = delete;
    Bookkeeping& operator=(const Bookkeeping&) = delete;
    ~Bookkeeping();

private:
    std::optional<Savepoint> turn_;
    TransactionState* state_ = nullptr;
    bool noted_before_ = false;
};

template <class Body>
std::invoke_result_t<Body> atomically(const Handle& transaction, Body&& body) {
    Savepoint savepoint(transaction);
    try {
        return std::invoke(std::forward<Body>(body));
    } catch (...) {
        savepoint.roll_back();
        throw;
    }
}

/// As layer::new_id(): the first of so many in a row.
uint64_t new_ids(const Transaction& transaction, uint64_t count);

void revert_table(RawTable& table, const Transaction& older);

}  // namespace teseo::detail
