#include <algorithm>
#include <string>
#include <utility>

#include "models/dag/parts.hpp"
#include "models/dag/recomputation.hpp"
#include "models/node_set.hpp"
#include "teseo/detail/dag/dag_core.hpp"

namespace teseo::detail {
namespace {

std::string spell(NodeId node) { return std::string("node ").append(std::to_string(node.value)); }

}  // namespace

/// One operation, which notes the nodes that it changes.
class DagEditor::Edit {
public:
    /// Calls `body(edit)`, which has no effect if it throws.
    template <class Body>
    static void run(const DagEditor& editor, Body body) {
        DagParts& parts = *editor.parts_;
        layer::atomically(parts.transaction(), [&] {
            std::shared_ptr<Lineage> before = parts.lineage();
            parts.set_lineage(before);
            if (editor.put_off_) editor.put_off_->require_unbroken(before);
            std::optional<Recomputation> own;
            if (parts.type.recompute != nullptr && !editor.put_off_) own.emplace(parts);
            Edit edit(parts, own ? &*own : editor.put_off_.get(), before->may_have_cycles());
            body(edit);
            if (edit.recomputation != nullptr) edit.recomputation->add(edit.changes);
            own ? own->finish(parts)
                : parts.set_lineage(Lineage::after(std::move(before), std::move(edit.changes), parts.values().size()));
            if (editor.put_off_) editor.put_off_->note_lineage(parts.lineage());
        });
    }

    /// Returns its marks.
    NodeMarks require_live(NodeId node) const {
        parts_.require(node);
        const NodeMarks marks = parts_.marks(node);
        if (marks.deleted) throw LogicalError(spell(node) + " is deleted");
        return marks;
    }

    /// Those that it has already are in `old`, by id, and may be deleted.
    void require_ancestors(NodeId node, std::vector<NodeId> ancestors, const std::vector<NodeId>& old = {}) const {
        std::ranges::sort(ancestors);
        if (const auto twice = std::ranges::adjacent_find(ancestors); twice != ancestors.end())
            throw LogicalError(spell(*twice) + " is given as an ancestor twice");
        for (const NodeId ancestor : ancestors) {
            if (ancestor == node) throw LogicalError(spell(node) + " cannot be its own ancestor");
            if (!std::ranges::binary_search(old, ancestor)) require_live(ancestor);
        }
    }

    /// Ahead of giving the node those ancestors. Returns whether that closes a cycle.
    static bool check_cycle(NodeId node, const std::vector<NodeId>& added, const Relations& relations, OnCycle policy) {
        std::optional<std::vector<NodeId>> cycle =
            find_cycle(node, added, relations.expander(Toward::descendants), relations.expander(Toward::ancestors));
        if (!cycle || policy == OnCycle::allow) return cycle.has_value();
        const std::string message = spell(cycle->back()) + " as an ancestor of " + spell(node) +
                                    " would close a cycle of " + std::to_string(cycle->size()) + " nodes";
        throw CycleError(std::move(*cycle), message);
    }

    /// For a node that has the ancestors it is to have. It counts them only if their number matters.
    void require_ancestor_count(NodeId node, NodeTraits traits) const {
        traits.kind = parts_.marks(node).kind.value_or(traits.kind);
        if (traits.ancestors || traits.kind < Updatability::ancestor_updatable)
            detail::require_ancestor_count(traits, parts_.graph().in_degree(node.value));
    }

    /// Takes out a node, and leaves its ancestors to sweep().
    void remove(NodeId node, const Relations& relations) {
        relations.append(node, Toward::ancestors, bereft);
        parts_.graph().remove_vertex(node.value);
        parts_.values().erase({0, node.value});
        parts_.set_marks(node, {});
        parts_.set_key(node, {});
        changes.push_back({.node = node, .relations = true});
    }

    /// Takes out the deleted nodes that no longer lead to one that is not deleted.
    void sweep(const Relations& relations) {
        while (!bereft.empty()) {
            const NodeId node = bereft.back();
            bereft.pop_back();
            if (!parts_.marks(node).deleted) continue;
            for (const NodeId doomed : unheld_from(node, relations)) remove(doomed, relations);
        }
    }

    Recomputation* const recomputation;  ///< null unless the DAG recomputes
    std::vector<NodeChange> changes;
    std::vector<NodeId> bereft;  ///< they have lost a descendant

private:
    Edit(DagParts& parts, Recomputation* recomputation, bool may_have_cycles) noexcept
        : recomputation(recomputation), parts_(parts), may_have_cycles_(may_have_cycles) {}

    /// A deleted node and all that it leads to, if those are deleted too. Else nothing.
    std::vector<NodeId> unheld_from(NodeId node, const Relations& relations) const {
        std::vector<NodeId> found{node};
        // With no cycle, a descendant that is not held has gone, or will come back to this node when it goes.
        if (!may_have_cycles_) return relations.has_descendants(node) ? std::vector<NodeId>() : found;
        NodeSet seen;
        seen.insert(node);
        bool is_held = false;
        for (size_t next = 0; next < found.size() && !is_held; ++next) {
            relations.for_each(found[next], Toward::descendants, [&](NodeId descendant) {
                if (!seen.insert(descendant)) return true;
                found.push_back(descendant);
                is_held = !parts_.marks(descendant).deleted;
                return !is_held;
            });
        }
        return is_held ? std::vector<NodeId>() : found;
    }

