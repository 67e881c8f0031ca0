// The sizes of the engine's structures. `configure --enable-test` shrinks them, so that a few dozen writes reach
// every split, merge and conversion.
#pragma once

#include <cstddef>

namespace teseo::detail::geometry {

#ifdef TESEO_TINY
inline constexpr bool tiny = true;
#else
inline constexpr bool tiny = false;
#endif

inline constexpr size_t cache_line = 64;

// Blocks are about a page, so that reaching one costs about one TLB miss. They are an odd number of cache lines: at a
// power of two, all their headers would compete for the same few sets of each cache.

/// The block that holds one segment.
inline constexpr size_t segment_bytes = tiny ? 512 : 63 * cache_line;
/// How many unsorted rows a dense segment absorbs before it is sorted again.
inline constexpr size_t tail_rows = tiny ? 4 : 255;
/// Every so many sorted rows of edges, a segment notes the id of the destination.
inline constexpr size_t signpost_rows = tiny ? 8 : 64;
/// How many segments a rebalance spreads at once. Wider windows make a growing graph smaller and its inserts slower.
inline constexpr size_t window_segments = 2;

/// The block that holds one leaf, one bucket of a vertex table, or one page of vertex ids.
inline constexpr size_t directory_bytes = tiny ? 448 : 65 * cache_line;

/// The block that holds the traces of one segment.
inline constexpr size_t trace_bytes = 4 * cache_line;

/// A graph has at most 2 to the power of this many vertices.
inline constexpr unsigned vertex_bits = tiny ? 20 : 30;

/// After how many committed writes a thread looks which of them every snapshot sees.
inline constexpr size_t prune_batch = tiny ? 8 : 64;
/// How many committed writes a thread keeps waiting for that, before it visits their rows instead.
inline constexpr size_t most_unpruned = tiny ? 64 : 1U << 18U;
/// After how many writes of a thread it takes a snapshot that is still open to stay so for long.
inline constexpr size_t writes_until_old = tiny ? 16 : 1U << 17U;

}  // namespace teseo::detail::geometry

/// Inlines all that a function calls, for the paths on which every instruction counts. A test build does without, since
/// under a sanitizer that takes minutes to compile.
#ifdef TESEO_TINY
#define TESEO_FLATTEN
#else
#define TESEO_FLATTEN [[gnu::flatten]]
#endif
