#include "engine/persist/object_writer.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "engine/memstore/graph/graph_changes.hpp"
#include "engine/memstore/tree/changes.hpp"
#include "engine/persist/stored_rows.hpp"

namespace teseo::detail {
namespace {

constexpr size_t block_size = geometry::tiny ? 50 : 8192;

template <class Item, class Visit>
void for_each_block(std::span<const Item> items, Visit visit) {
    for (size_t begin = 0; begin < items.size(); begin += block_size)
        visit(items.subspan(begin, std::min(block_size, items.size() - begin)));
}

}  // namespace

size_t ObjectWriter::items_of(const StoredObject& object, Timestamp time) {
    const Census counts = object.census.at(time);
    return static_cast<size_t>(counts.vertices + counts.entries);
}

void ObjectWriter::pass(size_t items) {
    drain_();
    unreported_ += items;
    if (unreported_ < block_size) return;
    meter_.count(std::exchange(unreported_, 0));
    pace_.keep();
}

void ObjectWriter::write_whole(const StoredObject& object, Timestamp time) {
    if (const StoredGraph* graph = object.as_graph()) {
        if (!graph->label.name.empty()) records_.create_graph(*graph, graph->direction);
        write_edges(*graph, {time});
        for (const Column* column : graph->columns_at({time})) write_values(*graph, *column, {time});
        return;
    }
    const auto& table = static_cast<const StoredTable&>(object);
    list_stored_rows(
        table, time, [&](std::string_view type_name) { records_.create_table(table, type_name); },
        [&](Key key, std::string_view value) {
            records_.put_row(table.number, key, value);
            pass(1);
        });
}

void ObjectWriter::write_edges(const StoredGraph& graph, Viewpoint viewpoint) {
    const auto vertices = static_cast<size_t>(graph.census.at(viewpoint.time).vertices);
    if (vertices == 0) return;
    const VertexRanks ranks(graph.store(), viewpoint, vertices, std::make_shared<SparePages>());
    for (size_t begin = 0; begin < vertices; begin += block_size) {
        const size_t size = std::min(block_size, vertices - begin);
        records_.vertex_block(graph.number, ranks.ids().subspan(begin, size));
        pass(size);
    }
    std::vector<WeightedEdge> block;
    uint64_t source = 0;
    for (ScanPosition position{KeyRange::all()}; !position.done;) {
        list_edges(graph.store(), ranks, viewpoint, position, source, block);
        if (block.size() < block_size && !position.done) continue;
        records_.edge_block(graph.number, block);
        pass(block.size());
        block.clear();
    }
    records_.end_of_graph(graph.number);
}

/// Those of the next segment; an undirected one from its lower end. `source` follows the scan.
void ObjectWriter::list_edges(const GraphStore& store, const VertexRanks& ranks, Viewpoint viewpoint,
                              ScanPosition& position, uint64_t& source, std::vector<WeightedEdge>& block) {
    const EpochGuard guard;
    const EdgeTree& tree = store.edges(Side::out);
    const Rank* const rank_of = ranks.by_slot();
    tree.scan_segment(position, viewpoint, &weights_, [&](const auto& reader, const KeyRange& range) {
        if (const auto* next = tree.upcoming(position, reader.segment())) prefetch(next, geometry::segment_bytes);
        reader.for_each(range, ranks.order(), [&](uint64_t first, Interval rows) {
            while (ranks.ids()[source] != first) ++source;
            const std::span<const Slot> slots = reader.codes(rows);
            for (size_t i = 0; i < slots.size(); ++i) {
                const Rank other = rank_of[static_cast<size_t>(slots[i])];
                if (store.is_directed() || source < other)
                    block.push_back({source, other, std::bit_cast<double>(weights_[rows.begin + i])});
            }
        });
    });
}

void ObjectWriter::write_values(const StoredGraph& graph, const Column& column, Viewpoint viewpoint) {
    for (ScanPosition position{KeyRange::all()}; !position.done;) {
        KeyedValues values(column.bearer, column.attribute);
        column.read_on(position, viewpoint, values);
        write_block(graph, values);
    }
}

void ObjectWriter::write_block(const StoredGraph& graph, const KeyedValues& values) {
    ValueBlock block(values.bearer, values.column.attribute(), values.words().texts());
    for (size_t row = 0; row < values.keys.size(); ++row) block.add(values.keys[row], values.words()[row]);
    records_.values(graph.number, block);
    drain_();
    meter_.check();
    pace_.keep();
}

void ObjectWriter::write_difference(const StoredObject& object, Timestamp from, Timestamp to) {
    if (!object.is_written_between(from, to)) return;
    const StoredGraph* graph = object.as_graph();
    if (graph == nullptr) {
        write_changed_rows(static_cast<const StoredTable&>(object), from, to);
        return;
    }
    const std::vector<Column*> had = graph->columns_at({from});
    const std::vector<Column*> has = graph->columns_at({to});
    for (const Column* column : had) {
        if (std::ranges::count(has, column) == 0)
            records_.withdraw_attribute(graph->number, column->bearer, column->attribute);
    }
    const bool was_empty = graph->census.at(from).vertices == 0;
    was_empty ? write_edges(*graph, {to}) : write_changed_edges(*graph, from, to);
    for (const Column* column : has) {
        const bool is_new = was_empty || std::ranges::count(had, column) == 0;
        is_new ? write_values(*graph, *column, {to}) : write_changed_values(*graph, *column, from, to);
    }
}

void ObjectWriter::write_changed_edges(const StoredGraph& graph, Timestamp from, Timestamp to) {
    GraphChanges changes = graph_changes(graph.store(), from, to, timeline_);
    const auto write = [&](RecordKind kind, std::span<const WeightedEdge> edges) {
        for_each_block(edges, [&](std::span<const WeightedEdge> block) {
            records_.edge_writes(graph.number, kind, block);
            pass(block.size());
        });
    };
    for (WeightedEdge& edge : changes.removed_edges) edge.weight = 1;  // which takes no room
    write(RecordKind::remove_edge, changes.removed_edges);
    for (const uint64_t id : changes.removed_vertices) records_.remove_vertex(graph.number, id);
    std::vector<WeightedEdge> reweighted;
    reweighted.reserve(changes.reweighted_edges.size());
    for (const auto& edge : changes.reweighted_edges) reweighted.push_back({edge.source, edge.destination, edge.after});
    write(RecordKind::set_weight, reweighted);
    for (const uint64_t id : changes.added_vertices) records_.insert_vertex(graph.number, id);
    write(RecordKind::insert_edge, changes.added_edges);
}

void ObjectWriter::write_changed_values(const StoredGraph& graph, const Column& column, Timestamp from, Timestamp to) {
    const std::vector<NetChange> changes = [&] {
        const EpochGuard guard;
        return sorted_changes(column.rows(), from, to, timeline_);
    }();
    for_each_block(std::span(changes), [&](std::span<const NetChange> block) {
        KeyedValues values(column.bearer, column.attribute);
        std::ranges::transform(block, std::back_inserter(values.keys), &NetChange::key);
        values.column = column.read(values.keys, {to});
        write_block(graph, values);
    });
}

/// A value that was stored anew counts even if its bytes are the same: a layer may keep a cache in it.
void ObjectWriter::write_changed_rows(const StoredTable& table, Timestamp from, Timestamp to) {
    const auto write = [&](Key key, const std::optional<std::string>& value) {
        value ? records_.put_row(table.number, key, *value) : records_.erase_row(table.number, key);
        pass(1);
    };
    if (const std::optional<StoredRows> rows = table.encoded_writes(from, to)) {
        for (const auto& [key, value] : *rows) write(key, value);
        return;
    }
    const std::vector<NetChange> changes = [&] {
        const EpochGuard guard;
        return sorted_changes(table.tree(), from, to, timeline_);
    }();
    const auto state_at = [&](Key key, Timestamp time) {
        const EpochGuard guard;
        return table.read(key, {time}).state;
    };
    for (const NetChange& change : changes) {
        const RowState state = state_at(change.key, to);
        if (state != state_at(change.key, from))
            write(change.key, state ? std::optional(table.type().encode(*state)) : std::nullopt);
    }
}

}  // namespace teseo::detail
