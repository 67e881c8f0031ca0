#pragma once

#include <cstdint>
#include <vector>

#include "memstore/batch/bulk_rows.hpp"
#include "memstore/graph/graph_store.hpp"
#include "mvcc/timeline.hpp"
#include "teseo/detail/graph/bulk.hpp"

namespace teseo::detail {

/// Hears, from one thread at a time, what a bulk write adds: first the vertices, then each edge once.
class BulkListener {
public:
    virtual void added_vertex(uint64_t id) = 0;
    virtual void added_edge(const WeightedEdge& edge) = 0;

protected:
    ~BulkListener() = default;
};

/// Where a bulk write goes. The writer holds no EpochGuard.
struct BulkTarget {
    GraphStore& store;
    Writer& writer;
    Timeline& timeline;
    std::function<size_t()> threads;  ///< how many it may use
    BulkListener* listener;           ///< or null
};

/// Graph::insert_edges(), in parallel. Returns what it has added.
BulkCounts bulk_load(const BulkTarget& target, std::vector<WeightedEdge> edges, SelfLoop loop);
/// The same for edges whose ends are positions among `ids`, which ascend.
BulkCounts bulk_load(const BulkTarget& target, std::vector<uint64_t> ids, const RankedEdges& edges);

}  // namespace teseo::detail
