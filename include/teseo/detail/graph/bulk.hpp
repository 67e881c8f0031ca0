// Not part of the API: Graph::insert_edges() as loaders need it.
#pragma once

#include <cstdint>

namespace teseo::detail {

/// What a self-loop in a list of edges stands for.
enum class SelfLoop { nothing, its_vertex };

struct BulkCounts {
    uint64_t vertices = 0;        ///< added
    uint64_t edges = 0;           ///< added
    bool repeats_differ = false;  ///< the list has an edge twice, with different weights
    uint64_t reweighted = 0;
};

}  // namespace teseo::detail
