#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "teseo/detail/transaction/attempts.hpp"
#include "teseo/errors.hpp"
#include "teseo/options.hpp"
#include "teseo/statistics.hpp"
#include "teseo/transaction.hpp"

namespace teseo {

/// A database: a default graph, and any number of named graphs and tables. Thread-safe. All databases of a process
/// share their background threads, which sleep while there is nothing to do.
///
/// In the child of a fork() it can be read as it was at that moment, and destroyed. It touches no file there, and a
/// write, checkpoint() or backup() throws a LogicalError.
class Teseo {
public:
    struct Tag {
        using Time = std::chrono::time_point<std::chrono::system_clock, std::chrono::nanoseconds>;

        std::string name;
        Time time;  ///< of the tagging
    };

    /// In memory only.
    Teseo();
    /// Loads the database in `options.path`, and keeps it there. Throws a StorageError, and changes no file, if that is
    /// damaged, too new, something else, or open for writing already while this is not read-only.
    explicit Teseo(const Options& options);
    Teseo(const Teseo&) = delete;
    Teseo& operator=(const Teseo&) = delete;
    /// Closes it. No other thread may be in a call on this object.
    ~Teseo();

    /// Puts all commits on disk, and gives up the directory: when it returns or throws, the files are final and free.
    /// It throws a StorageError if the last commits could not be written. A second call does nothing.
    ///
    /// It waits for a commit, checkpoint(), backup() or refresh() that is under way, and wakes wait_for_commit(). Those
    /// calls, and starting a transaction, are a LogicalError from then on. It never waits for a transaction to end.
    /// One that is open can still read, but if the database is on disk, its commit throws a StorageError.
    void close();

    /// The transaction sees every commit that has returned, and no later one.
    Transaction start_transaction(bool read_only = false);
    /// A read-write one.
    Transaction start_transaction(Isolation isolation);

    /// Runs `body(transaction)` and commits. After a TransactionConflict it rolls back, waits a moment and runs the
    /// body again; after any other exception it rolls back and rethrows. Returns what the body does.
    ///
    /// Against other calls of transact(), a body commits within 32 attempts: they wait while it has its turn. Against a
    /// transaction from start_transaction(), it tries for as long as it takes.
    template <class Body>
    std::invoke_result_t<Body, Transaction&> transact(Isolation isolation, Body&& body);
    template <class Body>
    std::invoke_result_t<Body, Transaction&> transact(Body&& body) {
        return transact(Isolation::snapshot, std::forward<Body>(body));
    }

    /// For a read-only database: takes in, as one commit, what its writer has stored since the last time. Returns
    /// whether there was anything, which in any other database there never is. Open transactions go on seeing what they
    /// did. If it throws a StorageError, the database is as it was.
    bool refresh();

    /// Returns true as soon as there is a commit that `seen` does not see, and false after the timeout. A transaction
    /// that has written nothing makes no commit. Throws a LogicalError if `seen` has ended, or is of another database.
    bool wait_for_commit(const Transaction& seen, std::chrono::milliseconds timeout);

    // A tag keeps a version of the whole database under a name of 1 to 1,024 bytes, also across restarts, for readers
    // and in backups. A name that is taken, or missing, is a LogicalError. See docs/using/versions.md.

    /// The newest version. The tag is on disk when this returns, with all commits before it.
    void tag(std::string_view name);
    /// That of a read-only transaction. On disk this takes a checkpoint, unless it is the newest or has a tag already.
    void tag(std::string_view name, const Transaction& snapshot);
    /// A read-only transaction on that version.
    Transaction tagged(std::string_view name);
    /// Oldest version first.
    std::vector<Tag> tags() const;
    /// Transactions that are open on it go on.
    void untag(std::string_view name);

    /// Both do nothing: any thread may use a database, and may end at any time.
    void register_thread() noexcept {}
    void unregister_thread() noexcept {}

    // These read the whole database. Writers may go on meanwhile.

    /// Writes a snapshot to disk and drops the log before it, as happens by itself when the log has grown. Every commit
    /// that has returned is then on disk. Does nothing in memory, and is a LogicalError if the database is read-only.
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
std::invoke_result_t<Body, Transaction&> Teseo::transact(Isolation isolation, Body&& body) {
    using Result = std::invoke_result_t<Body, Transaction&>;
    for (detail::Attempts attempts(*engine_, isolation);; attempts.retry()) {
        Transaction& transaction = attempts.transaction();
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
            continue;
        } catch (...) {
            attempts.abandon();  // the body may have kept a copy
            throw;
        }
    }
}

}  // namespace teseo
