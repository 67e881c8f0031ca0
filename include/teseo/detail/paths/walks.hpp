// Not part of the API: the traversals of the DAG and of the typed graphs.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "teseo/graph.hpp"
#include "teseo/walk.hpp"

namespace teseo::detail {

/// Appends the nodes that are one step on from a node.
using Expand = std::function<void(NodeId, std::vector<NodeId>&)>;

// Both give `start` first.

/// Each node once.
NodeSource traverse(NodeId start, Order order, Expand expand);
/// Each node once for each way to it. An undirected way never turns straight back.
NodeSource unfold(NodeId start, Order order, Direction direction, Expand expand);

/// The roots and all their ancestors, each after its own. Only nodes that share a cycle are in no order, unless
/// `on_cycle`, which may be null, throws.
NodeSource ancestors_first(NodeSource roots, Expand ancestors, std::function<void(std::vector<NodeId>)> on_cycle);

/// A shortest cycle that an edge from one of `new_ancestors` to `node` would close. It starts at `node`.
std::optional<std::vector<NodeId>> find_cycle(NodeId node, const std::vector<NodeId>& new_ancestors,
                                              const Expand& descendants, const Expand& ancestors);

}  // namespace teseo::detail
