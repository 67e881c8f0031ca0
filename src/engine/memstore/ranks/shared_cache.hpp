// Keeps what one snapshot has computed for the next ones, which share it or patch it, and gives it back when nobody
// comes.
#pragma once

#include <algorithm>
#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "engine/base/fork.hpp"
#include "engine/mvcc/journal.hpp"
#include "engine/mvcc/timeline.hpp"

namespace teseo::detail {

using Deadline = std::chrono::steady_clock::time_point;

/// An open snapshot that asks for something that is computed from one tree.
struct Demand {
    const Timeline& timeline;
    Timestamp time;
    Timestamp version;  ///< the commit that last changed what the value is computed from
    Journal* journal;   ///< the tree's; null if that has nothing that would be worth patching
};

/// One value, and a bookmark in the journal that leads from it to any other. Thread-safe; every call needs an
/// EpochGuard.
///
/// A Value has bytes(), and most_changes(): with more, patching it is no faster than starting anew. Its Memory has
/// spare() and trim().
template <class Value, class Memory>
class SharedCache {
public:
    /// The value of another snapshot, or null; and the changes that lead from there to the one that asks.
    struct Basis {
        std::shared_ptr<Value> value;
        std::vector<NetChange> changes;
    };

    const std::shared_ptr<Memory>& memory() const noexcept { return memory_; }

    // These two do not wait for a value that is being made.

    /// The value for `version`, or null.
    std::shared_ptr<Value> find(Timestamp version) {
        const std::unique_lock lock(mutex_, std::try_to_lock);
        if (!lock || version != version_) return nullptr;
        used_ = true;
        return value_;
    }
    bool is_empty() const {
        const std::unique_lock lock(mutex_, std::try_to_lock);
        return lock && !value_;
    }

    /// About how many changes get() would patch in; nothing if it would start anew. It does not wait either.
    std::optional<size_t> backlog(const Demand& demand) const {
        const std::unique_lock lock(mutex_, std::try_to_lock);
        return lock ? changes_for(demand) : std::nullopt;
    }

    /// Null if there are more than `most` changes.
    Basis basis_for(const Demand& demand, size_t most) {
        const std::scoped_lock lock(mutex_);
        return find_basis(demand, most);
    }

    /// The value for the demand, from `make(basis)` if need be. Others wait meanwhile, since they will mostly want the
    /// same.
    template <class Make>
    std::shared_ptr<Value> get(const Demand& demand, Make make) {
        std::unique_lock lock(mutex_);
        Basis basis = find_basis(demand, SIZE_MAX);
        if (value_ && demand.version == version_) return value_;
        if (value_ && demand.version < version_) {
            lock.unlock();
            return make(std::move(basis));
        }
        drop();  // first, so that its memory can go to the new one
        std::shared_ptr<Value> made = make(std::move(basis));
        if (demand.journal != nullptr) bookmark_.emplace(*demand.journal, demand.time);
        version_ = demand.version;
        return value_ = std::move(made);
    }

    /// Gives back what has been unused for long, or is too far behind. Returns when to call again. A value that is held
    /// sets no deadline: maintenance hears of a transaction's end.
    Deadline expire(Deadline now) noexcept {
        const std::unique_lock lock(mutex_, std::try_to_lock);
        if (!lock) return now + keep_spare;
        const bool held = value_.use_count() > 1;
        if (std::exchange(used_, held)) unused_since_ = now;
        const bool behind =
            bookmark_ && bookmark_->journal().count(bookmark_->time(), Timestamp::never) > value_->most_changes();
        if (behind || now >= unused_since_ + keep_unused) drop();
        const Deadline next = value_ && !held ? unused_since_ + keep_unused : Deadline::max();

        const size_t spare = memory_->spare();
        if (spare != std::exchange(spare_seen_, spare)) spare_since_ = now;
        if (spare != 0 && now < spare_since_ + keep_spare) return std::min(next, spare_since_ + keep_spare);
        memory_->trim();
        spare_seen_ = 0;
        return next;
    }

    /// Whether there is nothing to expire, nor a value out whose memory will come back.
    bool is_idle() const noexcept { return memory_.use_count() == 1 && memory_->spare() == 0; }

    size_t bytes() const {
        const std::scoped_lock lock(mutex_);
        return memory_->spare() + (value_ ? value_->bytes() : 0);
    }

private:
    static constexpr std::chrono::milliseconds keep_unused{geometry::tiny ? 300 : 10'000};
    static constexpr std::chrono::milliseconds keep_spare{geometry::tiny ? 100 : 1'000};

    std::optional<size_t> changes_for(const Demand& demand) const {
        assert_in_epoch();
        if (value_ && demand.version == version_) return 0;
        if (!bookmark_ || demand.journal == nullptr) return std::nullopt;
        demand.timeline.record_commits(std::max(bookmark_->time(), demand.time));
        const size_t changes = demand.journal->count(bookmark_->time(), demand.time);
        return changes <= value_->most_changes() ? std::optional(changes) : std::nullopt;
    }

    Basis find_basis(const Demand& demand, size_t most) {
        used_ = true;
        if (demand.version == version_) return {value_, {}};
        if (const std::optional<size_t> count = changes_for(demand); !count || *count > most) return {};
        std::optional<std::vector<NetChange>> changes = demand.journal->changes(bookmark_->time(), demand.time);
        return changes ? Basis{value_, std::move(*changes)} : Basis{};
    }

    void drop() noexcept {
        bookmark_.reset();
        value_.reset();
    }

    const std::shared_ptr<Memory> memory_ = std::make_shared<Memory>();
    mutable std::mutex mutex_;
    std::shared_ptr<Value> value_;
    std::optional<Journal::Bookmark> bookmark_;  // only with a value
    Timestamp version_ = Timestamp::origin;
    bool used_ = false;
    size_t spare_seen_ = 0;
    Deadline unused_since_;
    Deadline spare_since_;
};

}  // namespace teseo::detail
