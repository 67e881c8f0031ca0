// Finds the vertices whose distance has lost its ground when edges go (Ramalingam and Reps, Journal of Algorithms 21,
// 1996; Vora, Gupta and Xu, KickStarter, ASPLOS 2017).
//
// Each vertex that is reached rests on a parent, which is no farther from the root. An edge that is no vertex's way to
// its parent can go without any effect, and most are not. A vertex that loses its parent is an *orphan*, and looks for
// another that is nearer than itself. Only if there is none does it lose its distance, and then its children are
// orphans in turn. So all orphans can look at once: one that picks a parent which is cut off later just looks again.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "analysis/live/nodes.hpp"

namespace teseo::live {

// In the place of a parent. A root is its own.

inline constexpr Slot no_vertex{UINT32_MAX};        ///< the slot has none
inline constexpr Slot no_parent{UINT32_MAX - 1};    ///< it is not reached
inline constexpr Slot lost_parent{UINT32_MAX - 2};  ///< of an orphan

/// A Node has a `distance`, which may be `unreached`, and a `parent`. Its `can_carry(child, weight)` says whether an
/// edge from it would justify the distance of a child that is reached. Its class has the `weights`, and says whether it
/// `ignores_direction`.
template <class Node>
class SupportTree {
public:
    SupportTree(Step& step, Nodes<Node>& nodes) noexcept : step_(step), nodes_(nodes) {}

    /// Calls `visit(from, to)` for the one or two ways along an edge.
    template <class Visit>
    void for_each_way(SlotEdge edge, Visit visit) const {
        visit(edge.source, edge.destination);
        if (Node::ignores_direction || !step_.after.is_directed()) visit(edge.destination, edge.source);
    }

    /// Takes in the removed edges and vertices. Returns the vertices that have lost their distance, which are then
    /// unreached. Every other distance is that of a path in the new snapshot.
    std::vector<Slot> cut() {
        take_in_removed_edges();
        for (const Slot vertex : step_.vertices.removed) nodes_.edit(vertex) = Node();
        std::erase_if(orphans_, [&](Slot vertex) { return !nodes_[vertex].exists(); });

        std::vector<Slot> cut_off;
        for (size_t round = 0, before = 0; !orphans_.empty(); ++round) {
            for_each_side(Side::in, [&](Side side) { find_parents(side); });
            const size_t first = cut_off.size();
            cut_off.insert(cut_off.end(), orphans_.begin(), orphans_.end());
            orphans_.clear();
            const std::span<const Slot> latest = std::span(cut_off).subspan(first);
            // Most of the scans come when the vertices are reached again.
            step_.require_scans(3 * cut_off.size() +
                                5 * yet_to_cut(round, std::exchange(before, latest.size()), latest.size()));
            for (const Slot vertex : latest) {
                Node& node = nodes_.edit(vertex);
                node.distance = Node::unreached;
                node.parent = no_parent;
            }
            for_each_side(Side::out, [&](Side side) { make_orphans(children_of(latest, side)); });
        }
        return cut_off;
    }

private:
    /// A guess, from how many the last two rounds have cut off. The first few rounds may meet hubs, and small ones say
    /// nothing.
    static size_t yet_to_cut(size_t round, size_t before, size_t latest) noexcept {
        if (round < 3 || before < 256) return 0;
        const double ratio = std::min(static_cast<double>(latest) / static_cast<double>(before), 0.95);
        return static_cast<size_t>(static_cast<double>(latest) * ratio / (1 - ratio));
    }

    template <class Visit>
    void for_each_side(Side directed, Visit visit) const {
        for (const Side side : Node::ignores_direction ? step_.after.sides() : std::span(&directed, 1)) visit(side);
    }

    /// Some may come twice.
    void make_orphans(std::span<const Slot> vertices) {
        for (const Slot vertex : vertices) {
            if (std::exchange(nodes_.edit(vertex).parent, lost_parent) != lost_parent) orphans_.push_back(vertex);
        }
    }

    void take_in_removed_edges() {
        const std::vector<SlotEdge>& removed = step_.edges.removed;
        make_orphans(step_.sift<Slot>(removed, nodes_, [&](size_t at, std::vector<Slot>& children) {
            for_each_way(removed[at], [&](Slot parent, Slot child) {
                if (nodes_[child].parent == parent) children.push_back(child);
            });
        }));
    }

    /// Strictly nearer, or with weights of zero an orphan might rest on its own child.
    void find_parents(Side side) {
        const auto propose = [&](size_t at, Slot parent, double weight, std::vector<SlotEdge>& ways) {
            const Node& orphan = nodes_[orphans_[at]];
            if (!(nodes_[parent].distance < orphan.distance && nodes_[parent].can_carry(orphan, weight))) return true;
            ways.push_back({parent, orphans_[at]});
            return false;
        };
        for (const auto [parent, child] : step_.scan<SlotEdge, Node::weights>(orphans_, side, propose))
            nodes_.edit(child).parent = parent;
        std::erase_if(orphans_, [&](Slot vertex) { return nodes_[vertex].parent != lost_parent; });
    }

    std::vector<Slot> children_of(std::span<const Slot> parents, Side side) const {
        const auto propose = [&](size_t at, Slot child, double, std::vector<Slot>& children) {
            if (nodes_[child].parent == parents[at]) children.push_back(child);
        };
        return step_.scan<Slot>(parents, side, propose);
    }

    Step& step_;
    Nodes<Node>& nodes_;
    std::vector<Slot> orphans_;
};

}  // namespace teseo::live
