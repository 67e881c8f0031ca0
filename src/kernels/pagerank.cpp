// PageRank (Page, Brin, Motwani and Winograd, 1999), by pulling: each vertex adds up the shares of its neighbours, so
// no two threads write to one place. A vertex without outgoing edges gives its rank to all, as Graphalytics specifies.
#include <array>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "kernels/team.hpp"
#include "teseo/errors.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {
namespace {

double share_out(double rank, size_t degree, double& dangling) noexcept {
    if (degree != 0) return rank / static_cast<double>(static_cast<Rank>(degree));
    dangling += rank;
    return 0;
}

/// One iteration, for some of the vertices.
struct Pull {
    static constexpr size_t step = 4;
    /// By the number of ones.
    static constexpr std::array<std::array<double, step>, step + 1> masks{{{}, {1}, {1, 1}, {1, 1, 1}, {1, 1, 1, 1}}};

    const double* shares;
    double* next;
    double base;
    double damping;
    bool directed;
    bool is_last;

    double operator()(Reader& reader, size_t begin, size_t end) const {
        double dangling = 0;
        reader.for_each_in(begin, end, [&, pull = *this](size_t vertex, Neighbours sources, const Rank* limit) {
            const double rank = pull.base + pull.damping * pull.add_up(sources, limit);
            pull.next[vertex] =
                pull.is_last ? rank : share_out(rank, pull.directed ? reader.degree(vertex) : sources.size(), dangling);
        });
        return dangling;
    }

    /// Four at a time, and the last few under a mask: the end of a loop by ones is mispredicted for most vertices.
    double add_up(Neighbours sources, const Rank* limit) const noexcept {
        const Rank* at = sources.data();
        const Rank* const end = at + sources.size();
        std::array<double, step> sums{};
        for (; end - at > ptrdiff_t{step}; at += step) {
            for (size_t i = 0; i < step; ++i) {
                sums[i] += shares[at[i]];
                asm("");  // keeps the loads scalar: a vector gather is slower
            }
        }
        const auto rest = static_cast<size_t>(end - at);
        if (limit - at >= ptrdiff_t{step}) [[likely]] {
            for (size_t i = 0; i < step; ++i) sums[i] += masks[rest][i] * shares[at[i]];
        } else {
            for (size_t i = 0; i < rest; ++i) sums[i] += shares[at[i]];
        }
        return (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
};

void require_parameters(int iterations, double damping) {
    if (iterations < 0) throw LogicalError("PageRank cannot run " + std::to_string(iterations) + " iterations");
    if (const bool in_range = damping >= 0 && damping <= 1; !in_range) {
        throw LogicalError("the damping factor must lie from 0 to 1, and is " + std::to_string(damping));
    }
}

}  // namespace

std::vector<double> pagerank(const Graph& graph, int iterations, double damping) {
    require_parameters(iterations, damping);
    Team team(graph);
    const size_t vertices = graph.num_vertices();
    if (vertices == 0) return {};
    const double uniform = 1 / static_cast<double>(vertices);
    // What a vertex gives along each of its edges. The last iteration leaves the ranks in its place.
    std::vector<double> shares = large_vector(vertices, uniform);
    if (iterations == 0) return shares;
    std::vector<double> next = large_vector<double>(vertices);

    // Both passes return the rank of the vertices that have no edge to give it along.
    auto dangling =
        team.sum_pieces<double>(vertices, piece_of(vertices), [&](Reader& reader, size_t begin, size_t end) {
            double sum = 0;
            for (size_t vertex = begin; vertex < end; ++vertex)
                shares[vertex] = share_out(uniform, reader.degree(vertex), sum);
            return sum;
        });
    for (int left = iterations; left-- > 0; std::swap(shares, next)) {
        const Pull pull{shares.data(),
                        next.data(),
                        (1 - damping + damping * dangling) * uniform,
                        damping,
                        graph.direction() == Direction::directed,
                        left == 0};
        dangling = team.sum_pieces<double>(vertices, piece_of(vertices), pull);
    }
    return shares;
}

}  // namespace teseo::kernels
