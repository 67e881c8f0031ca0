// Live shortest paths. A distance is the sum of a path's weights in their order, as the static kernel has it. Rounding
// keeps such sums in order, so the least is the same to the last bit however it is found.
#include <limits>

#include "analysis/kernels/workings.hpp"
#include "analysis/live/answer.hpp"
#include "analysis/live/distances.hpp"
#include "teseo/kernels.hpp"

namespace teseo::live {
namespace {

struct Length {
    static constexpr double unreached = std::numeric_limits<double>::infinity();
    static constexpr Weights weights = Weights::read;
    static constexpr bool ignores_direction = false;

    double distance = unreached;
    Slot parent = no_vertex;

    bool exists() const noexcept { return parent != no_vertex; }
    double value() const noexcept { return distance; }
    double beyond(double weight) const noexcept { return distance + weight; }
    bool can_carry(const Length& child, double weight) const noexcept { return beyond(weight) <= child.distance; }
};

class Lengths final : public ValueAnswer<Length> {
public:
    Lengths(const Graph& snapshot, uint64_t source) : ValueAnswer(snapshot, Length::weights), source_(source) {}

private:
    static bool is_length(double weight) noexcept { return weight >= 0; }

    /// Half of the writes add an edge, whose weight is looked up. The others may take a vertex's parent away.
    Costs costs() const noexcept override {
        const auto [vertices, rows] = size();
        const double cut_off = std::min(vertices / (rows + 1), 0.5);
        return {.anew = 50 * vertices + 3 * rows,
                .per_write = 20 + Step::per_look_up / 2 + 5 * Step::per_scan * cut_off};
    }

    void repair(Step& step) override {
        const std::vector<SlotEdge>& added = step.edges.added;
        const std::vector<std::optional<double>> weights = step.weights(step.after, added);
        for (size_t at = 0; at < added.size(); ++at) {
            if (is_length(*weights[at])) continue;
            const auto [source, destination] = step.after.ids_of(added[at]);
            kernels::refuse_length(source, destination, *weights[at]);
        }
        DistanceRepair(step, nodes_).run(source_, weights);
        finish_repair(step);
    }

    void compute(const SlotGraph& graph, const detail::VertexChanges& changes) override {
        const bool has_source = graph.find(source_).has_value();
        const auto tree = has_source ? kernels::sssp_tree(graph.graph(), source_) : kernels::PathTree<double>();
        if (!has_source) {
            graph.graph().for_each_edge([](uint64_t from, uint64_t to, double weight) {
                if (!is_length(weight)) kernels::refuse_length(from, to, weight);
            });
        }
        const detail::LargeArray<Slot> slots = slots_by_rank(graph, changes);
        install(graph, changes, [&](detail::Rank rank, Slot) {
            if (!has_source || tree.distances[rank] == Length::unreached) return Length{Length::unreached, no_parent};
            return Length{tree.distances[rank], slots[tree.parents[rank]]};
        });
    }

    const uint64_t source_;
};

}  // namespace

Sssp::Sssp(const Graph& snapshot, uint64_t source) : Live(started<Lengths>(snapshot, source)) {}

double Sssp::value(uint64_t vertex) const { return state_as<Lengths>().value(vertex); }
std::vector<double> Sssp::values() const { return state_as<Lengths>().values(); }
std::vector<uint64_t> Sssp::changed() const { return state_as<Lengths>().changed(); }

}  // namespace teseo::live
