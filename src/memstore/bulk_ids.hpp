#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "teseo/graph.hpp"

namespace teseo::detail {

/// Returns the ids at the ends of `edges`, ascending, and replaces each end by its position among them. Self-loops are
/// passed over, and left as they are. Throws if an id is out of range.
std::vector<uint64_t> rank_ends(std::span<WeightedEdge> edges, size_t threads);

}  // namespace teseo::detail
