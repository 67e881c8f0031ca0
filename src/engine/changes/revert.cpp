// Bringing a graph or table back to an older snapshot, by ordinary writes to the rows that have changed since.
#include <bit>

#include "engine/memstore/tree/changes.hpp"
#include "engine/transaction/transaction_state.hpp"
#include "teseo/layer.hpp"

namespace teseo {

using namespace detail;

namespace {

/// Calls `action(writer, the older viewpoint)` as one write.
template <class Action>
void write_from(TransactionState& transaction, OpenObject& opened, bool writable, const Transaction& older,
                Action action) {
    TransactionState& source = Access::handle<Graph>(older).transaction();
    if (&source.engine() != &transaction.engine()) throw LogicalError("the older snapshot is of another database");
    Snapshot snapshot;  // another thread may end `older`
    source.share_snapshot(snapshot);
    const Viewpoint then{snapshot.time()};
    transaction.write(opened, writable, [&](Edit& writer) {
        if (writer.viewpoint.time < then.time)
            throw LogicalError("the snapshot to revert to is newer than the transaction's");
        const Label& label = opened.object().label;
        const StoredObject* named = transaction.engine().catalog().find(then, label.name, label.part);
        if (named != nullptr && named != &opened.object()) {
            throw LogicalError("'" + label.name + "' has been dropped and created anew since the older snapshot");
        }
        transaction.note(opened, [](Reads& reads) { reads.note_everything(); });
        action(writer, then);
    });
}

RowState bits_of(std::optional<double> weight) noexcept {
    return weight ? RowState(std::bit_cast<uint64_t>(*weight)) : std::nullopt;
}

void revert_edge(OpenGraph& opened, Edit& writer, Viewpoint then, Key edge) {
    const std::optional<double> wanted = opened.store().weight(then, edge.first, edge.second);
    const std::optional<double> current = opened.store().weight(writer.viewpoint, edge.first, edge.second);
    if (!current) {
        if (wanted) opened.insert_edge(writer, edge.first, edge.second, *wanted);
    } else if (!wanted) {
        opened.remove_edge(writer, edge.first, edge.second);
    } else if (bits_of(wanted) != bits_of(current)) {
        opened.set_weight(writer, edge.first, edge.second, *wanted);
    }
}

/// After the vertices and edges. Attributes that have come since stay, with no values.
void revert_values(OpenGraph& opened, Edit& writer, Viewpoint then, const Column& column) {
    const std::vector<Key> keys = keys_changed_since(column.rows(), then.time, writer, [&](Key key) {
        return column.read(key, then) != column.read(key, writer.viewpoint);
    });
    if (keys.empty()) return;
    const AttributeColumn wanted = column.read(keys, then);
    Meter unheard(nullptr, nullptr);
    opened.write_values(writer, unheard, column.bearer, keys, {&wanted, 1}, OpenGraph::Source::user);
}

}  // namespace

void layer::revert(Graph& graph, const Transaction& older) {
    TransactionState& transaction = Access::handle(graph).transaction();
    OpenGraph& opened = OpenGraph::of(Access::opened(graph));
    write_from(transaction, opened, Access::is_writable(graph), older, [&](Edit& writer, Viewpoint then) {
        const GraphStore& store = opened.store();
        const auto is_only_in = [&](Viewpoint one, Viewpoint other, Key vertex) {
            return store.find_vertex(one, vertex.second) != nullptr &&
                   store.find_vertex(other, vertex.second) == nullptr;
        };
        const std::vector<Key> vertices = keys_changed_since(store.vertices(), then.time, writer, [&](Key vertex) {
            return is_only_in(then, writer.viewpoint, vertex) || is_only_in(writer.viewpoint, then, vertex);
        });
        const std::vector<Key> edges = keys_changed_since(store.edges(Side::out), then.time, writer, [&](Key edge) {
            return bits_of(store.weight(then, edge.first, edge.second)) !=
                   bits_of(store.weight(writer.viewpoint, edge.first, edge.second));
        });
        for (const Key vertex : vertices) {
            if (is_only_in(then, writer.viewpoint, vertex)) opened.insert_vertex(writer, vertex.second);
        }
        for (const Key edge : edges) revert_edge(opened, writer, then, edge);
        for (const Key vertex : vertices) {
            if (is_only_in(writer.viewpoint, then, vertex)) opened.remove_vertex(writer, vertex.second);
        }
        if (const Columns* columns = opened.graph().columns())
            columns->for_each([&](const Column& column) { revert_values(opened, writer, then, column); });
    });
}

void detail::revert_table(RawTable& table, const Transaction& older) {
    TransactionState& transaction = Access::handle(table).transaction();
    transaction.require_writable();
    OpenTable& opened = *Access::opened(table);
    struct Change {
        TableKey key;
        RowState wanted;
        Box::Owner share;
    };
    // Found first and written afterwards, since writing may call a Codec.
    std::vector<Change> changes;
    atomically(Access::handle(table), [&] {
        write_from(transaction, opened, Access::is_writable(table), older, [&](Edit& writer, Viewpoint then) {
            const std::vector<Key> keys = keys_changed_since(opened.table().tree(), then.time, writer, [&](Key key) {
                return opened.table().read(key, then).state != opened.table().read(key, writer.viewpoint).state;
            });
            changes.reserve(keys.size());
            for (const Key key : keys) {
                const RowState wanted = opened.table().read(key, then).state;
                Box* box = wanted && opened.table().type().boxed ? &Box::of(*wanted) : nullptr;
                if (box != nullptr) box->acquire();
                changes.push_back({{key.first, key.second}, wanted, Box::Owner(box)});
            }
        });
        for (Change& change : changes) {
            change.wanted ? table.put(change.key, *change.wanted) : void(table.erase(change.key));
            [[maybe_unused]] const Box* stored = change.share.release();
        }
    });
}

}  // namespace teseo
