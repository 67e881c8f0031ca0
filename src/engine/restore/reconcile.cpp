#include "engine/restore/replay.hpp"

#include <algorithm>
#include <bit>
#include <iterator>
#include <set>

#include "engine/persist/stored_rows.hpp"
#include "engine/transaction/transaction_state.hpp"
#include "teseo/changes.hpp"

namespace teseo::detail {
namespace {

std::vector<uint64_t> vertices_of(const Graph* graph) {
    std::vector<uint64_t> ids;
    if (graph != nullptr) graph->for_each_vertex([&](uint64_t id) { ids.push_back(id); });
    return ids;
}

/// `old` is null for an empty graph. The removed edges are only those of the vertices that stay.
GraphChanges difference(const Graph* old, const Graph& wanted) {
    GraphChanges changes;
    const std::vector<uint64_t> old_ids = vertices_of(old);
    const std::vector<uint64_t> ids = vertices_of(&wanted);
    std::ranges::set_difference(old_ids, ids, std::back_inserter(changes.removed_vertices));
    std::ranges::set_difference(ids, old_ids, std::back_inserter(changes.added_vertices));

    const bool directed = wanted.direction() == Direction::directed;
    const Iterator edges = wanted.iterator();
    const std::optional<Iterator> old_edges = old != nullptr ? std::optional(old->iterator()) : std::nullopt;
    std::vector<WeightedEdge> had;
    for (const uint64_t source : ids) {
        had.clear();
        if (old_edges && std::ranges::binary_search(old_ids, source)) {
            old_edges->edges(source, false, [&](uint64_t destination, double weight) {
                if (directed || source < destination) had.push_back({source, destination, weight});
            });
        }
        auto next = had.begin();
        edges.edges(source, false, [&](uint64_t destination, double weight) {
            if (!directed && destination < source) return;
            for (; next != had.end() && next->destination < destination; ++next) changes.removed_edges.push_back(*next);
            if (next == had.end() || next->destination != destination) {
                changes.added_edges.push_back({source, destination, weight});
            } else if (const double before = (next++)->weight;
                       std::bit_cast<uint64_t>(before) != std::bit_cast<uint64_t>(weight)) {
                changes.reweighted_edges.push_back({source, destination, before, weight});
            }
        });
        changes.removed_edges.insert(changes.removed_edges.end(), next, had.end());
    }
    return changes;
}

void apply(GraphChanges changes, Graph graph) {
    std::vector<std::pair<uint64_t, uint64_t>> removed;
    removed.reserve(changes.removed_edges.size());
    for (const WeightedEdge& edge : changes.removed_edges) removed.emplace_back(edge.source, edge.destination);
    graph.remove_edges(std::move(removed));
    for (const uint64_t id : changes.removed_vertices) graph.remove_vertex(id);
    for (const auto& edge : changes.reweighted_edges) graph.set_weight(edge.source, edge.destination, edge.after);
    for (const uint64_t id : changes.added_vertices) changes.added_edges.push_back({id, id, 0});
    Access::insert_edges(graph, std::move(changes.added_edges), SelfLoop::its_vertex);
}

/// All values of a graph, by attribute. It is null for an empty one.
std::vector<KeyedValues> values_in(const Graph* graph) {
    std::vector<KeyedValues> all;
    if (graph == nullptr) return all;
    OpenGraph& opened = OpenGraph::of(Access::opened(*graph));
    Access::handle(*graph).transaction().read(opened, [&](Viewpoint viewpoint) {
        if (opened.graph().columns() == nullptr) return;
        for (const Column* column : opened.graph().columns()->declared(viewpoint)) {
            all.emplace_back(column->bearer, column->attribute);
            for (ScanPosition position{KeyRange::all()}; !position.done;)
                column->read_on(position, viewpoint, all.back());
        }
    });
    return all;
}

/// The writes that make `wanted` of `old`, which are of one attribute.
KeyedValues difference(const KeyedValues& old, const KeyedValues& wanted) {
    const Attribute& attribute = wanted.column.attribute();
    KeyedValues writes(wanted.bearer, attribute);
    const auto write = [&](Key key, const AttributeValue& value) {
        writes.keys.push_back(key);
        writes.column.push_back(value);
    };
    size_t next = 0;
    for (size_t row = 0; row < wanted.keys.size(); ++row) {
        for (; next < old.keys.size() && old.keys[next] < wanted.keys[row]; ++next) write(old.keys[next], {});
        const bool had = next < old.keys.size() && old.keys[next] == wanted.keys[row];
        if (!had || !is_same_value(attribute.type, old.words(), next++, wanted.words(), row))
            write(wanted.keys[row], wanted.column[row]);
    }
    for (; next < old.keys.size(); ++next) write(old.keys[next], {});
    return writes;
}

/// With all its values.
void withdraw(Graph graph, const KeyedValues& values) {
    const Attribute& attribute = values.column.attribute();
    write_stored_values(graph, difference(values, KeyedValues(values.bearer, attribute)));
    OpenGraph& opened = OpenGraph::of(Access::opened(graph));
    Access::handle(graph).transaction().write(opened, true, [&](Edit& writer) {
        Columns& columns = opened.graph().columns_for(writer);
        columns.withdraw(writer, *columns.find(writer.viewpoint, values.bearer, attribute.name));
    });
}

/// One of the two databases, as it is before the intake.
struct State {
    explicit State(Engine& of)
        : engine(of), snapshot(Access::adopt(TransactionState::begin(of, true))), time(of.timeline().now()) {}

    StoredObject* find(const Label& label) const {
        const EpochGuard guard;
        return engine.catalog().find({time}, label.name, label.part);
    }

