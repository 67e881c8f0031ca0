#pragma once

#include <cstdint>

namespace teseo {

/// What a database holds and has done. Beside running writers, the figures are not of one instant.
struct Statistics {
    uint64_t memory_bytes = 0;  ///< arenas, indexes, versions and caches
    uint64_t cache_bytes = 0;   ///< the part of that which speeds up logical ids, and goes back when unused

    // For diagnosis: what these count may change with the engine's layout.
    uint64_t leaves = 0;
    uint64_t segments = 0;
    uint64_t dense_segments = 0;  ///< those with rows that are not sorted in yet
    uint64_t versions = 0;        ///< older states that are kept; an edge has one for each direction

    uint64_t commits = 0;    ///< of transactions that wrote, since it was opened
    uint64_t conflicts = 0;  ///< TransactionConflicts thrown

    uint64_t open_snapshots = 0;       ///< open transactions, of both kinds, and tags
    uint64_t oldest_snapshot_age = 0;  ///< how many commits the oldest of them does not see

    uint64_t torn_bytes = 0;          ///< at the end of the log, which opening has dropped
    uint64_t failed_checkpoints = 0;  ///< of those that start by themselves; checkpoint() tells why
};

}  // namespace teseo
