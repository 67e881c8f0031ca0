#pragma once

#include <functional>
#include <iosfwd>
#include <type_traits>

#include "teseo/errors.hpp"
#include "teseo/statistics.hpp"
#include "teseo/transaction.hpp"

namespace teseo {

namespace detail {
class Engine;
}

/// A database in memory: a default graph, and any number of named graphs and tables. Thread-safe. It has one background
/// thread, which sleeps while there is nothing to tidy.
class Teseo {
public:
    Teseo();
    Teseo(const Teseo&) = delete;
    Teseo& operator=(const Teseo&) = delete;
    /// Never waits for other threads' transactions.
    ~Teseo();

    /// The transaction sees every commit that has returned, and no later one.
    Transaction start_transaction(bool read_only = false);

    /// Runs `body(transaction)` and commits. After a TransactionConflict it rolls back, waits a moment and runs the
    /// body again, for as long as it takes; after any other exception it rolls back and rethrows. Returns what the body
    /// does.
    template <class Body>
    std::invoke_result_t<Body, Transaction&> transact(Body&& body);

    /// Both do nothing: any thread may use a database, and may end at any time.
    void register_thread() noexcept {}
    void unregister_thread() noexcept {}

    // These three read the whole database. Writers may go on meanwhile.

    /// Verifies every structural invariant, and throws an Exception that names the first broken one.
    void check() const;
    /// Prints every leaf, segment, row and version, for people to read.
    void dump(std::ostream& out) const;
    Statistics statistics() const;

private:
    static void back_off(unsigned attempt);

    detail::Engine* engine_;
};

template <class Body>
std::invoke_result_t<Body, Transaction&> Teseo::transact(Body&& body) {
    using Result = std::invoke_result_t<Body, Transaction&>;
    for (unsigned attempt = 0;; back_off(attempt++)) {
        Transaction transaction = start_transaction();
        try {
            if constexpr (std::is_void_v<Result>) {
                std::invoke(body, transaction);
                transaction.commit();
                return;
            } else {
                Result result = std::invoke(body, transaction);
                transaction.commit();
                return std::forward<Result>(result);
            }
        } catch (const TransactionConflict&) {
            transaction.abandon();  // the body may have kept a copy
        } catch (...) {
            transaction.abandon();
            throw;
        }
    }
}

}  // namespace teseo
