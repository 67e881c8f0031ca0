#include "engine/api/stored_values.hpp"

#include <algorithm>

#include "engine/changes/whole_attributes.hpp"
#include "engine/transaction/transaction_state.hpp"
#include "teseo/detail/transaction/access.hpp"

namespace teseo::detail::stored {
namespace {

/// Returns `action(opened, viewpoint)`, after `note(opened, reads)`.
template <class Note, class Action>
auto noting(const Graph& graph, Note note, Action action) {
    TransactionState& transaction = Access::handle(graph).transaction();
    OpenGraph& opened = OpenGraph::of(Access::opened(graph));
    return transaction.read(opened, [&](Viewpoint viewpoint) {
        transaction.note(opened, [&](Reads& reads) { note(opened, reads); });
        return action(opened, viewpoint);
    });
}

/// Returns `action(opened, writer, meter)`, after `note(opened, reads)`.
template <class Note, class Action>
auto writing(Graph& graph, Note note, Action action) {
    TransactionState& transaction = Access::handle(graph).transaction();
    OpenGraph& opened = OpenGraph::of(Access::opened(graph));
    return transaction.write_batch(opened, Access::is_writable(graph), [&](Edit& writer, Meter& meter) {
        transaction.note(opened, [&](Reads& reads) { note(opened, reads); });
        return action(opened, writer, meter);
    });
}

void no_note(OpenGraph&, Reads&) noexcept {}

Key as_stored(const OpenGraph& opened, Bearer bearer, Key key) noexcept {
    return bearer == Bearer::edge ? opened.key_of_edge(key.first, key.second) : key;
}

void note_bearer(Reads& reads, Bearer bearer, Key key) noexcept {
    bearer == Bearer::vertex ? reads.note_vertex(key.second) : reads.note_row(key, Wanted::presence);
}

}  // namespace

std::vector<Attribute> attributes(const Graph& graph, Bearer bearer) {
    const auto note = [](OpenGraph&, Reads& reads) { reads.note_attributes(); };
    return noting(graph, note, [&](OpenGraph& opened, Viewpoint viewpoint) {
        std::vector<Attribute> all;
        if (opened.graph().columns() == nullptr) return all;
        for (const Column* column : opened.graph().columns()->declared(viewpoint)) {
            if (column->bearer == bearer) all.push_back(column->attribute);
        }
        return all;
    });
}

std::optional<AttributeColumn> read(const Graph& graph, Bearer bearer, std::string_view name, std::vector<Key> keys) {
    const auto note = [&](OpenGraph& opened, Reads& reads) {
        for (const Key key : keys)
            reads.note_values(bearer, {as_stored(opened, bearer, key), as_stored(opened, bearer, key)});
    };
    return noting(graph, note, [&](OpenGraph& opened, Viewpoint viewpoint) -> std::optional<AttributeColumn> {
        const Columns* columns = opened.graph().columns();
        const Column* column = columns != nullptr ? columns->find(viewpoint, bearer, name) : nullptr;
        if (column == nullptr) {
            Access::handle(graph).transaction().note(opened, [](Reads& reads) { reads.note_attributes(); });
            return std::nullopt;
        }
        for (Key& key : keys) key = as_stored(opened, bearer, key);
        return column->read(keys, viewpoint,
                            bearer == Bearer::edge ? opened.entries(viewpoint) : opened.num_vertices(viewpoint));
    });
}

AttributeValues read(const Graph& graph, Bearer bearer, Key key) {
    const auto note = [&](OpenGraph& opened, Reads& reads) {
        note_bearer(reads, bearer, key);
        reads.note_values(bearer, {as_stored(opened, bearer, key), as_stored(opened, bearer, key)});
    };
    return noting(graph, note, [&](OpenGraph& opened, Viewpoint viewpoint) {
        if (!opened.has(viewpoint, bearer, key))
            bearer == Bearer::vertex ? refuse::missing_vertex(key.second) : refuse::missing_edge(key.first, key.second);
        AttributeValues values;
        if (opened.graph().columns() == nullptr) return values;
        const Key own = as_stored(opened, bearer, key);
        opened.graph().columns()->for_each([&](const Column& column) {
            if (column.bearer == bearer && column.read(own, viewpoint))
                values.emplace(column.attribute.name, column.read({&own, 1}, viewpoint)[0]);
        });
        return values;
    });
}

std::vector<std::optional<double>> weights(const Graph& graph, std::span<const Key> edges) {
    const auto note = [&](OpenGraph&, Reads& reads) {
        for (const Key edge : edges) reads.note_row(edge, Wanted::payload);
    };
    return noting(graph, note, [&](OpenGraph& opened, Viewpoint viewpoint) {
        std::vector<std::optional<double>> found;
        found.reserve(edges.size());
        for (const RowState bits : opened.store().weights(viewpoint, edges))
            found.push_back(bits ? std::optional(as_weight(*bits)) : std::nullopt);
        return found;
    });
}

std::vector<uint64_t> missing_vertices(const Graph& graph, std::span<const uint64_t> ids) {
    return noting(graph, no_note, [&](OpenGraph& opened, Viewpoint viewpoint) {
        std::vector<uint64_t> missing;
        opened.store().table().find_each(ids, [&](uint64_t id, const Vertex* vertex) {
            if (opened.store().if_seen(viewpoint, vertex) == nullptr) missing.push_back(id);
        });
        return missing;
    });
}

void require_uncontested(const Graph& graph, std::span<const uint64_t> ids) {
    noting(graph, no_note, [&](OpenGraph& opened, Viewpoint viewpoint) {
        opened.store().table().find_each(
            ids, [&](uint64_t id, const Vertex* vertex) { opened.store().require_uncontested(viewpoint, vertex, id); });
    });
}

void declare(Graph& graph, Bearer bearer, const Attribute& attribute) { take_in(graph, {bearer, attribute}); }

void write(Graph& graph, Bearer bearer, std::span<const Key> keys, std::span<const AttributeColumn> columns) {
    require_fitting(columns, keys.size());
    // To take away a value that is not there writes nothing, and so has read it.
    const auto note = [&](OpenGraph& opened, Reads& reads) {
        for (size_t row = 0; row < keys.size(); ++row) {
            note_bearer(reads, bearer, keys[row]);
            const Key own = as_stored(opened, bearer, keys[row]);
            if (std::ranges::any_of(columns,
                                    [&](const AttributeColumn& column) { return !ColumnAccess::words(column)[row]; }))
                reads.note_values(bearer, {own, own});
        }
    };
    writing(graph, note, [&](OpenGraph& opened, Edit& writer, Meter& meter) {
        opened.write_values(writer, meter, bearer, keys, columns, OpenGraph::Source::user);
        return true;
    });
}

BulkCounts merge_edges(Graph& graph, std::vector<WeightedEdge> edges, Repeated rule, SelfLoop loop,
                       std::span<const AttributeColumn> columns) {
    if (rule == Repeated::first && columns.empty()) return Access::insert_edges(graph, std::move(edges), loop);
    require_fitting(columns, edges.size());
    const auto note = [&](OpenGraph& opened, Reads& reads) {
        for (const auto& [source, destination, weight] : edges) {
            reads.note_row({source, destination}, Wanted::payload);
            for (const uint64_t end : {source, destination}) reads.note_vertex(end);
            const Key own = opened.key_of_edge(source, destination);
            if (!columns.empty()) reads.note_values(Bearer::edge, {own, own});
        }
    };
    return writing(graph, note, [&](OpenGraph& opened, Edit& writer, Meter& meter) {
        return opened.merge_edges(writer, meter, std::move(edges), rule, loop, columns);
    });
}

uint64_t merge_vertices(Graph& graph, std::vector<WeightedEdge> loops, std::span<const AttributeColumn> columns) {
    std::vector<Key> keys(columns.empty() ? 0 : loops.size());
    for (size_t row = 0; row < keys.size(); ++row) keys[row] = {0, loops[row].source};
    return atomically(Access::handle(graph), [&] {
        Meter meter;
        meter.stage(columns.empty() ? 1 : 0.5);
        const BulkCounts added =
            meter.within([&] { return Access::insert_edges(graph, std::move(loops), SelfLoop::its_vertex); });
        meter.stage(1);
        if (!columns.empty()) meter.within([&] { write(graph, Bearer::vertex, keys, columns); });
        meter.finish();
        return added.vertices;
    });
}

}  // namespace teseo::detail::stored