    DagParts& parts_;
    const bool may_have_cycles_;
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
    Edit::run(*this, [&](Edit& edit) {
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
    Edit::run(*this, [&](Edit& edit) {
        edit.require_live(node);
        edit.require_ancestor_count(node, traits);
        if (edit.recomputation != nullptr) edit.recomputation->keep_old_value(*parts_, node);
        store(parts_->values(), node);
        edit.changes.push_back({.node = node, .value = true});
    });
}

void DagEditor::set_ancestors(NodeId node, const std::vector<NodeId>& ancestors, OnCycle policy) {
    Edit::run(*this, [&](Edit& edit) {
        edit.require_live(node);
        parts_->require_ancestor_count(node, ancestors.size());
        Graph& graph = parts_->graph();
        const Relations relations(graph);
        relations.append(node, Toward::ancestors, edit.bereft);
        edit.require_ancestors(node, ancestors, edit.bereft);

        std::vector<NodeId> added = ancestors;
        std::erase_if(added, [&](NodeId ancestor) { return std::ranges::binary_search(edit.bereft, ancestor); });
        const bool closes_cycle = Edit::check_cycle(node, added, relations, policy);

        // Those at the start that keep their positions need no write.
        std::vector<std::pair<double, NodeId>> old = relations.placed_ancestors(node);
        size_t kept = 0;
        while (kept < std::min(old.size(), ancestors.size()) &&
               old[kept] == std::pair(static_cast<double>(kept), ancestors[kept]))
            ++kept;
        edit.bereft.clear();
        for (const auto& [position, ancestor] : std::span(old).subspan(kept)) {
            graph.remove_edge(ancestor.value, node.value);
            edit.bereft.push_back(ancestor);
        }
        for (size_t position = kept; position < ancestors.size(); ++position)
            graph.insert_edge(ancestors[position].value, node.value, static_cast<double>(position));
        edit.changes.push_back({.node = node, .relations = true, .closes_cycle = closes_cycle});
        edit.sweep(relations);
    });
}

/// A new id is above every position, since each ancestor has taken one.
void DagEditor::add_ancestor(NodeId node, NodeId ancestor, OnCycle policy) {
    Edit::run(*this, [&](Edit& edit) {
        edit.require_live(node);
        edit.require_ancestors(node, {ancestor});
        Graph& graph = parts_->graph();
        if (graph.has_edge(ancestor.value, node.value))
            throw LogicalError(spell(ancestor) + " is an ancestor of " + spell(node) + " already");
        const bool closes_cycle = Edit::check_cycle(node, {ancestor}, Relations(graph), policy);
        graph.insert_edge(ancestor.value, node.value, static_cast<double>(layer::new_id(parts_->transaction())));
        edit.require_ancestor_count(node, parts_->type.traits(parts_->values(), node));
        edit.changes.push_back({.node = node, .relations = true, .closes_cycle = closes_cycle});
    });
}

void DagEditor::remove_ancestor(NodeId node, NodeId ancestor) {
    Edit::run(*this, [&](Edit& edit) {
        edit.require_live(node);
        Graph& graph = parts_->graph();
        if (!graph.has_edge(ancestor.value, node.value))
            throw LogicalError(spell(ancestor) + " is no ancestor of " + spell(node));
        graph.remove_edge(ancestor.value, node.value);
        edit.require_ancestor_count(node, parts_->type.traits(parts_->values(), node));
        edit.changes.push_back({.node = node, .relations = true});
        edit.bereft.push_back(ancestor);
        edit.sweep(Relations(graph));
    });
}

void DagEditor::erase(NodeId node) {
    Edit::run(*this, [&](Edit& edit) {
        parts_->set_marks(node, {edit.require_live(node).kind, true});
        parts_->set_key(node, {});
        edit.changes.push_back({.node = node, .relations = true});
        edit.bereft.push_back(node);
        edit.sweep(Relations(parts_->graph()));
    });
}

void DagEditor::erase_with_descendants(NodeId node) {
    Edit::run(*this, [&](Edit& edit) {
        parts_->require(node);
        const Relations relations(parts_->graph());
        const Walk walk = as_walk(traverse(node, Order::breadth_first, relations.expander(Toward::descendants)));
        for (const NodeId doomed : std::vector(walk.begin(), walk.end())) edit.remove(doomed, relations);
        edit.sweep(relations);
    });
}

void DagEditor::set_key(NodeId node, std::string_view key) {
    Edit::run(*this, [&](const Edit& edit) {
        edit.require_live(node);
        if (const NodeId holder = parts_->find(key).value_or(node); holder != node)
            throw LogicalError(spell(holder) + " has the key '" + std::string(key) + "' already");
        parts_->set_key(node, key);
    });
}

void DagEditor::edit(const std::function<void(DagEditor)>& body) const {
    layer::atomically(parts_->transaction(), [&] {
        DagEditor inner = *this;
        const bool puts_off = parts_->type.recompute != nullptr && !put_off_;
        if (puts_off) inner.put_off_ = std::make_shared<Recomputation>(*parts_);
        body(inner);
        if (puts_off) inner.put_off_->finish(*parts_);
    });
}

std::optional<NodeId> DagEditor::find(std::string_view key) const { return parts_->find(key); }

std::string DagEditor::key(NodeId node) const {
    parts_->require(node);
    return parts_->key_of(node);
}

uint64_t DagEditor::size() const { return parts_->values().size(); }
bool DagEditor::contains(NodeId node) const { return parts_->contains(node); }
const RawTable& DagEditor::values() const { return parts_->values(); }

Updatability DagEditor::kind(NodeId node) const {
    parts_->require(node);
    return parts_->kind_of(node);
}

std::vector<NodeId> DagEditor::relatives(NodeId node, Toward toward) const {
    parts_->require(node);
    return Relations(parts_->graph()).list(node, toward);
}

}  // namespace teseo::detail
