// PageRank (Page, Brin, Motwani and Winograd, 1999), by pulling: each vertex adds up the shares of its neighbours, so
// no two threads write to one place. A vertex without outgoing edges gives its rank to all, as Graphalytics specifies.
#include <string>
#include <vector>

#include "kernels/team.hpp"
#include "teseo/errors.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {
namespace {

constexpr size_t piece = 1024;

void require_parameters(int iterations, double damping) {
    if (iterations < 0) throw LogicalError("PageRank cannot run " + std::to_string(iterations) + " iterations");
    if (const bool in_range = damping >= 0 && damping <= 1; !in_range) {
        throw LogicalError("the damping factor must lie from 0 to 1, and is " + std::to_string(damping));
    }
}

}  // namespace

std::vector<double> pagerank(const Graph& graph, int iterations, double damping) {
    require_parameters(iterations, damping);
    const Team team(graph);
    const size_t vertices = graph.num_vertices();
    if (vertices == 0) return {};
    const double uniform = 1 / static_cast<double>(vertices);
    std::vector<double> ranks(vertices, uniform);
    std::vector<double> shares(vertices);

    for (int iteration = 0; iteration < iterations; ++iteration) {
        const auto dangling =
            team.sum_pieces<double>(vertices, piece, [&](const Reader& reader, size_t begin, size_t end) {
                double sum = 0;
                for (size_t vertex = begin; vertex < end; ++vertex) {
                    const uint64_t degree = reader.degree(vertex);
                    sum += degree == 0 ? ranks[vertex] : 0;
                    shares[vertex] = ranks[vertex] / static_cast<double>(std::max<uint64_t>(degree, 1));
                }
                return sum;
            });
        const double base = (1 - damping + damping * dangling) * uniform;
        team.for_pieces(vertices, piece, [&](const Reader& reader, size_t begin, size_t end) {
            const double* const share = shares.data();
            for (size_t vertex = begin; vertex < end; ++vertex) {
                double sum = 0;
                reader.in_edges(vertex, [&](uint64_t neighbour) { sum += share[neighbour]; });
                ranks[vertex] = base + damping * sum;
            }
        });
    }
    return ranks;
}

}  // namespace teseo::kernels
