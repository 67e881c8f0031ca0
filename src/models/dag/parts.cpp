#include "models/dag/parts.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "teseo/detail/base/value_hash.hpp"

namespace teseo::detail {
namespace {

// The bits of a row of marks. The lowest two are the kind.
constexpr unsigned has_kind = 4;
constexpr unsigned is_deleted = 8;

uint64_t run_of(std::string_view key) { return hash_of_value(std::string(key)) | 1U; }

}  // namespace

void refuse_alternative(NodeId node, NodeId ancestor) {
    throw LogicalError("the recompute() of node " + std::to_string(node.value) +
                       " takes only values of its own type, and its ancestor " + std::to_string(ancestor.value) +
                       " has another; let it take the whole variant");
}

void refuse_missing_node(NodeId node) {
    throw LogicalError("node " + std::to_string(node.value) + " is not in the DAG");
}

void require_ancestor_count(NodeTraits traits, size_t count) {
    if (count != 0 && (traits.kind == Updatability::non_updatable || traits.kind == Updatability::self_updatable)) {
        throw LogicalError("a node that is non_updatable or self_updatable cannot have ancestors");
    }
    if (traits.ancestors.value_or(count) != count) {
        throw LogicalError("a node of this type has " + std::to_string(*traits.ancestors) + " ancestors, not " +
                           std::to_string(count));
    }
}

void Relations::append(NodeId node, Toward toward, std::vector<NodeId>& out, size_t limit) const {
    for_each(node, toward, [&](NodeId other) {
        out.push_back(other);
        return out.size() < limit;
    });
}

std::vector<NodeId> Relations::list(NodeId node, Toward toward, size_t limit) const {
    std::vector<NodeId> nodes;
    if (toward == Toward::descendants) {
        append(node, toward, nodes, limit);
        return nodes;
    }
    const std::vector<std::pair<double, NodeId>> placed = placed_ancestors(node, limit);
    nodes.reserve(placed.size());
    for (const auto& [position, ancestor] : placed) nodes.push_back(ancestor);
    return nodes;
}

std::vector<std::pair<double, NodeId>> Relations::placed_ancestors(NodeId node, size_t limit) const {
    std::vector<std::pair<double, NodeId>> placed;
    iterator_.in_edges(node.value, false, [&](uint64_t other, double position) {
        placed.emplace_back(position, NodeId{other});
        return placed.size() < limit;
    });
    std::ranges::sort(placed);
    return placed;
}

bool Relations::has_descendants(NodeId node) const { return !list(node, Toward::descendants, 1).empty(); }

Expand Relations::descendants_without(std::function<bool(NodeId)> is_left_out) const {
    return [*this, is_left_out = std::move(is_left_out)](NodeId node, std::vector<NodeId>& out) {
        for_each(node, Toward::descendants, [&](NodeId other) {
            if (!is_left_out(other)) out.push_back(other);
        });
    };
}

void DagParts::create() {
    layer::atomically(transaction(), [&] {
        space_.create_graph("", Direction::directed);
        Access::create_table(transaction(), {space_.name(), "values", owner}, type.type);
        space_.create_table<uint8_t>("marks");
        space_.create_table<DagHead>("head").put({0}, {Lineage::of_empty_dag()});
    });
}

Graph& DagParts::graph() { return graph_ ? *graph_ : graph_.emplace(space_.graph("")); }

RawTable& DagParts::values() {
    return values_ ? *values_
                   : values_.emplace(Access::open_table(transaction(), {space_.name(), "values", owner}, type.type));
}

Table<uint8_t>& DagParts::mark_table() { return marks_ ? *marks_ : marks_.emplace(space_.table<uint8_t>("marks")); }
Table<DagHead>& DagParts::head_table() { return head_ ? *head_ : head_.emplace(space_.table<DagHead>("head")); }

bool DagParts::contains(NodeId node) { return graph().has_vertex(node.value); }

void DagParts::require(NodeId node) {
    if (!contains(node)) refuse_missing_node(node);
}

std::vector<NodeId> DagParts::nodes() {
    std::vector<NodeId> all;
    graph().for_each_vertex([&](uint64_t vertex) { all.push_back({vertex}); });
    return all;
}

HeldValue DagParts::hold_value(NodeId node) {
    HeldValue value;
    value.payload = take_payload(values(), node);
    if (type.type.boxed) value.share.reset(&Box::of(value.payload));
    return value;
}

NodeMarks DagParts::marks(NodeId node) {
    const unsigned bits = mark_table().get({0, node.value}).value_or(0);
    return {(bits & has_kind) != 0 ? std::optional(static_cast<Updatability>(bits % has_kind)) : std::nullopt,
            (bits & is_deleted) != 0};
}

void DagParts::set_marks(NodeId node, NodeMarks marks) {
    const unsigned bits =
        (marks.kind ? has_kind + static_cast<unsigned>(*marks.kind) : 0) + (marks.deleted ? is_deleted : 0);
    bits != 0 ? mark_table().put({0, node.value}, static_cast<uint8_t>(bits))
              : void(mark_table().erase({0, node.value}));
}

Updatability DagParts::kind_of(NodeId node) {
    const std::optional<Updatability> given = marks(node).kind;
    return given ? *given : type.traits(values(), node).kind;
}

std::optional<NodeId> DagParts::find(std::string_view key) const {
    std::optional<NodeId> found;
    if (const std::optional<Table<std::string>> keys = key_table()) {
        keys->scan({run_of(key), 0}, {run_of(key), UINT64_MAX}, [&](TableKey row, const std::string&) {
            if (keys->get({0, row.second}) == key) found = NodeId{row.second};
        });
    }
    return found;
}

std::string DagParts::key_of(NodeId node) const {
    const std::optional<Table<std::string>> keys = key_table();
    return keys ? keys->get({0, node.value}).value_or("") : "";
}

void DagParts::set_key(NodeId node, std::string_view key) {
    const std::string old = key_of(node);
    if (old == key) return;
    Table<std::string> keys = table_to_write<std::string>("keys");
    if (!old.empty()) keys.erase({run_of(old), node.value});
    if (key.empty()) {
        keys.erase({0, node.value});
        return;
    }
    keys.put({0, node.value}, std::string(key));
    keys.put({run_of(key), node.value}, {});
}

void DagParts::require_ancestor_count(NodeId node, size_t count) {
    const NodeTraits traits = type.traits(values(), node);
    detail::require_ancestor_count({marks(node).kind.value_or(traits.kind), traits.ancestors}, count);
}

std::shared_ptr<Lineage> DagParts::lineage() { return head_table().get({0}).value().lineage; }
void DagParts::set_lineage(std::shared_ptr<Lineage> lineage) { head_table().put({0}, {std::move(lineage)}); }

void DagParts::revert_to(DagParts older) {
    if (older.exists() && !older.values().is_same_as(values())) {  // the name has been dropped since
        copy_from(older);
        return;
    }
    layer::revert(graph(), older.transaction());
    revert_table(values(), older.transaction());
    layer::revert(mark_table(), older.transaction());
    if (std::optional<Table<std::string>> keys = key_table()) layer::revert(*keys, older.transaction());
}

void DagParts::copy_from(DagParts& other) {
    for (const NodeId node : nodes()) {
        graph().remove_vertex(node.value);
        values().erase({0, node.value});
        set_marks(node, {});
        set_key(node, {});
    }
    for (const NodeId node : other.nodes()) {
        graph().insert_vertex(node.value);
        set_marks(node, other.marks(node));
        set_key(node, other.key_of(node));
        HeldValue value = other.hold_value(node);
        values().put({0, node.value}, value.payload);
        [[maybe_unused]] const Box* stored = value.share.release();
    }
    std::vector<WeightedEdge> relations;
    other.graph().for_each_edge([&](uint64_t ancestor, uint64_t descendant, double position) {
        relations.push_back({ancestor, descendant, position});
    });
    graph().insert_edges(std::move(relations));
}

}  // namespace teseo::detail