    Engine& engine;
    const Transaction snapshot;
    const Timestamp time;
};

std::string kind_of(const StoredObject& object) {
    if (const StoredGraph* graph = object.as_graph())
        return graph->direction == Direction::directed ? "directed" : "undirected";
    const auto& table = static_cast<const StoredTable&>(object);
    const std::optional<std::string> dormant = table.dormant_type();
    return "table<" + (dormant ? *dormant : stored_type_name(table.label, table.type())) + ">";
}

class Reconciliation {
public:
    Reconciliation(Intake& intake, Engine& model) : intake_(intake), old_(intake.engine()), model_(model) {}

    void run(Numbering& numbering) {
        drop_what_differs();
        copy_graph({}, true);
        for (const auto& [name, parts] : numbering.parts) {
            bool changed = false;
            for (const uint64_t number : parts) changed |= copy(numbering.objects.at(number));
            // A layer keeps in memory what follows from its parts, in values that have no bytes. Those have to be new.
            for (const auto& [table, key] : std::exchange(empty_values_, {})) {
                if (changed) intake_.write_row(*table, key, "");
            }
        }
    }

private:
    void drop_what_differs() {
        const std::vector<StoredObject*> objects = [&] {
            const EpochGuard guard;
            return old_.engine.catalog().list({old_.time}, KeyRange::all());
        }();
        for (const StoredObject* object : objects) {
            const StoredObject* twin = model_.find(object->label);
            if (twin != nullptr && twin->label.owner == object->label.owner &&
                can_read_as(kind_of(*twin), kind_of(*object)))
                continue;
            if (dropped_.insert(object->label.name).second) intake_.transaction().drop(object->label.name);
        }
    }

    // These return whether they have written anything.

    bool copy(Numbering::Object& object) {
        const Label& label = object.label;
        StoredObject* old = dropped_.contains(label.name) ? nullptr : old_.find(label);
        if (object.table == nullptr) {
            if (old == nullptr)
                Access::create_graph(intake_.transaction(), address_of(label),
                                     model_.find(label)->as_graph()->direction);
            return copy_graph(label, old != nullptr) || old == nullptr;
        }
        const std::shared_ptr<const EncodedRows> rows = object.table->encoded(model_.time);
        object.table = old != nullptr ? static_cast<StoredTable*>(old) : &intake_.create_table(label, rows->type_name);
        return copy_rows(*rows, *object.table) || old == nullptr;
    }

    bool copy_graph(const Label& label, bool was_there) {
        const auto open = [&](const Transaction& transaction) {
            return label.name.empty() ? static_cast<const Graph&>(transaction)
                                      : Access::open_graph(transaction, address_of(label));
        };
        const std::optional<Graph> old = was_there ? std::optional(open(old_.snapshot)) : std::nullopt;
        const Graph wanted = open(model_.snapshot);
        GraphChanges changes = difference(old ? &*old : nullptr, wanted);
        const bool differs = !changes.empty();
        if (differs) apply(std::move(changes), open(intake_.transaction()));
        return copy_values(values_in(old ? &*old : nullptr), values_in(&wanted),
                           [&] { return open(intake_.transaction()); }) ||
               differs;
    }

    template <class Open>
    static bool copy_values(const std::vector<KeyedValues>& old, const std::vector<KeyedValues>& wanted, Open open) {
        const auto twin_in = [](const std::vector<KeyedValues>& all, const KeyedValues& values) {
            const auto found = std::ranges::find_if(all, [&](const KeyedValues& one) {
                return one.bearer == values.bearer && one.column.attribute() == values.column.attribute();
            });
            return found != all.end() ? &*found : nullptr;
        };
        bool changed = false;
        for (const KeyedValues& values : old) {
            if (twin_in(wanted, values) != nullptr) continue;
            withdraw(open(), values);
            changed = true;
        }
        for (const KeyedValues& values : wanted) {
            const KeyedValues* twin = twin_in(old, values);
            const std::optional<KeyedValues> writes =
                twin != nullptr ? std::optional(difference(*twin, values)) : std::nullopt;
            if (writes && writes->keys.empty()) continue;
            Graph graph = open();
            write_stored_values(graph, writes ? *writes : values);
            changed = true;
        }
        return changed;
    }

    bool copy_rows(const EncodedRows& rows, StoredTable& table) {
        bool changed = false;
        size_t next = 0;
        const auto write = [&](Key key, std::optional<std::string_view> value) {
            intake_.write_row(table, key, value);
            changed = true;
        };
        list_stored_rows(
            table, old_.time, [](std::string_view) {},
            [&](Key key, std::string_view had) {
                for (; next < rows.size() && rows.key(next) < key; ++next) write(rows.key(next), rows.value(next));
                if (next == rows.size() || rows.key(next) != key) {
                    write(key, std::nullopt);
                } else if (const std::string_view value = rows.value(next++); value != had) {
                    write(key, value);
                } else if (value.empty() && !table.label.owner.empty()) {
                    empty_values_.emplace_back(&table, key);
                }
            });
        for (; next < rows.size(); ++next) write(rows.key(next), rows.value(next));
        return changed;
    }

    Intake& intake_;
    const State old_;
    const State model_;
    std::set<std::string> dropped_;
    std::vector<std::pair<StoredTable*, Key>> empty_values_;  // that stay, of the name in hand
};

}  // namespace

void reconcile(Intake& intake, Engine& model, Numbering& numbering) {
    Reconciliation(intake, model).run(numbering);
    intake.engine().skip_ids_to(model.last_id());
}

}  // namespace teseo::detail
