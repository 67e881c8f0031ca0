// The model of a graph, and ways to fill and read a real one.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "support/random.hpp"
#include "teseo.hpp"

namespace teseo::test {

using Ids = std::vector<uint64_t>;
/// Each vertex with its neighbours and their weights.
using Adjacency = std::map<uint64_t, std::map<uint64_t, double>>;

/// Commits these vertices, and edges of weight 1.
void fill(Teseo& database, std::initializer_list<uint64_t> vertices,
          std::initializer_list<std::pair<uint64_t, uint64_t>> edges = {});
void fill(Teseo& database, const Adjacency& graph);

/// Sparse ids, skewed degrees, and some vertices without edges.
Adjacency random_graph(Random& random, size_t vertices, size_t edges, Direction direction = Direction::undirected);

/// Commits the graph under a new name.
void fill(Teseo& database, std::string_view name, const Adjacency& graph, Direction direction);

std::vector<std::pair<uint64_t, uint64_t>> ends_of(const std::vector<WeightedEdge>& edges);

Ids neighbours(const Graph& graph, uint64_t vertex, bool logical = false);

Adjacency reversed(const Adjacency& graph);

/// The whole graph, by outgoing edges. Throws unless every way to read it agrees: by id and by rank, scans, degrees and
/// counts.
Adjacency read_graph(const Graph& graph);

}  // namespace teseo::test
