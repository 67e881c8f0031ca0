// The nodes that an edit may affect wait in the order of their ids. A node's ancestors mostly have lower ids, so taking
// the lowest first is an order of dependency, and the pass never looks below a node whose value and health stay as they
// are. Where set_ancestors() has broken that order, it first sorts what the waiting nodes lead to in that range of ids.
#include "models/dag/recomputation.hpp"

#include <algorithm>
#include <map>
#include <ranges>
#include <utility>

#include "models/dag/propagation.hpp"

namespace teseo::detail {

class Recomputation::Pass {
public:
    Pass(Recomputation& edit, DagParts& parts)
        : edit_(edit), parts_(parts), relations_(parts.graph()), before_(edit.states_before_), states_(before_) {}

    NodeStates run() && {
        take_in_changes();
        while (!waiting_.empty()) {
            if (const auto [node, reasons] = *waiting_.begin(); !states_.disorder.contains(node)) {
                waiting_.erase(waiting_.begin());
                update(node, reasons);
            } else {
                update_disorder();
            }
        }
        return std::move(states_);
    }

private:
    /// With neither, only the health of an ancestor has changed.
    struct Reasons {
        bool has_new_value = false;
        bool has_new_input = false;
    };

    void set_fault(NodeId node, Faults which, bool holds) {
        const Faults old = states_.faults(node);
        const Faults now = (old & ~which) | (holds ? which : 0);
        states_.set(node, now);
        if (now != old) waiting_.try_emplace(node);
    }

    void take_in_changes() {
        std::vector<NodeChange> changes;
        for (const NodeChange& change : combine(std::exchange(edit_.changes_, {}))) {
            parts_.contains(change.node) ? changes.push_back(change) : states_.set(change.node, 0);
        }
        for (const NodeChange& change : changes) {
            waiting_[change.node] = {change.value, true};
            if (!change.relations) continue;
            set_fault(change.node, fault::deleted, parts_.marks(change.node).deleted);
            relations_.for_each(change.node, Toward::ancestors, [&](NodeId ancestor) {
                states_.disorder.cover_if_backward(ancestor.value, change.node.value);
            });
        }
        follow_cycles(relations_, changes, before_,
                      [&](NodeId node, bool cycled) { set_fault(node, fault::cycled, cycled); });
    }

    void update_disorder() {
        const NodeId last{states_.disorder.last};
        const NodeSource next = ancestors_first(
            [this, last, root = waiting_.begin()]() mutable {
                return root != waiting_.end() && root->first <= last ? std::optional(root++->first) : std::nullopt;
            },
            relations_.descendants_without([last](NodeId node) { return node > last; }), nullptr);
        std::vector<NodeId> descendants_first;
        while (const std::optional<NodeId> node = next()) descendants_first.push_back(*node);
        for (const NodeId node : descendants_first | std::views::reverse) {
            if (const auto found = waiting_.find(node); found != waiting_.end()) update(node, found->second);
        }
        // A node that has been asked for after its turn is on a cycle, where nothing depends on that.
        waiting_.erase(waiting_.begin(), waiting_.upper_bound(last));
    }

    void update(NodeId node, Reasons reasons) {
        const std::vector<NodeId> ancestors = relations_.list(node, Toward::ancestors);
        const Faults was = before_.faults(node);
        Faults faults = states_.faults(node) & (fault::invalid | fault::cycled | fault::deleted);
        if (std::ranges::any_of(ancestors, [&](NodeId ancestor) { return states_.faults(ancestor) != 0; }))
            faults |= fault::inherited;

        const bool is_stale = reasons.has_new_input || (faults & fault::cycled) != 0 ||
                              ((was & fault::blocking) != 0 && (was & fault::still_current) == 0);
        if ((faults & fault::blocking) != 0) {
            if (!is_stale) faults |= fault::still_current;
        } else if (is_stale && !ancestors.empty()) {
            if (!reasons.has_new_value) edit_.keep_old_value(parts_, node);
            if (parts_.type.recompute(parts_.values(), node, ancestors)) {
                parts_.require_ancestor_count(node, ancestors.size());
                reasons.has_new_value = true;
            }
        }
        if (reasons.has_new_value)
            faults = (faults & ~fault::invalid) | (is_invalid(parts_, node) ? fault::invalid : 0);
        states_.set(node, faults);

        const bool differs = reasons.has_new_value && !has_old_value(node);
        edit_.old_values_.erase(node);
        if (!differs && (faults != 0) == (was != 0)) return;
        relations_.for_each(node, Toward::descendants,
                            [&](NodeId descendant) { waiting_[descendant].has_new_input |= differs; });
    }

    bool has_old_value(NodeId node) {
        const auto old = edit_.old_values_.find(node);
        return old != edit_.old_values_.end() &&
               parts_.type.are_equal(old->second.payload, parts_.hold_value(node).payload);
    }

    Recomputation& edit_;
    DagParts& parts_;
    const Relations relations_;
    const NodeStates& before_;
    NodeStates states_;
    std::map<NodeId, Reasons> waiting_;
};

Recomputation::Recomputation(DagParts& parts)
    : before_(parts.lineage()),
      states_before_(before_->settle([&](const NodeStates& before, std::optional<std::vector<NodeChange>> changes) {
          return propagate(parts, before, std::move(changes), nullptr);
      })) {}

void Recomputation::keep_old_value(DagParts& parts, NodeId node) {
    if (parts.type.are_equal != nullptr && !old_values_.contains(node))
        old_values_.emplace(node, parts.hold_value(node));
}

void Recomputation::require_unbroken(const std::shared_ptr<Lineage>& lineage) const {
    if (lineage != latest_)
        throw LogicalError("inside edit(), the DAG has been changed by something other than the editor that it gives");
}

void Recomputation::finish(DagParts& parts) {
    require_unbroken(parts.lineage());
    if (!changes_.empty()) parts.set_lineage(Lineage::with(Pass(*this, parts).run()));
}

}  // namespace teseo::detail
