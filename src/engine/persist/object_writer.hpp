#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/base/meter.hpp"
#include "engine/base/pace.hpp"
#include "engine/memstore/catalog/catalog.hpp"
#include "engine/persist/records.hpp"

namespace teseo::detail {

/// Turns graphs and tables into records, whole or as the difference between two versions. Each time is that of an open
/// snapshot, which keeps the objects and their values. No EpochGuard is held while it calls `drain` or a Codec.
class ObjectWriter {
public:
    /// `drain()` is called after each block or row, and may take what `records` has.
    ObjectWriter(Records& records, const Timeline& timeline, Meter& meter, std::function<void()> drain) noexcept
        : records_(records), timeline_(timeline), meter_(meter), drain_(std::move(drain)) {}

    /// What the meter counts for a whole object.
    static size_t items_of(const StoredObject& object, Timestamp time);

    /// With its creation, unless it is the default graph.
    void write_whole(const StoredObject& object, Timestamp time);
    /// Either may be the older.
    void write_difference(const StoredObject& object, Timestamp from, Timestamp to);

private:
    void pass(size_t items);

    /// And the vertices.
    void write_edges(const StoredGraph& graph, Viewpoint viewpoint);
    void list_edges(const GraphStore& store, const VertexRanks& ranks, Viewpoint viewpoint, ScanPosition& position,
                    uint64_t& source, std::vector<WeightedEdge>& block);
    void write_values(const StoredGraph& graph, const Column& column, Viewpoint viewpoint);
    void write_block(const StoredGraph& graph, const KeyedValues& values);

    void write_changed_edges(const StoredGraph& graph, Timestamp from, Timestamp to);
    void write_changed_values(const StoredGraph& graph, const Column& column, Timestamp from, Timestamp to);
    void write_changed_rows(const StoredTable& table, Timestamp from, Timestamp to);

    Records& records_;
    const Timeline& timeline_;
    Meter& meter_;
    const std::function<void()> drain_;
    size_t unreported_ = 0;
    Pace pace_;
    Payloads weights_{};
};

}  // namespace teseo::detail
