#include "engine/changes/revert_name.hpp"

#include <algorithm>
#include <vector>

#include "engine/changes/whole_attributes.hpp"
#include "engine/transaction/labels.hpp"
#include "engine/transaction/snapshots.hpp"
#include "teseo/layer.hpp"

namespace teseo::detail {
namespace {

/// A name as one transaction sees it.
struct NameParts {
    NameParts(const Transaction& transaction, std::string_view name)
        : state(Access::handle<Graph>(transaction).transaction()) {
        const Catalog& catalog = state.engine().catalog();
        state.read([&](Viewpoint viewpoint) {
            time = viewpoint.time;
            all =
                name.empty() ? std::vector<StoredObject*>{&catalog.default_graph()} : catalog.parts_of(viewpoint, name);
        });
    }

    TransactionState& state;
    Timestamp time{};
    std::vector<StoredObject*> all;  ///< the main one first
};

void copy_table(Transaction& transaction, const Transaction& older, const StoredTable& table, Timestamp time) {
    const Address address = address_of(table.label);
    if (const std::shared_ptr<const EncodedRows> rows = table.encoded(time)) {
        Access::create_dormant_table(transaction, address, rows);
        return;
    }
    RawTable copy = Access::create_table(transaction, address, table.type());
    RawTable::Scan scan(Access::open_table(older, address, table.type()), {0, 0}, {max_word, max_word});
    while (const RawTable::Scan::Row* row = scan.next()) {
        Box::Owner share(table.type().boxed ? &Box::of(row->payload) : nullptr);
        if (share) share->acquire();
        copy.put({row->first, row->second}, row->payload);
        [[maybe_unused]] const Box* stored = share.release();
    }
}

void copy_graph(Transaction& transaction, const Transaction& older, const StoredGraph& graph, Timestamp time) {
    Graph copy = Access::create_graph(transaction, address_of(graph.label), graph.direction);
    const Graph original = graph_at(older, graph.label);
    std::vector<WeightedEdge> edges;
    edges.reserve(original.num_vertices() + original.num_edges());
    original.for_each_vertex([&](uint64_t id) { edges.push_back({id, id, 0}); });
    original.for_each_edge(
        [&](uint64_t source, uint64_t destination, double weight) { edges.push_back({source, destination, weight}); });
    Access::insert_edges(copy, std::move(edges), SelfLoop::its_vertex);
    if (graph.columns() == nullptr) return;
    for (const KeyedValues& values : graph.columns()->read_all({time})) stored::take_in(copy, values);
}

void copy_parts(Transaction& transaction, const Transaction& older, const NameParts& parts) {
    for (const StoredObject* part : parts.all) {
        if (const StoredGraph* graph = part->as_graph()) {
            copy_graph(transaction, older, *graph, parts.time);
        } else {
            copy_table(transaction, older, static_cast<const StoredTable&>(*part), parts.time);
        }
    }
}

/// Opens the tables that are awake, unless the parts are others or a dormant one differs.
std::optional<std::vector<RawTable>> tables_to_revert(Transaction& transaction, const NameParts& then,
                                                      const NameParts& now) {
    const auto is_in = [](const NameParts& parts) {
        return [&](const StoredObject* part) { return std::ranges::count(parts.all, part) != 0; };
    };
    if (then.all.empty() || !std::ranges::all_of(then.all, is_in(now))) return std::nullopt;
    std::vector<RawTable> tables;
    for (const StoredObject* part : now.all) {
        if (part->as_graph() != nullptr) continue;
        const auto& table = static_cast<const StoredTable&>(*part);
        if (const std::optional<StoredRows> written = table.encoded_writes(then.time, now.time)) {
            if (!written->empty() || !is_in(then)(part)) return std::nullopt;
        } else {
            tables.push_back(Access::open_table(transaction, address_of(table.label), table.type()));
        }
    }
    return tables;
}

}  // namespace

Transaction snapshot_to_restore(const Transaction& transaction, const Transaction& older) {
    require_snapshot(Access::handle<Graph>(older));
    const TransactionState& writer = Access::handle<Graph>(transaction).transaction();
    writer.require_writable();
    if (&Access::handle<Graph>(older).transaction().engine() != &writer.engine())
        throw LogicalError("the snapshot to restore is of another database, or of a view");
    Transaction own = layer::snapshot_of(older);
    const auto time_of = [](const Transaction& of) {
        return Access::handle<Graph>(of).transaction().snapshot().time();
    };
    if (time_of(own) > time_of(transaction))
        throw LogicalError("the snapshot to restore is newer than the transaction");
    return own;
}

Reverted revert_name(Transaction& transaction, const Transaction& older, std::string_view name) {
    const NameParts then(older, name);
    const NameParts now(transaction, name);
    if (then.all.empty() && now.all.empty()) return Reverted::nothing;
    std::optional<std::vector<RawTable>> tables = tables_to_revert(transaction, then, now);
    if (!tables) {
        if (!now.all.empty()) transaction.drop(name);
        copy_parts(transaction, older, then);
        return Reverted::anew;
    }
    const size_t writes = now.state.rows_written();
    for (RawTable& table : *tables) revert_table(table, older);
    for (const StoredObject* part : now.all) {
        if (part->as_graph() == nullptr) continue;
        Graph graph = graph_at(transaction, part->label);
        layer::revert(graph, older);
    }
    if (now.state.rows_written() == writes) return Reverted::nothing;
    if (!name.empty()) Access::shut_out_writers(transaction, name);
    return Reverted::in_place;
}

bool is_written_between(const Transaction& one, const Transaction& other, std::string_view name) {
    const NameParts first(one, name);
    const NameParts second(other, name);
    return first.all != second.all || std::ranges::any_of(first.all, [&](const StoredObject* part) {
               return part->is_written_between(first.time, second.time);
           });
}

}  // namespace teseo::detail
