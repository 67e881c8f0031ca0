#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "models/dag/parts.hpp"
#include "models/dag/states.hpp"

namespace teseo::detail {

/// Whether the node has an invariant that counts, and fails it.
bool is_invalid(DagParts& parts, NodeId node);
/// Empty if it does not.
std::string why_invalid(DagParts& parts, NodeId node);

/// The states of the version that `parts` reads, as Lineage::Compute. Throws once `break_off`, which may be null, is
/// set.
NodeStates propagate(DagParts& parts, const NodeStates& before, std::optional<std::vector<NodeChange>> changes,
                     const std::atomic<bool>* break_off);

/// Calls `verdict` once for each node that may have come onto a cycle, or off its last, by the changes since `before`.
void follow_cycles(const Relations& relations, const std::vector<NodeChange>& changes, const NodeStates& before,
                   std::function<void(NodeId node, bool cycled)> verdict);

}  // namespace teseo::detail
