// The spanning forest of live weakly connected components (Even and Shiloach, Journal of the ACM 28, 1981).
//
// Each component is a SupportTree, mostly rooted at a hub. Its distances need not be the shortest, only grow away from
// the root. A vertex knows its component by the root, and only the root has the label. So a new label is one edit.
#pragma once

#include <cstdint>
#include <vector>

#include "analysis/live/nodes.hpp"
#include "analysis/live/support_tree.hpp"

namespace teseo::live {

struct Member {
    static constexpr uint32_t unreached = UINT32_MAX;
    static constexpr Weights weights = Weights::ignored;
    static constexpr bool ignores_direction = true;

    Slot root = no_vertex;
    uint32_t distance = unreached;
    Slot parent = no_vertex;

    bool exists() const noexcept { return parent != no_vertex; }
    bool is_held() const noexcept { return distance != unreached; }
    bool can_carry(const Member& child, double /*weight*/) const noexcept {
        return root == child.root && distance < child.distance;
    }
};

/// By the slot of its root. That of any other slot means nothing.
struct Component {
    uint64_t label = 0;
    uint64_t others_from = 0;  ///< no other vertex of it has a lower id
    uint64_t size = 0;

    bool operator==(const Component&) const noexcept = default;
};

/// Finds the vertices of a component, in no order.
class MemberSearch {
public:
    /// `in_use` has at least all vertices of `graph` that are in a component with others; there are about `vertices`.
    MemberSearch(const SlotGraph& graph, const Nodes<Member>& nodes, const SlotSet& in_use, double vertices) noexcept
        : graph_(graph), nodes_(nodes), in_use_(in_use), vertices_(vertices) {}

    std::vector<Slot> operator()(Slot root, uint64_t size) const;
    /// About what that takes.
    Work work_for(uint64_t size) const noexcept;

private:
    const SlotGraph& graph_;
    const Nodes<Member>& nodes_;
    const SlotSet& in_use_;
    double vertices_;
};

/// Brings the forest to the step's new snapshot. Returns by how much the number of components grows.
int64_t repair_forest(Step& step, Nodes<Member>& nodes, Nodes<Component>& components, const MemberSearch& members_of);

}  // namespace teseo::live
