// Live PageRank (Zhang, Lofgren and Goel, KDD 2016). residuals.hpp has the terms.
//
// A vertex keeps its share when it gains or loses an edge. So an edge changes the mass of one end and two residuals,
// and nothing else.
#include <algorithm>
#include <cmath>
#include <sstream>
#include <unordered_set>
#include <vector>

#include "analysis/kernels/workings.hpp"
#include "analysis/live/answer.hpp"
#include "analysis/live/peaks.hpp"
#include "analysis/live/residuals.hpp"
#include "teseo/errors.hpp"

namespace teseo::live {
namespace {

/// For the numerator of the bound on the error, over the mass.
double limit_for(const kernels::PageRankOptions& options) {
    const double limit = std::min(options.tolerance, 1.0) * (1 - options.damping);
    if (options.damping >= 0 && options.damping < 1 && limit >= 1e-13) return limit;
    std::ostringstream cause;
    cause
        << "live PageRank needs a damping factor from 0 to below 1, and a tolerance of at least 1e-13 / (1 - damping); "
        << "they are " << options.damping << " and " << options.tolerance;
    throw LogicalError(cause.str());
}

class Ranks final : public Answer<Giver> {
public:
    /// With weights, an eighth of the limit is kept for the rounding of the strengths.
    Ranks(const Graph& snapshot, const kernels::PageRankOptions& options)
        : Answer(snapshot, Weights{options.weighted}),
          options_(options),
          limit_(limit_for(options) * (options.weighted ? 0.875 : 1)),
          residuals_(options.damping, limit_, Weights{options.weighted}) {
        kernels::require_restarts(options);
        for (const auto& [vertex, weight] : options.personalization) {
            if (weight > 0) restarts_.insert(vertex);
        }
    }

    double rank_of(const Giver& node) const noexcept {
        return node.mass() > 0 ? node.mass() / static_cast<double>(mass_) : 0;
    }

    /// Where many tie for the last place, those with the lowest ids are soon met in a scan of the vertices.
    std::vector<std::pair<uint64_t, double>> top(size_t count) const {
        count = std::min(count, static_cast<size_t>(size().vertices));
        if (count == 0) return {};
        const size_t most = count + static_cast<size_t>(std::sqrt(static_cast<double>(count) * size().vertices) / 4);
        const auto rank_at = [&](Slot vertex) { return rank_of(nodes_[vertex]); };
        std::vector<Slot> best;
        peaks_.descend(mass_at(), [&](size_t index) {
            const auto vertex = static_cast<Slot>(index);
            if (best.size() >= count && rank_at(vertex) < rank_at(best.back())) return false;
            best.push_back(vertex);
            return best.size() <= most;
        });
        const double last = rank_at(best.back());
        if (best.size() > most) std::erase_if(best, [&](Slot vertex) { return rank_at(vertex) == last; });

        std::vector<std::pair<uint64_t, double>> ranked;
        for (const uint64_t id : graph().ids_of(best)) ranked.emplace_back(id, rank_at(best[ranked.size()]));
        std::ranges::sort(ranked, {}, [](const auto& one) { return std::pair(-one.second, one.first); });
        if (ranked.size() < count) {
            graph().visit_from(0, [&](uint64_t id, Slot vertex) {
                if (rank_at(vertex) == last) ranked.emplace_back(id, last);
                return ranked.size() < count;
            });
        }
        ranked.resize(count);
        return ranked;
    }

private:
    static double peak_of(const Giver& node) noexcept { return node.exists() ? node.mass() : Peaks::none; }

    /// The roundings of a sum mostly cancel out.
    float doubt_of_sum(uint32_t degree) const noexcept {
        return options_.weighted && degree > 1 ? std::sqrt(static_cast<float>(degree)) : 0;
    }

    struct MassAt {
        const Nodes<Giver>& nodes;
        double operator()(size_t index) const noexcept { return peak_of(nodes[static_cast<Slot>(index)]); }
    };
    MassAt mass_at() const noexcept { return {nodes_}; }

