#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/memstore/batch/batch_target.hpp"
#include "engine/memstore/batch/bulk_rows.hpp"
#include "teseo/detail/graph/bulk.hpp"
#include "teseo/edge.hpp"

namespace teseo::detail {

/// Adds the edges and their missing ends, in parallel and by writing each segment that gets a row anew.
/// Returns what it has added.
BulkCounts bulk_load(const BatchTarget& target, std::vector<WeightedEdge> edges, SelfLoop loop);
/// The same for edges whose ends are positions among `ids`, which ascend.
BulkCounts bulk_load(const BatchTarget& target, std::vector<uint64_t> ids, const RankedEdges& edges);

/// Removes those of the edges that are there, in parallel and with one visit to each segment. Returns their number.
uint64_t bulk_remove(const BatchTarget& target, std::vector<std::pair<uint64_t, uint64_t>> edges);

/// Returns the ids at the ends of `edges`, ascending, and replaces each end by its position among them. A self-loop
/// that stands for nothing is left as it is. Throws if an id is out of range. The meter counts each edge once.
std::vector<uint64_t> rank_ends(std::span<WeightedEdge> edges, SelfLoop loop, size_t threads, Meter& meter);

}  // namespace teseo::detail
