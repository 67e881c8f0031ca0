// Live breadth-first search: distances in which every edge counts 1.
#include "analysis/kernels/workings.hpp"
#include "analysis/live/answer.hpp"
#include "analysis/live/distances.hpp"
#include "teseo/kernels.hpp"

namespace teseo::live {
namespace {

struct Depth {
    static constexpr uint32_t unreached = UINT32_MAX;
    static constexpr Weights weights = Weights::ignored;
    static constexpr bool ignores_direction = false;

    uint32_t distance = unreached;
    Slot parent = no_vertex;

    bool exists() const noexcept { return parent != no_vertex; }
    int64_t value() const noexcept { return distance != unreached ? int64_t{distance} : INT64_MAX; }
    uint32_t beyond(double /*weight*/) const noexcept { return distance + 1; }
    bool can_carry(const Depth& child, double /*weight*/) const noexcept { return distance < child.distance; }
};

class Depths final : public ValueAnswer<Depth> {
public:
    Depths(const Graph& snapshot, uint64_t source) : ValueAnswer(snapshot, Depth::weights), source_(source) {}

private:
    Costs costs() const noexcept override { return {.anew = 15 * size().vertices, .per_write = 20}; }

    void repair(Step& step) override {
        DistanceRepair(step, nodes_).run(source_, {});
        finish_repair(step);
    }

    void compute(const SlotGraph& graph, const detail::VertexChanges& changes) override {
        const bool has_source = graph.find(source_).has_value();
        const auto tree = has_source ? kernels::bfs_tree(graph.graph(), source_) : kernels::PathTree<int64_t>();
        const detail::LargeArray<Slot> slots = slots_by_rank(graph, changes);
        install(graph, changes, [&](detail::Rank rank, Slot) {
            if (!has_source || tree.distances[rank] == INT64_MAX) return Depth{Depth::unreached, no_parent};
            return Depth{static_cast<uint32_t>(tree.distances[rank]), slots[tree.parents[rank]]};
        });
    }

    const uint64_t source_;
};

}  // namespace

Bfs::Bfs(const Graph& snapshot, uint64_t source) : Live(started<Depths>(snapshot, source)) {}

int64_t Bfs::value(uint64_t vertex) const { return state_as<Depths>().value(vertex); }
std::vector<int64_t> Bfs::values() const { return state_as<Depths>().values(); }
std::vector<uint64_t> Bfs::changed() const { return state_as<Depths>().changed(); }

}  // namespace teseo::live
