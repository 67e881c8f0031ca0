// Graph::insert_edges() and Graph::remove_edges().
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "engine/memstore/batch/batch_target.hpp"
#include "teseo/detail/graph/bulk.hpp"

namespace teseo::detail {

using EdgeEnds = std::pair<uint64_t, uint64_t>;

/// Returns what it has added. It finds out whether repeats differ only for a loader.
BulkCounts insert_batch(const BatchTarget& target, std::vector<WeightedEdge> edges, std::optional<SelfLoop> loader);

/// Whether so many new rows are best sorted and merged into the segments.
bool is_bulk_load(const BatchTarget& target, size_t edges) noexcept;

/// For distinct edges that the writer sees.
void reweight_batch(const BatchTarget& target, std::span<const WeightedEdge> edges);

/// Returns how many edges it has removed.
uint64_t remove_batch(const BatchTarget& target, std::vector<EdgeEnds> edges);

}  // namespace teseo::detail
