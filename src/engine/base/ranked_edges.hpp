#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "teseo/edge.hpp"

namespace teseo::detail {

/// Edges whose ends are ranks, in blocks that threads read at once, and more than once.
struct RankedEdges {
    size_t size;
    size_t blocks;
    /// May use the buffer for its result.
    std::function<std::span<const WeightedEdge>(size_t block, std::vector<WeightedEdge>& buffer)> read;
    /// The edges of each vertex come in ascending order of their other ends, which saves most of the sorting. That is
    /// so in the order of Graph::for_each_edge(), also with all edges reversed.
    bool ascend = false;
};

}  // namespace teseo::detail
