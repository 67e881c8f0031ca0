#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "teseo/dag_kinds.hpp"
#include "teseo/node.hpp"

namespace teseo::detail {

/// What is wrong with a node: any of these bits.
using Faults = unsigned;

namespace fault {
inline constexpr Faults invalid = 1;
inline constexpr Faults inherited = 2;  ///< a direct ancestor is not uptodate
inline constexpr Faults cycled = 4;
inline constexpr Faults deleted = 8;
/// With any of these, a node is not recomputed.
inline constexpr Faults blocking = inherited | cycled | deleted;
/// No fault, and only ever beside a blocking one: nothing has changed that its value would have to follow.
inline constexpr Faults still_current = 16;
}  // namespace fault

/// Ids from `first` to `last`.
struct IdRange {
    uint64_t first = UINT64_MAX;
    uint64_t last = 0;

    bool contains(NodeId node) const noexcept { return first <= node.value && node.value <= last; }
    /// Takes in both ends if the relation leads from a later node to an earlier one.
    void cover_if_backward(uint64_t ancestor, uint64_t descendant) noexcept {
        if (descendant < ancestor) *this = {std::min(first, descendant), std::max(last, ancestor)};
    }
};

/// The faults of one version's nodes: a radix tree by id that holds only those with any. A copy shares it, and a write
/// copies the path that it changes, once.
class NodeStates {
public:
    NodeStates() noexcept = default;
    /// `other` must not be written to afterwards.
    NodeStates(const NodeStates& other) noexcept
        : disorder(other.disorder), root_(other.root_), height_(other.height_) {}
    NodeStates(NodeStates&&) noexcept = default;
    NodeStates& operator=(const NodeStates&) = delete;
    NodeStates& operator=(NodeStates&&) noexcept = default;
    ~NodeStates() = default;

    bool empty() const noexcept { return root_ == nullptr; }
    bool has_any(Faults wanted) const noexcept;
    Faults faults(NodeId node) const noexcept;
    NodeState of(NodeId node) const noexcept;
    void set(NodeId node, Faults faults);

    /// The nodes with any of these faults, ascending.
    void for_each(Faults wanted, const std::function<void(NodeId)>& visit) const;

    /// The nodes whose faults differ, ascending. It skips what the two share.
    std::vector<NodeId> differences(const NodeStates& other) const;

    /// Kept only for a DAG that recomputes. Outside of this range, the order of the ids is an order of dependency.
    IdRange disorder;

private:
    struct Node;
    struct Branch;
    struct Twig;

    void set_below(std::shared_ptr<Node>& link, unsigned height, uint64_t id, Faults faults) const;

    std::shared_ptr<Node> root_;
    unsigned height_ = 0;  // of branches above the twigs
    uint64_t writer_ = 0;  // the nodes with this number are its own; 0 before its first write
};

/// What an edit has done to a node.
struct NodeChange {
    NodeId node;
    bool value = false;      ///< it has a new one
    bool relations = false;  ///< it is new or gone or deleted, or has other ancestors
    bool closes_cycle = false;
};

/// One for each node, by id.
std::vector<NodeChange> combine(std::vector<NodeChange> changes);

}  // namespace teseo::detail
