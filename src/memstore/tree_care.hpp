// What maintenance does to a tree. The caller holds the worker's latch, and no EpochGuard.
#pragma once

#include "memstore/tree.hpp"
#include "mvcc/worker.hpp"

namespace teseo::detail {

/// One round of maintenance.
struct Round {
    Worker& worker;      ///< the maintenance thread's, with a fresh horizon
    Timestamp released;  ///< Horizon::released_since() the round before
    bool patrol;         ///< visit the leaves that are being written to as well
};

template <class Layout>
struct TreeCare {
    /// Prunes, sorts, packs and merges the leaves that have gone quiet. Returns whether another round has work to do.
    static bool tend(Tree<Layout>& tree, const Round& round);

    /// Prunes every segment.
    static void prune_all(Tree<Layout>& tree, Worker& worker);

    /// Moves the segments out of the chunks that are being drained.
    static void evacuate(Tree<Layout>& tree, Worker& worker);
};

}  // namespace teseo::detail
