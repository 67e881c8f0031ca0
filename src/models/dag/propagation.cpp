// A node is not uptodate just if it or any of its ancestors has a fault of its own. So the changed nodes are examined
// first, and nobody else's invariant is ever called. Two sweeps follow, and each takes a node once at most:
//
// - Failure spreads. One failing ancestor decides, so no order is needed, and it stops at what has failed before.
// - Health spreads. A node counts its failing ancestors and heals after the last, which is dependency order
//   whatever the lengths of the paths. Nodes on a cycle have a fault, so no count waits for itself.
#include "models/dag/propagation.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "models/node_set.hpp"

namespace teseo::detail {
namespace {

std::vector<NodeChange> everything_in(const Graph& graph) {
    std::vector<NodeChange> changes(graph.num_vertices());
    for (uint64_t rank = 0; rank < changes.size(); ++rank) changes[rank] = {{graph.vertex_id(rank)}, true, false, true};
    return changes;
}

class Propagation {
public:
    Propagation(DagParts& parts, const NodeStates& before)
        : parts_(parts), relations_(parts.graph()), before_(before), states_(before) {}

    NodeStates run(std::vector<NodeChange> changes, const std::atomic<bool>* break_off) && {
        std::erase_if(changes, [&](const NodeChange& change) { return forget_if_gone(change.node); });
        for (const NodeChange& change : changes) {
            if (break_off != nullptr && break_off->load()) throw Exception("nobody wants the states any more");
            examine(change);
        }
        follow_cycles(relations_, changes, before_,
                      [&](NodeId node, bool cycled) { judge(node, fault::cycled, cycled); });
        for (const NodeChange& change : changes) {
            if (change.relations) judge(change.node, fault::inherited, count_failed_ancestors(change.node) != 0);
        }
        spread_failure();
        spread_health();
        return std::move(states_);
    }

private:
    bool has_reason_to_fail(NodeId node) const { return states_.faults(node) != 0; }
    /// As its descendants count it.
    bool counts_as_failed(NodeId node) const { return has_reason_to_fail(node) || unhealed_.contains(node); }

    size_t count_failed_ancestors(NodeId node) {
        if (states_.empty() && before_.empty()) return 0;
        ancestors_.clear();
        relations_.append(node, Toward::ancestors, ancestors_);
        return static_cast<size_t>(
            std::ranges::count_if(ancestors_, [&](NodeId ancestor) { return counts_as_failed(ancestor); }));
    }

    bool forget_if_gone(NodeId node) {
        if (parts_.contains(node)) return false;
        states_.set(node, 0);
        return true;
    }

    /// Ahead of a change to what the node has of its own.
    void touch(NodeId node) {
        if (!touched_.insert(node)) return;
        const bool failed = before_.of(node) != NodeState::uptodate;
        (failed ? may_heal_ : may_fail_).push_back(node);
        if (failed) unhealed_.insert(node);
    }

    Faults with(NodeId node, Faults which, bool holds) const noexcept {
        return (states_.faults(node) & ~which) | (holds ? which : 0);
    }

    void judge(NodeId node, Faults which, bool holds) {
        if (with(node, which, holds) == states_.faults(node)) return;
        touch(node);
        states_.set(node, with(node, which, holds));
    }

    void examine(const NodeChange& change) {
        const NodeId node = change.node;
        if (parts_.marks(node).deleted) {
            judge(node, fault::deleted, true);
        } else if (change.value) {
            judge(node, fault::invalid, is_invalid(parts_, node));
        }
    }

    void spread_failure() {
        std::erase_if(may_fail_, [&](NodeId node) { return !has_reason_to_fail(node); });
        for (size_t next = 0; next < may_fail_.size(); ++next) {
            for (const NodeId descendant : descendants_of(may_fail_[next])) {
                if (!counts_as_failed(descendant)) may_fail_.push_back(descendant);
                states_.set(descendant, with(descendant, fault::inherited, true));
            }
        }
    }

    void spread_health() {
        std::erase_if(may_heal_, [&](NodeId node) { return has_reason_to_fail(node); });
        std::unordered_map<NodeId, size_t> waiting_for;
        for (size_t next = 0; next < may_heal_.size(); ++next) {
            unhealed_.erase(may_heal_[next]);
            for (const NodeId descendant : descendants_of(may_heal_[next])) {
                if (const auto waiting = waiting_for.find(descendant); waiting != waiting_for.end()) {
                    if (--waiting->second != 0) continue;
                    waiting_for.erase(waiting);
                } else if (const size_t failed = count_failed_ancestors(descendant); failed != 0) {
                    waiting_for.emplace(descendant, failed);
                    continue;
                }
                states_.set(descendant, with(descendant, fault::inherited, false));
                if (has_reason_to_fail(descendant)) continue;
                unhealed_.insert(descendant);
                may_heal_.push_back(descendant);
            }
        }
    }

    const std::vector<NodeId>& descendants_of(NodeId node) {
        descendants_.clear();
        relations_.append(node, Toward::descendants, descendants_);
        return descendants_;
    }

    DagParts& parts_;
    const Relations relations_;
    const NodeStates& before_;
    NodeStates states_;
    NodeSet touched_;
    NodeSet unhealed_;  // may have no reason to fail any more, but their descendants have not heard
    std::vector<NodeId> may_fail_;
    std::vector<NodeId> may_heal_;
    std::vector<NodeId> ancestors_;
    std::vector<NodeId> descendants_;
};

}  // namespace

bool is_invalid(DagParts& parts, NodeId node) { return !why_invalid(parts, node).empty(); }

std::string why_invalid(DagParts& parts, NodeId node) {
    if (parts.kind_of(node) != Updatability::invariant_updatable) return {};
    try {
        return parts.type.is_sound(parts.values(), node) ? "" : "inspect_invariant() returns false";
    } catch (const std::exception& error) {
        if (*error.what() != '\0') return error.what();
    } catch (...) {  // NOLINT(bugprone-empty-catch): it has no message either
    }
    return "inspect_invariant() throws";
}

NodeStates propagate(DagParts& parts, const NodeStates& before, std::optional<std::vector<NodeChange>> changes,
                     const std::atomic<bool>* break_off) {
    if (changes) return Propagation(parts, before).run(combine(std::move(*changes)), break_off);
    NodeStates states = Propagation(parts, before).run(everything_in(parts.graph()), break_off);
    if (parts.type.recompute != nullptr) {
        parts.graph().for_each_edge([&](uint64_t ancestor, uint64_t descendant, double /*position*/) {
            states.disorder.cover_if_backward(ancestor, descendant);
        });
    }
    return states;
}

}  // namespace teseo::detail
