#include "analysis/live/step.hpp"

#include <algorithm>

namespace teseo::live {

Step::Step(const SlotGraph& before, const SlotGraph& after, Weights weights, Budget& budget)
    : before(before),
      after(after),
      budget(budget),
      vertices(after.vertex_changes_since(before)),
      edges(after.edge_changes_since(before, kernels::threads_of_openmp())) {
    if (weights == Weights::read) return;
    edges.added.resize(edges.added.size() - edges.rewritten);
    edges.removed.resize(edges.removed.size() - std::exchange(edges.rewritten, 0));
}

std::vector<std::optional<double>> Step::weights(const SlotGraph& graph, std::span<const SlotEdge> some) {
    std::vector<std::optional<double>> found(some.size());
    share_out(some.size(), detail::geometry::tiny ? 4 : 128, [&](size_t begin, size_t end, size_t) {
        std::ranges::copy(graph.weights(some.subspan(begin, end - begin)), &found[begin]);
        return per_look_up * static_cast<double>(end - begin);
    });
    return found;
}

}  // namespace teseo::live