    Costs costs() const noexcept override {
        const Work per_step = size().vertices + (options_.weighted ? 1.5 : 0.6) * size().rows;
        return {.anew = 10 * size().vertices + static_cast<double>(steps_) * per_step,
                .per_write = 2 * Step::per_scan + (options_.weighted ? Step::per_look_up : 0)};
    }

    void make_room(size_t bound) override {
        Answer::make_room(bound);
        residuals_.make_room(bound);
        peaks_.make_room(bound);
    }

    void repair(Step& step) override {
        if (!std::exchange(has_residuals_, false)) throw OverBudget();
        require_same_restarts(step);
        const auto changes = static_cast<double>(step.edges.added.size() + step.edges.removed.size());
        step.budget.spend(6 * Step::per_edit * changes);
        const std::vector<double> added = weights_of(step, step.after, step.edges.added);
        const std::vector<double> removed = weights_of(step, step.before, step.edges.removed);

        for (const Slot vertex : step.vertices.added) {
            nodes_.edit(vertex) = {restarts_.empty() ? base_ : 0, 0, 0, 0};
            residuals_.add_vertex(vertex, nodes_[vertex].share);
        }
        for_each_way(step, step.edges.added, added,
                     [&](Slot from, Slot, double weight) { strengthen(from, weight, 1); });
        for_each_way(step, step.edges.removed, removed,
                     [&](Slot from, Slot, double weight) { strengthen(from, -weight, -1); });
        long double mass = mass_;
        take_in(step, added, removed, mass);
        residuals_.settle(step, nodes_, size_after(step), mass);

        for (const auto& [vertex, before] : nodes_.edits()) peaks_.update(index_of(vertex), peak_of(before), mass_at());
        mass_ = mass;
        has_residuals_ = true;
        finish_repair(step);
    }

    void compute(const SlotGraph& graph, const detail::VertexChanges& changes) override {
        kernels::PageRankOptions options = options_;
        std::erase_if(options.personalization,
                      [&](const auto& one) { return one.second == 0 || !graph.find(one.first); });
        const bool is_walked = restarts_.empty() || !options.personalization.empty();
        const kernels::PageRankState found =
            kernels::converge(graph.graph(), options, is_walked ? limit_ / 2 : HUGE_VAL);
        const detail::Rank* const ranks = graph.ranks_by_slot();
        const auto make = [&](detail::Rank rank, Slot) {
            const uint32_t degree = found.degrees[rank];
            Giver node{0, options_.weighted ? found.strengths[rank] : degree, doubt_of_sum(degree), degree};
            if (is_walked) node.share = found.ranks[rank] / node.divisor();
            return node;
        };
        install(graph, changes, make, [](size_t) {});
        mass_ = residuals_.restart(
            in_use(), nodes_, [&](Slot vertex) { return is_walked ? found.residuals[ranks[index_of(vertex)]] : 0; });
        peaks_.rebuild([&](size_t first) { return in_use().may_have_near(static_cast<Slot>(first)); }, mass_at());
        base_ = found.base;
        steps_ = found.steps;
        has_residuals_ = true;
    }

    /// A restart that comes or goes moves all ranks.
    void require_same_restarts(const Step& step) const {
        if (restarts_.empty()) return;
        for (const std::vector<Slot>* vertices : {&step.vertices.added, &step.vertices.removed}) {
            for (const uint64_t id : step.after.ids_of(*vertices)) {
                if (restarts_.contains(id)) throw OverBudget();
            }
        }
    }

    /// Empty if weights are ignored.
    std::vector<double> weights_of(Step& step, const SlotGraph& graph, std::span<const SlotEdge> edges) const {
        std::vector<double> weights;
        if (!options_.weighted) return weights;
        for (const std::optional<double> weight : step.weights(graph, edges)) {
            if (!kernels::is_walkable(*weight)) {
                const auto [source, destination] = graph.ids_of(edges[weights.size()]);
                kernels::refuse_walk(source, destination, *weight);
            }
            weights.push_back(*weight);
        }
        return weights;
    }

