#pragma once

#include <algorithm>
#include <vector>

#include "mvcc/timestamp.hpp"

namespace teseo::detail {

/// The snapshots that were open at one moment, which decide what may be pruned. A horizon never becomes wrong, only
/// too careful: the snapshots that open later are all at or after its ceiling.
struct Horizon {
    std::vector<Timestamp> open;  ///< ascending, without repeats
    Timestamp ceiling = Timestamp::origin;
    Timestamp oldest_writer = Timestamp::origin;  ///< no read-write transaction is older

    /// No snapshot is older.
    Timestamp oldest() const noexcept { return open.empty() ? ceiling : std::min(open.front(), ceiling); }

    /// Whether a snapshot may lie in [from, to), and so see a state that held just then.
    bool needs(Timestamp from, Timestamp to) const noexcept {
        if (to > ceiling) return true;
        const auto first = std::ranges::lower_bound(open, from);
        return first != open.end() && *first < to;
    }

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
