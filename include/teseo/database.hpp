#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <type_traits>

#include "teseo/errors.hpp"
#include "teseo/options.hpp"
#include "teseo/statistics.hpp"
#include "teseo/transaction.hpp"

namespace teseo {

namespace detail {
/// Waits a moment after a conflict.
void back_off(unsigned attempt);
}  // namespace detail

/// A database: a default graph, and any number of named graphs and tables. Thread-safe. Its background threads sleep
/// while there is nothing to do.
///
/// In the child of a fork() it can be read as it was at that moment, and destroyed. It touches no file there, and a
/// write, checkpoint() or backup() throws a LogicalError.
class Teseo {
public:
    /// In memory only.
    Teseo();
    /// Loads the database in `options.path`, and keeps it there. Throws a StorageError, and changes no file, if that is
    /// damaged, too new, something else, or open already.
    explicit Teseo(const Options& options);
    Teseo(const Teseo&) = delete;
    Teseo& operator=(const Teseo&) = delete;
    /// Never waits for other threads' transactions. Those of a database on disk can still read, but commit no write.
    ~Teseo();

    /// The transaction sees every commit that has returned, and no later one.
    Transaction start_transaction(bool read_only = false);

    /// Runs `body(transaction)` and commits. After a TransactionConflict it rolls back, waits a moment and runs the
    /// body again, for as long as it takes; after any other exception it rolls back and rethrows. Returns what the body
    /// does.
    template <class Body>
    std::invoke_result_t<Body, Transaction&> transact(Body&& body);

    /// Returns true as soon as there is a commit that `seen` does not see, and false after the timeout. A transaction
    /// that has written nothing makes no commit. Throws a LogicalError if `seen` has ended, or is of another database.
    bool wait_for_commit(const Transaction& seen, std::chrono::milliseconds timeout);

    /// Both do nothing: any thread may use a database, and may end at any time.
    void register_thread() noexcept {}
    void unregister_thread() noexcept {}

    // These read the whole database. Writers may go on meanwhile.

    /// Writes a snapshot to disk and drops the log before it, as happens by itself when the log has grown. Every commit
    /// that has returned is then on disk. Does nothing in memory.
    void checkpoint();
    /// Writes a snapshot, as a database of its own, to a directory that is missing or empty. Throws a LogicalError if a
    /// table in memory has no Codec.
    void backup(const std::filesystem::path& directory);

    /// Verifies every structural invariant, and throws an Exception that names the first broken one.
    void check() const;
    /// Prints every leaf, segment, row and version, for people to read.
    void dump(std::ostream& out) const;
    Statistics statistics() const;

private:
    friend struct detail::Access;

    explicit Teseo(detail::Engine& engine) noexcept : engine_(&engine) {}

    detail::Engine* engine_;
};

template <class Body>
std::invoke_result_t<Body, Transaction&> Teseo::transact(Body&& body) {
    using Result = std::invoke_result_t<Body, Transaction&>;
    for (unsigned attempt = 0;; detail::back_off(attempt++)) {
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
