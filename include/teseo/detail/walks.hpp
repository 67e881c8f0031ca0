// Not part of the API: the traversals of the DAG and of the typed graphs.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "teseo/walk.hpp"

namespace teseo::detail {

/// Appends the nodes that are one step on from a node.
using Expand = std::function<void(NodeId, std::vector<NodeId>&)>;
/// Gives one node after the other, and then nothing.
using NodeSource = std::function<std::optional<NodeId>()>;

/// Whether a node that several paths lead to comes once, or once for each.
enum class Revisit { never, on_every_path };

/// From `start`, which comes first.
NodeSource traverse(NodeId start, Order order, Revisit revisit, Expand expand);

/// The roots and all their ancestors, each after its own. Only nodes that share a cycle are in no order, unless
/// `on_cycle`, which may be null, throws.
NodeSource ancestors_first(NodeSource roots, Expand ancestors, std::function<void(std::vector<NodeId>)> on_cycle);

/// A shortest cycle that an edge from one of `new_ancestors` to `node` would close. It starts at `node`.
std::optional<std::vector<NodeId>> find_cycle(NodeId node, const std::vector<NodeId>& new_ancestors,
                                              const Expand& descendants, const Expand& ancestors);

}  // namespace teseo::detail
