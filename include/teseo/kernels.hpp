// The kernels of the LDBC Graphalytics benchmark, to its specification. C++20; link with OpenMP.
//
// Each runs on the graph as its transaction sees it, while writers go on, and with as many threads as an OpenMP region
// would have. Other threads that use the same read-write transaction wait for it. A source is a user id, and a result
// is indexed by logical id.
#pragma once

#include <cstdint>
#include <vector>

#include "teseo/graph.hpp"

namespace teseo::kernels {

/// The fewest edges from `source` to each vertex; INT64_MAX where there is no path. Throws a VertexError if the source
/// is missing.
std::vector<int64_t> bfs(const Graph& graph, uint64_t source);

/// The ranks after that many iterations; they add up to 1. Throws a LogicalError unless `iterations` is at least 0 and
/// `damping` lies from 0 to 1.
std::vector<double> pagerank(const Graph& graph, int iterations = 20, double damping = 0.85);

/// Weakly connected components. A vertex's label is the smallest id in its component.
std::vector<uint64_t> wcc(const Graph& graph);

/// Communities by label propagation. Each vertex starts with its id, and in each iteration takes the label that is most
/// common at the other ends of its edges, incoming and outgoing; of several, the smallest. Throws a LogicalError if
/// `iterations` is negative.
std::vector<uint64_t> cdlp(const Graph& graph, int iterations = 10);

/// Local clustering coefficients: of the edges that a vertex's neighbours could have among them, the share that they
/// have. While it runs, it takes 4 bytes for each edge.
std::vector<double> lcc(const Graph& graph);

/// The least sum of weights from `source` to each vertex; infinity where there is no path. Throws a VertexError if the
/// source is missing, and an EdgeError if any weight in the graph is negative or NaN.
std::vector<double> sssp(const Graph& graph, uint64_t source);

}  // namespace teseo::kernels
