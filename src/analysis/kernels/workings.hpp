// What the kernels find on the way to their results, for other kernels and the live answers to go on from. All of it is
// by logical id.
#pragma once

#include <cstdint>
#include <vector>

#include "analysis/kernels/reader.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {

class Forest;
class Team;

/// Along the edges, against them, or either.
enum class Way { forward, backward, both };

/// The fewest edges from any of the sources, as a stage of a team's work. It fills `parents` unless that is null.
std::vector<int64_t> depths_from(Team& team, std::vector<Rank> sources, Way way, Rank* parents = nullptr);

/// Distances, and for each vertex that is reached the one before it on a shortest path. A source is its own.
template <class Distance>
struct PathTree {
    std::vector<Distance> distances;
    detail::LargeArray<Rank> parents;
};
PathTree<int64_t> bfs_tree(const Graph& graph, uint64_t source);
PathTree<double> sssp_tree(const Graph& graph, uint64_t source);

/// Throws an EdgeError for a weight that is negative or NaN.
[[noreturn]] void refuse_length(uint64_t source, uint64_t destination, double weight);

/// As wcc(), as a part of a team's work. It leaves the components in the forest, which is flat.
std::vector<uint64_t> label_components(Team& team, Forest& forest);

/// The components are numbered from 0.
struct Components {
    std::vector<Rank> numbers;  ///< of each vertex's
    PathTree<int64_t> tree;     ///< from the centres, with direction ignored

    // By number.

    std::vector<uint64_t> labels;         ///< as wcc() gives them
    std::vector<uint64_t> second_lowest;  ///< of its user ids, or UINT64_MAX
    std::vector<uint64_t> centres;        ///< the user id of a vertex of about the highest degree
    std::vector<Rank> sizes;
};
Components components(const Graph& graph);

struct Clustering {
    std::vector<uint64_t> links;       ///< the edges among a vertex's neighbours; an undirected one counts as two
    std::vector<uint32_t> neighbours;  ///< with direction ignored
    uint64_t triangles = 0;            ///< the same
    uint64_t compared = 0;             ///< the lengths of all lists that the kernel has intersected

    static double coefficient(uint64_t links, double neighbours) noexcept {
        return links != 0 ? static_cast<double>(links) / (neighbours * (neighbours - 1)) : 0;
    }
};
Clustering clustering(const Graph& graph);

/// Whether PageRank can take an edge of that weight. Within these bounds, neither a strength nor a share overflows.
inline bool is_walkable(double weight) noexcept { return weight == 0 || (weight >= 1e-290 && weight <= 1e290); }
/// Throws the EdgeError for one that it cannot.
[[noreturn]] void refuse_walk(uint64_t source, uint64_t destination, double weight);
/// Throws a LogicalError unless the weights of the personalization, if there is one, make sense.
void require_restarts(const PageRankOptions& options);

/// Ranks on the way to PageRank's, and their *residuals*: what a plain step would add to them.
struct PageRankState {
    std::vector<double> ranks;
    std::vector<double> residuals;
    std::vector<double> strengths;  ///< the sums of the outgoing weights, if those count
    detail::LargeArray<uint32_t> degrees;
    size_t steps = 0;
    double base =
        1;  ///< what the step gives each vertex beside the shares of its neighbours, unless it is personalised
};
/// The first whose residuals are at most `residual` in the sum of their sizes, whatever tolerance the options have.
PageRankState converge(const Graph& graph, const PageRankOptions& options, double residual);

}  // namespace teseo::kernels
