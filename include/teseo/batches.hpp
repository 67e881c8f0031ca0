// Batches that update a graph, and bring attributes with them.
#pragma once

#if __cplusplus < 202002L
#error "teseo/batches.hpp needs C++20: compile with -std=c++20"
#else

#include <cstdint>
#include <vector>

#include "teseo/attribute_values.hpp"
#include "teseo/graph.hpp"
#include "teseo/repeated.hpp"

namespace teseo {

// Each column has a row for each edge or vertex, under the rules of teseo/attributes.hpp. Where a row has no value, it
// takes away the one that was there. The attributes that have no column stay as they are.

/// As Graph::insert_edges(), but `repeated` makes one edge of the rows of each pair. An edge that the graph has counts
/// as the earliest row. Returns how many edges are new.
uint64_t add_edges(Graph& graph, std::vector<WeightedEdge> edges, Repeated repeated,
                   const std::vector<AttributeColumn>& columns = {});

/// Adds the vertices that are missing, returns their number, and gives all of them the values of their last row.
uint64_t add_vertices(Graph& graph, const std::vector<uint64_t>& vertices,
                      const std::vector<AttributeColumn>& columns = {});

}  // namespace teseo

#endif
