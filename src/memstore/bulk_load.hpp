#pragma once

#include <cstdint>
#include <vector>

#include "memstore/graph_store.hpp"
#include "mvcc/timeline.hpp"

namespace teseo::detail {

struct BulkCounts {
    uint64_t vertices = 0;
    uint64_t edges = 0;
};

/// Graph::insert_edges(), on all cores. Returns what it has added. The caller holds no EpochGuard.
BulkCounts bulk_load(GraphStore& store, Writer& writer, Timeline& timeline, std::vector<WeightedEdge> edges);

}  // namespace teseo::detail