    /// Calls `visit(from, to, weight)`.
    template <class Visit>
    void for_each_way(const Step& step, std::span<const SlotEdge> edges, std::span<const double> weights, Visit visit) {
        for (size_t at = 0; at < edges.size(); ++at) {
            const SlotEdge coming = edges[std::min(at + 8, edges.size() - 1)];
            for (const Slot end : {coming.source, coming.destination}) {
                nodes_.prefetch(end);
                residuals_.prefetch(end);
            }
            const double weight = weights.empty() ? 1 : weights[at];
            visit(edges[at].source, edges[at].destination, weight);
            if (!step.after.is_directed()) visit(edges[at].destination, edges[at].source, weight);
        }
    }

    void strengthen(Slot vertex, double weight, int edges) {
        Giver& node = nodes_.edit(vertex);
        const double before = std::exchange(node.strength, node.strength + weight);
        node.degree += static_cast<uint32_t>(edges);
        if (node.degree == 0) {
            node.strength = node.doubt = 0;
        } else if (options_.weighted && weight != 0) {
            const double doubt = node.strength > 0 ? node.doubt * (before / node.strength) + 1 : HUGE_VAL;
            node.doubt = doubt >= 0 && doubt < 1e30 ? static_cast<float>(doubt) : HUGE_VALF;
        }
    }

    /// A large weight that has gone leaves its rounding in a sum.
    void add_up_doubtful(Step& step) {
        std::vector<Slot> doubtful;
        for (const auto& [vertex, before] : nodes_.edits()) {
            if (nodes_[vertex].doubt > limit_ / 32 / epsilon) doubtful.push_back(vertex);
        }
        std::vector<double> sums(doubtful.size());
        step.scan<Slot, Weights::read>(doubtful, Side::out,
                                       [&](size_t at, Slot, double weight, std::vector<Slot>&) { sums[at] += weight; });
        for (size_t at = 0; const Slot vertex : doubtful) {
            Giver& node = nodes_.edit(vertex);
            node.strength = sums[at++];
            node.doubt = doubt_of_sum(node.degree);
        }
    }

    /// Once the strengths are new. A vertex that has begun to give, or has ceased to, keeps its mass and not its share.
    void take_in(Step& step, std::span<const double> added, std::span<const double> removed, long double& mass) {
        if (options_.weighted) add_up_doubtful(step);
        for_each_way(step, step.edges.removed, removed,
                     [&](Slot from, Slot to, double weight) { residuals_.receive(to, -weight * nodes_[from].share); });
        for (const auto& [vertex, before] : nodes_.edits()) {
            Giver& node = nodes_.edit(vertex);
            if (node.strength == 0 || before.strength == 0) node.share *= before.divisor() / node.divisor();
            residuals_.follow(vertex, before, node);
            mass += node.mass() - before.mass();
        }
        for_each_way(step, step.edges.added, added,
                     [&](Slot from, Slot to, double weight) { residuals_.receive(to, weight * nodes_[from].share); });
        for (const Slot vertex : step.vertices.removed) {
            const Giver gone = std::exchange(nodes_.edit(vertex), {});
            mass -= gone.mass();
            residuals_.remove_vertex(vertex, gone);
        }
    }

    const kernels::PageRankOptions options_;
    const double limit_;
    std::unordered_set<uint64_t> restarts_;  // empty if walks restart anywhere
    double base_ = 0;                        // what each vertex gets from those restarts
    size_t steps_ = 0;                       // that the kernel took
    long double mass_ = 0;
    Residuals residuals_;
    bool has_residuals_ = false;
    Peaks peaks_;
};

}  // namespace

PageRank::PageRank(const Graph& snapshot, double tolerance, double damping)
    : PageRank(snapshot, {.damping = damping, .tolerance = tolerance}) {}

PageRank::PageRank(const Graph& snapshot, const kernels::PageRankOptions& options)
    : Live(started<Ranks>(snapshot, options)) {}

double PageRank::value(uint64_t vertex) const {
    const auto& ranks = state_as<Ranks>();
    return ranks.rank_of(ranks.node_of(vertex));
}

std::vector<double> PageRank::values() const {
    const auto& ranks = state_as<Ranks>();
    return ranks.values([&](const Giver& node) { return ranks.rank_of(node); });
}

std::vector<std::pair<uint64_t, double>> PageRank::top(size_t count) const { return state_as<Ranks>().top(count); }

}  // namespace teseo::live
