#pragma once

#include <cstdint>
#include <functional>
#include <memory>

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
}  // namespace fault

/// The faults of one version's nodes: a radix tree by id that holds only those with any. A copy shares it, and a write
/// copies the path that it changes, once.
class NodeStates {
public:
    NodeStates() noexcept = default;
    /// `other` must not be written to afterwards.
    NodeStates(const NodeStates& other) noexcept : root_(other.root_), height_(other.height_) {}
    NodeStates(NodeStates&&) noexcept = default;
    NodeStates& operator=(const NodeStates&) = delete;
    NodeStates& operator=(NodeStates&&) noexcept = default;
    ~NodeStates() = default;

    bool empty() const noexcept { return root_ == nullptr; }
    Faults faults(NodeId node) const noexcept;
    NodeState of(NodeId node) const noexcept;
    void set(NodeId node, Faults faults);

    /// The nodes with any of these faults, ascending.
    void for_each(Faults wanted, const std::function<void(NodeId)>& visit) const;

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

}  // namespace teseo::detail
