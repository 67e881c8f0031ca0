// What maintenance does to a tree. The caller holds the worker's latch, and no EpochGuard.
#pragma once

#include <algorithm>
#include <functional>

#include "engine/memstore/tree/tree.hpp"
#include "engine/mvcc/worker.hpp"

namespace teseo::detail {

/// One round of maintenance.
struct Round {
    Worker& worker;      ///< the maintenance thread's, with a fresh horizon
    Timestamp released;  ///< Horizon::released_since() the round before
    bool patrol;         ///< visit the leaves that are being written to as well
    bool gives_way;      ///< while crews have all cores, quiet leaves wait for a later round
    mutable bool has_given_way = false;
};

/// What a round has left to do.
struct Leftover {
    bool again = false;                         ///< the next round has work
    Timestamp newest_kept = Timestamp::origin;  ///< a round that releases anything before this has work

    Leftover& operator|=(const Leftover& other) noexcept {
        again |= other.again;
        newest_kept = std::max(newest_kept, other.newest_kept);
        return *this;
    }
};

template <class Layout>
struct TreeCare {
    /// Prunes, sorts, packs and merges the leaves that have gone quiet, and tends the journal.
    static Leftover tend(Tree<Layout>& tree, const Round& round);

    /// Prunes every segment, and then calls `visit(segment)` while it is still locked.
    static void prune_all(Tree<Layout>& tree, Worker& worker,
                          const std::function<void(const Segment<typename Layout::Code>&)>& visit);

    /// Moves the segments out of the chunks that are being drained.
    static void evacuate(Tree<Layout>& tree, Worker& worker);
};

}  // namespace teseo::detail
