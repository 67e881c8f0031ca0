#include <algorithm>
#include <string>
#include <utility>

#include "dag/parts.hpp"
#include "teseo/detail/dag/dag_core.hpp"

namespace teseo::detail {
namespace {

std::string spell(NodeId node) { return std::string("node ").append(std::to_string(node.value)); }

void require_ancestor_count(NodeTraits traits, size_t count) {
    if (count != 0 && (traits.kind == Updatability::non_updatable || traits.kind == Updatability::self_updatable)) {
        throw LogicalError("a node that is non_updatable or self_updatable cannot have ancestors");
    }
    if (traits.ancestors.value_or(count) != count) {
        throw LogicalError("a node of this type has " + std::to_string(*traits.ancestors) + " ancestors, not " +
                           std::to_string(count));
    }
}

}  // namespace

/// One operation, which notes the nodes that it changes.
class DagEditor::Edit {
public:
    /// Calls `body(edit)`, which has no effect if it throws.
    template <class Body>
    static void run(DagParts& parts, Body body) {
        layer::atomically(parts.transaction(), [&] {
            std::shared_ptr<Lineage> before = parts.lineage();
            parts.set_lineage(before);
            Edit edit(parts);
            body(edit);
            parts.set_lineage(Lineage::after(std::move(before), std::move(edit.changes), parts.values().size()));
        });
    }

    /// Returns its marks.
    NodeMarks require_live(NodeId node) const {
        parts_.require(node);
        const NodeMarks marks = parts_.marks(node);
        if (marks.deleted) throw LogicalError(spell(node) + " is deleted");
        return marks;
    }

    void require_ancestors(NodeId node, std::vector<NodeId> ancestors) const {
        std::ranges::sort(ancestors);
        if (const auto twice = std::ranges::adjacent_find(ancestors); twice != ancestors.end())
            throw LogicalError(spell(*twice) + " is given as an ancestor twice");
        for (const NodeId ancestor : ancestors) {
            if (ancestor == node) throw LogicalError(spell(node) + " cannot be its own ancestor");
            require_live(ancestor);
        }
    }

    /// Takes out a node, and leaves its ancestors to sweep().
    void remove(NodeId node, const Relations& relations) {
        relations.append(node, Toward::ancestors, bereft);
        parts_.graph().remove_vertex(node.value);
        parts_.values().erase({0, node.value});
        parts_.set_marks(node, {});
        changes.push_back({.node = node, .relations = true});
    }

    /// Takes out the deleted nodes that have lost their last descendant.
    void sweep(const Relations& relations) {
        while (!bereft.empty()) {
            const NodeId node = bereft.back();
            bereft.pop_back();
            if (parts_.marks(node).deleted && !relations.has_descendants(node)) remove(node, relations);
        }
    }

    std::vector<NodeChange> changes;
    std::vector<NodeId> bereft;  ///< they have lost a descendant

private:
    explicit Edit(DagParts& parts) noexcept : parts_(parts) {}

    DagParts& parts_;
};

DagEditor::DagEditor(const Transaction& transaction, std::string_view name, const DagValues& values)
    : parts_(std::make_shared<DagParts>(transaction, name, values)) {
    if (!parts_->exists()) parts_->create();
    // Opened now, so that reading from several threads changes nothing here.
    parts_->graph();
    parts_->values();
}

NodeId DagEditor::insert(NodeTraits traits, std::optional<Updatability> kind, const std::vector<NodeId>& ancestors,
                         const Store& store) {
    if (kind > Updatability::invariant_updatable) throw LogicalError("there is no such kind of node");
    require_ancestor_count({kind.value_or(traits.kind), traits.ancestors}, ancestors.size());
    const NodeId node{layer::new_id(parts_->transaction())};
    Edit::run(*parts_, [&](Edit& edit) {
        edit.require_ancestors(node, ancestors);
        parts_->graph().insert_vertex(node.value);
        for (double position = 0; const NodeId ancestor : ancestors)
            parts_->graph().insert_edge(ancestor.value, node.value, position++);
        if (kind) parts_->set_marks(node, {kind});
        store(parts_->values(), node);
        edit.changes.push_back({.node = node, .value = true, .relations = true});
    });
    return node;
}

void DagEditor::replace(NodeId node, NodeTraits traits, const Store& store) {
    Edit::run(*parts_, [&](Edit& edit) {
        traits.kind = edit.require_live(node).kind.value_or(traits.kind);
        if (traits.ancestors || traits.kind < Updatability::ancestor_updatable)
            require_ancestor_count(traits, parts_->graph().in_degree(node.value));
        store(parts_->values(), node);
        edit.changes.push_back({.node = node, .value = true});
    });
}

void DagEditor::set_ancestors(NodeId node, const std::vector<NodeId>& ancestors, OnCycle policy) {
    Edit::run(*parts_, [&](Edit& edit) {
        const NodeMarks marks = edit.require_live(node);
        const NodeTraits traits = parts_->type.traits(parts_->values(), node);
        require_ancestor_count({marks.kind.value_or(traits.kind), traits.ancestors}, ancestors.size());
        edit.require_ancestors(node, ancestors);

        Graph& graph = parts_->graph();
        const Relations relations(graph);
        relations.append(node, Toward::ancestors, edit.bereft);
        std::vector<NodeId> added = ancestors;
        std::erase_if(added, [&](NodeId ancestor) { return std::ranges::binary_search(edit.bereft, ancestor); });
        std::optional<std::vector<NodeId>> cycle =
            find_cycle(node, added, relations.expander(Toward::descendants), relations.expander(Toward::ancestors));
        if (cycle && policy == OnCycle::refuse) {
            const std::string message = spell(cycle->back()) + " as an ancestor of " + spell(node) +
                                        " would close a cycle of " + std::to_string(cycle->size()) + " nodes";
            throw CycleError(std::move(*cycle), message);
        }
        for (const NodeId old : edit.bereft) graph.remove_edge(old.value, node.value);
        for (double position = 0; const NodeId ancestor : ancestors)
            graph.insert_edge(ancestor.value, node.value, position++);
        edit.changes.push_back({.node = node, .relations = true, .closes_cycle = cycle.has_value()});
        edit.sweep(relations);
    });
}

void DagEditor::erase(NodeId node) {
    Edit::run(*parts_, [&](Edit& edit) {
        parts_->set_marks(node, {edit.require_live(node).kind, true});
        edit.changes.push_back({.node = node, .relations = true});
        edit.bereft.push_back(node);
        edit.sweep(Relations(parts_->graph()));
    });
}

void DagEditor::erase_with_descendants(NodeId node) {
    Edit::run(*parts_, [&](Edit& edit) {
        parts_->require(node);
        const Relations relations(parts_->graph());
        const Walk walk = as_walk(traverse(node, Order::breadth_first, relations.expander(Toward::descendants)));
        for (const NodeId doomed : std::vector(walk.begin(), walk.end())) edit.remove(doomed, relations);
        edit.sweep(relations);
    });
}

uint64_t DagEditor::size() const { return parts_->values().size(); }
bool DagEditor::contains(NodeId node) const { return parts_->contains(node); }
const RawTable& DagEditor::values() const { return parts_->values(); }

std::vector<NodeId> DagEditor::relatives(NodeId node, Toward toward) const {
    parts_->require(node);
    return Relations(parts_->graph()).list(node, toward);
}

}  // namespace teseo::detail
