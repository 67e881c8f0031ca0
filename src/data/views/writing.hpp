// How the private graph of a view gets its vertices and edges. Without a region, the whole source counts.
#pragma once

#include <optional>
#include <vector>

#include "data/views/region.hpp"
#include "teseo/changes.hpp"

namespace teseo::detail {

/// For an empty graph.
void fill_view(Graph& view, const Sieve& sieve, const std::optional<Region>& region);

/// For a graph that is the view by `before`. That is null if its source cannot be compared with the new one.
void move_view(Graph& view, const Sieve* before, const Sieve& sieve, const std::optional<Region>& region);

/// The edges of the source, ascending, that may fare otherwise in the later sieve, unless that is for their ends.
std::vector<Key> touched_edges(const Sieve& before, const Sieve& sieve, const GraphChanges& changes);

}  // namespace teseo::detail
