// The values that a graph itself stores, and the batches that write them. The key of a vertex is (0, id), and that of
// an edge is (source, destination), either way round if it is undirected.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "engine/base/values.hpp"
#include "teseo/detail/graph/bulk.hpp"
#include "teseo/graph.hpp"
#include "teseo/repeated.hpp"

namespace teseo::detail::stored {

std::vector<Attribute> attributes(const Graph& graph, Bearer bearer);

/// Nothing if there is no such attribute. A key whose vertex or edge is missing has no value.
std::optional<AttributeColumn> read(const Graph& graph, Bearer bearer, std::string_view name, std::vector<Key> keys);
/// All that one vertex or edge has. Throws if that is missing.
AttributeValues read(const Graph& graph, Bearer bearer, Key key);
/// Nothing for an edge that is missing.
std::vector<std::optional<double>> weights(const Graph& graph, std::span<const Key> edges);

/// Those of the vertices that the graph does not have. A serializable transaction does not note this.
std::vector<uint64_t> missing_vertices(const Graph& graph, std::span<const uint64_t> ids);
/// After writing something that depends on these vertices: throws if another transaction has removed one.
void require_uncontested(const Graph& graph, std::span<const uint64_t> ids);

/// Gives the graph an attribute that has no value yet.
void declare(Graph& graph, Bearer bearer, const Attribute& attribute);
void write(Graph& graph, Bearer bearer, std::span<const Key> keys, std::span<const AttributeColumn> columns);
/// As add_edges(). With Repeated::first, it finds out whether repeats differ, in their values too.
BulkCounts merge_edges(Graph& graph, std::vector<WeightedEdge> edges, Repeated rule, SelfLoop loop,
                       std::span<const AttributeColumn> columns);
/// As add_vertices(), for vertices that are given as self-loops.
uint64_t merge_vertices(Graph& graph, std::vector<WeightedEdge> loops, std::span<const AttributeColumn> columns);

}  // namespace teseo::detail::stored
