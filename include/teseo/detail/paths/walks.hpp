// Not part of the API: the traversals of the DAG and of the typed graphs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "teseo/graph.hpp"
#include "teseo/walk.hpp"

namespace teseo::detail {

/// Appends the nodes that are one step on from a node.
using Expand = std::function<void(NodeId, std::vector<NodeId>&)>;
/// The same, but it may stop once the vector has that many.
using ExpandUpTo = std::function<void(NodeId, std::vector<NodeId>&, size_t)>;
/// The same for many nodes, which ascend, in any order. It appends their ids.
using ExpandMany = std::function<void(std::span<const NodeId>, std::vector<uint64_t>&)>;

// Both give `start` first.

/// Each node once. `expand_many` may be null, and is for a graph that does not change.
NodeSource traverse(NodeId start, Order order, Expand expand, ExpandMany expand_many = nullptr);
/// Each node once for each way to it. An undirected way never turns straight back.
NodeSource unfold(NodeId start, Order order, Direction direction, Expand expand);

/// A graph that may be written to during a walk.
struct ChangingGraph {
    Expand expand;
    std::function<bool(NodeId)> contains;
    std::function<uint64_t()> writes;  ///< a count that grows with each
};

/// The walk that `make(expand)` gives, less the nodes that are erased before it comes to them. From a node that is
/// erased while the walk is at it, it goes on as that was.
NodeSource beside_writes(ChangingGraph graph, const std::function<NodeSource(Expand)>& make);

/// The roots and all their ancestors, each after its own. Only nodes that share a cycle are in no order, unless
/// `on_cycle`, which may be null, throws.
NodeSource ancestors_first(NodeSource roots, Expand ancestors, std::function<void(std::vector<NodeId>)> on_cycle);

/// A shortest cycle that an edge from one of `new_ancestors` to `node` would close. It starts at `node`.
std::optional<std::vector<NodeId>> find_cycle(NodeId node, const std::vector<NodeId>& new_ancestors,
                                              const ExpandUpTo& descendants, const ExpandUpTo& ancestors);

}  // namespace teseo::detail
