#pragma once

#include <optional>
#include <vector>

#include "dag/parts.hpp"
#include "dag/states.hpp"

namespace teseo::detail {

/// The states of the version that `parts` reads, as Lineage::Compute.
NodeStates propagate(DagParts& parts, const NodeStates& before, std::optional<std::vector<NodeChange>> changes);

}  // namespace teseo::detail
