// Not part of the API: what the library hands to the loop in Iterator::edges().
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "teseo/detail/graph/rank_runs.hpp"

namespace teseo::detail {

/// What a scan of a whole graph lists. Vertices come as destinations.
enum class Whole : uint8_t { vertices, edges };

/// Validated copies of the next edges of one scan. The start of a Cursor.
struct Batch {
    /// An index past the end of the scan.
    static constexpr size_t beyond = SIZE_MAX;

    /// Whether the transaction has written since the batch was filled.
    bool is_stale() const noexcept {
        // Relaxed: the callback's own writes are in program order, and the refill takes the transaction's latch.
        return writes->load(std::memory_order_relaxed) != writes_seen;
    }

    const uint64_t* sources = nullptr;  ///< in a scan of all edges
    const uint64_t* destinations = nullptr;
    const uint64_t* weights = nullptr;  ///< the bits of doubles
    size_t size = 0;
    bool is_last = true;
    bool is_noted = false;  ///< the transaction is serializable, and has to hear how far the scan goes
    const std::atomic<uint64_t>* writes = nullptr;
    uint64_t writes_seen = 0;

    /// Or else `weights` go with these ranks, of one or more vertices, and stay good from one scan to the next.
    RankRun window;
    /// From `weights` to the stored weights of the next window. The loop prefetches one with each edge: asking for all
    /// at once would stall it.
    uintptr_t next_weights = 0;

    Batch* next_spare = nullptr;
};

inline double as_weight(const uint64_t& bits) noexcept {
    double weight = 0;
    std::memcpy(&weight, &bits, sizeof(weight));
    return weight;
}

}  // namespace teseo::detail
