#include "dag/parts.hpp"

#include <algorithm>
#include <string>
#include <utility>

namespace teseo::detail {
namespace {

// The bits of a row of marks. The lowest two are the kind.
constexpr unsigned has_kind = 4;
constexpr unsigned is_deleted = 8;

}  // namespace

void refuse_missing_node(NodeId node) {
    throw LogicalError("node " + std::to_string(node.value) + " is not in the DAG");
}

void Relations::append(NodeId node, Toward toward, std::vector<NodeId>& out) const {
    const auto add = [&](uint64_t other) { out.push_back({other}); };
    toward == Toward::descendants ? iterator_.edges(node.value, false, add)
                                  : iterator_.in_edges(node.value, false, add);
}

std::vector<NodeId> Relations::list(NodeId node, Toward toward) const {
    std::vector<NodeId> nodes;
    if (toward == Toward::descendants) {
        append(node, toward, nodes);
        return nodes;
    }
    std::vector<std::pair<double, NodeId>> placed;
    iterator_.in_edges(node.value, false,
                       [&](uint64_t other, double position) { placed.emplace_back(position, NodeId{other}); });
    std::ranges::sort(placed);
    nodes.reserve(placed.size());
    for (const auto& [position, ancestor] : placed) nodes.push_back(ancestor);
    return nodes;
}

bool Relations::has_descendants(NodeId node) const {
    bool found = false;
    iterator_.edges(node.value, false, [&](uint64_t) {
        found = true;
        return false;
    });
    return found;
}

Expand Relations::expander(Toward toward) const {
    return [*this, toward](NodeId node, std::vector<NodeId>& out) { append(node, toward, out); };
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

std::shared_ptr<Lineage> DagParts::lineage() { return head_table().get({0}).value().lineage; }
void DagParts::set_lineage(std::shared_ptr<Lineage> lineage) { head_table().put({0}, {std::move(lineage)}); }

void DagParts::revert_to(const Transaction& older) {
    layer::revert(graph(), older);
    revert_table(values(), older);
    layer::revert(mark_table(), older);
}

}  // namespace teseo::detail
