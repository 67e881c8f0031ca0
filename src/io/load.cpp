#include <algorithm>
#include <utility>

#include "teseo/detail/base/large_vector.hpp"
#include "teseo/detail/transaction/access.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

Skipped load(Graph& graph, GraphFile file) {
    const uint64_t listed = file.edges.size();
    const auto self_loops = static_cast<uint64_t>(
        std::ranges::count_if(file.edges, [](const WeightedEdge& edge) { return edge.source == edge.destination; }));
    detail::reserve_large(file.edges, listed + file.vertices.size());
    for (const uint64_t vertex : std::exchange(file.vertices, {})) file.edges.push_back({vertex, vertex, 0});
    const detail::BulkCounts added =
        detail::Access::insert_edges(graph, std::exchange(file.edges, {}), detail::SelfLoop::its_vertex);
    return {self_loops, listed - self_loops - added.edges, added.repeats_differ};
}

}  // namespace teseo::io
