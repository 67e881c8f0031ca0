#pragma once

#include <cstdint>
#include <vector>

#include "memstore/graph_store.hpp"
#include "mvcc/timeline.hpp"
#include "teseo/detail/bulk.hpp"

namespace teseo::detail {

/// Graph::insert_edges(), on all cores. Returns what it has added. The caller holds no EpochGuard.
BulkCounts bulk_load(GraphStore& store, Writer& writer, Timeline& timeline, std::vector<WeightedEdge> edges,
                     SelfLoop loop);

}  // namespace teseo::detail
