#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "engine/mvcc/timestamp.hpp"

namespace teseo::detail {

/// The snapshots that were open at one moment, which decide what may be pruned. A horizon never becomes wrong, only
/// too careful: the snapshots that open later are all at or after its ceiling.
struct Horizon {
    std::vector<Timestamp> open;  ///< ascending, without repeats
    Timestamp ceiling = Timestamp::origin;
    Timestamp oldest_writer = Timestamp::origin;  ///< no read-write transaction is older

    /// No snapshot is older.
    Timestamp oldest() const noexcept { return open.empty() ? ceiling : std::min(open.front(), ceiling); }

    /// No snapshot from `time` on is older.
    Timestamp oldest_from(Timestamp time) const noexcept {
        const auto next = std::ranges::lower_bound(open, time);
        return next == open.end() ? ceiling : std::min(*next, ceiling);
    }

    /// The time that follows the newest snapshot before `time`, or `Timestamp::origin` if there is none.
    Timestamp after_newest_before(Timestamp time) const noexcept {
        const auto next = std::ranges::lower_bound(open, time);
        return next == open.begin() ? Timestamp::origin : Timestamp{static_cast<uint64_t>(next[-1]) + 1};
    }

    /// Whether a snapshot may lie in [from, to), and so see a state that held just then.
    bool needs(Timestamp from, Timestamp to) const noexcept { return Sweep(*this).needs(from, to); }

    /// needs() for a series of intervals whose starts never fall. Each search begins where the last one ended.
    class Sweep {
    public:
        explicit Sweep(const Horizon& horizon) noexcept : rest_(horizon.open), ceiling_(horizon.ceiling) {}

        bool needs(Timestamp from, Timestamp to) noexcept {
            if (to > ceiling_) return true;
            if (rest_.empty() || rest_.back() < from) return false;
            if (rest_.front() < from) rest_ = rest_.subspan(1);
            if (rest_.front() < from) rest_ = {std::ranges::lower_bound(rest_, from), rest_.end()};
            return rest_.front() < to;
        }

    private:
        std::span<const Timestamp> rest_;
        Timestamp ceiling_;
    };

    /// The time from which versions that `earlier` had to keep may now go; `Timestamp::never` if nothing has changed.
    Timestamp released_since(const Horizon& earlier) const noexcept {
        const auto closed = std::ranges::mismatch(earlier.open, open).in1;
        const Timestamp by_closing = closed != earlier.open.end() ? *closed : Timestamp::never;
        const Timestamp by_clock = ceiling != earlier.ceiling ? earlier.ceiling : Timestamp::never;
        const Timestamp by_writers = oldest_writer != earlier.oldest_writer ? earlier.oldest_writer : Timestamp::never;
        return std::min({by_closing, by_clock, by_writers});
    }
};

}  // namespace teseo::detail
