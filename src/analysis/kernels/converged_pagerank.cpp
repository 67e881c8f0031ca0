// PageRank to a tolerance, with weights and personalisation (Haveliwala, WWW 2002).
//
// One step of the walk brings any ranks nearer to the true ones, by the damping factor d. So if a step changes them by
// r in all, its result is within r d / (1 - d) of those, however they were found. That leaves freedom in two ways. Only
// the changes travel along the edges, and without weights they are rounded to single precision before they are made,
// which halves the cache that they need and loses nothing. And in an undirected graph, where the walk's eigenvalues are
// real, each change keeps some momentum from the last, which needs a half or a third of the steps (Golub and Varga,
// Numerische Mathematik 3, 1961).
#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "analysis/kernels/add_up.hpp"
#include "analysis/kernels/forest.hpp"
#include "analysis/kernels/refusal.hpp"
#include "analysis/kernels/team.hpp"
#include "analysis/kernels/workings.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {
namespace {

constexpr const char* need_of_walks = "PageRank needs weights that are 0 or from 1e-290 to 1e290";

/// How far beyond a plain step each change goes. The best depends on the walk's second eigenvalue, which shows in how
/// fast the residual falls. Any value from 1 to below 2 converges.
class Push {
public:
    explicit Push(double damping) noexcept : damping_(damping) {}

    double factor() const noexcept { return factor_; }

    /// `ratio` is of a residual to the one before.
    void adapt(double ratio) noexcept {
        if (ratio <= 1.2 * std::sqrt(factor_ - 1)) return;
        const double eigenvalue = std::min(damping_, (ratio + (factor_ - 1) / ratio) / factor_);
        factor_ = std::max(factor_, 2 / (1 + std::sqrt(1 - eigenvalue * eigenvalue)));
    }

private:
    double damping_;
    double factor_ = 1;
};

/// A vertex's *strength* is the sum of its outgoing weights. It gives its rank over that along each unit of weight.
template <bool weighted>
class Walk {
    using Change = std::conditional_t<weighted, double, float>;
    using Strength = std::conditional_t<weighted, double, int32_t>;

public:
    Walk(Team& team, const PageRankOptions& options)
        : team_(team),
          options_(options),
          size_(team.vertices()),
          restarts_(spread_restarts()),
          strengths_(large_vector<Strength>(size_)),
          ranks_(large_vector<double>(size_)),
          received_(large_vector<double>(size_)),
          changes_(large_vector<Change>(size_)),
          next_changes_(large_vector<Change>(size_)) {}

    std::vector<double> run() && {
        if (size_ == 0) return {};
        const double damping = options_.damping;
        const double wanted = options_.tolerance * (1 - damping);
        double sum = 0;
        iterate(wanted, [&](double residual, bool is_last) {
            if (!is_last && residual * damping > wanted) return false;
            // To make the ranks add up to 1 moves them by as much as their sum is off.
            sum = team_.sum<double>([&](Reader&, size_t vertex) { return result_at(vertex); });
            return is_last || residual * damping + std::abs(sum - 1) * (1 - damping) <= wanted;
        });
        team_.for_each(size_,
                       [&, scale = 1 / sum](Reader&, size_t vertex) { ranks_[vertex] = scale * result_at(vertex); });
        return std::move(ranks_);
    }

    /// The residuals are those of the ranks before the last changes, so it takes those back.
    PageRankState converge(double wanted) && {
        PageRankState state;
        if (size_ == 0) return state;
        state.steps = iterate(wanted, [&](double residual, bool is_last) { return is_last || residual <= wanted; });
        state.base = restarting_ * uniform_;
        state.degrees = detail::large_array<uint32_t>(size_);
        team_.for_each(size_, [&](Reader& reader, size_t vertex) {
            const double strength = strengths_[vertex];
            state.degrees[vertex] = static_cast<uint32_t>(reader.degree(vertex));
            ranks_[vertex] -= static_cast<double>(changes_[vertex]) * (strength != 0 ? strength : 1);
            received_[vertex] = plain_step_at(vertex) - ranks_[vertex];
        });
        if constexpr (weighted) state.strengths = std::move(strengths_);
        state.ranks = std::move(ranks_);
        state.residuals = std::move(received_);
        return state;
    }

private:
    /// Takes steps until `is_done(residual, whether it is the last step worth taking)`. Returns their number.
    template <class IsDone>
    size_t iterate(double wanted, IsDone is_done) {
        const double damping = options_.damping;
        // Beyond as many steps as plain ones need, only rounding is left of the residual.
        const double most_steps = 20 + std::log(std::max(wanted, 1e-20) / 2) / std::log(damping);
        // From a few vertices, the first steps are slow in any graph.
        const size_t first_telling = restarts_.empty() ? 2 : 7;
        start();
        team_.meter().stage(1);
        Push push(damping);
        double before = 2;
        for (size_t steps = 1;; ++steps) {
            restarting_ = 1 - damping + damping * stuck_;
            const double residual = step(restarting_, push.factor());
            if (is_done(residual, static_cast<double>(steps) > most_steps)) return steps;
            if (!team_.is_directed() && steps >= first_telling) push.adapt(residual / before);
            before = residual;
            team_.meter().advance(std::log(residual / 2) / std::log(wanted / 2));
        }
    }

    /// By vertex, adding up to 1; or empty if all are the same.
    std::vector<double> spread_restarts() const {
        if (options_.personalization.empty()) return {};
        require_restarts(options_);
        const double greatest = std::ranges::max(options_.personalization | std::views::values);
        double sum = 0;
        for (const auto& [vertex, weight] : options_.personalization) sum += weight / greatest;
        std::vector<double> restarts = large_vector<double>(size_);
        for (const auto& [vertex, weight] : options_.personalization)
            restarts[team_.graph().logical_id(vertex)] += weight / greatest / sum;
        return restarts;
    }

    double restart_at(size_t vertex) const noexcept { return restarts_.empty() ? uniform_ : restarts_[vertex]; }

    double strength_of(Reader& reader, size_t vertex) const {
        if (!weighted) return static_cast<double>(reader.degree(vertex));
        double strength = 0;
        reader.weighted(vertex, [&](uint64_t other, double weight) {
            require_weight(is_walkable(weight), need_of_walks, team_.graph(), vertex, other, weight);
            strength += weight;
        });
        return strength;
    }

    /// Makes a change of about `wanted` to a vertex's rank, and returns what that adds along each unit of weight.
    static Change change(double& rank, double divisor, double wanted) noexcept {
        constexpr double floor = weighted ? 0 : 1e-20;  // adding it rounds what would be a slow denormal to 0
        const auto made = static_cast<Change>(wanted / divisor + floor - floor);
        rank += static_cast<double>(made) * divisor;
        return made;
    }

    /// In an undirected graph, a long walk is at a vertex in proportion to its strength, which makes a good guess if
    /// the graph is dense. It holds only within a component, and so is used for the largest.
    void start() {
        constexpr size_t least_mean_degree = 8;
        const bool guesses =
            restarts_.empty() && !team_.is_directed() && 2 * team_.graph().num_edges() > least_mean_degree * size_;
        Forest components(guesses ? size_ : 0);
        if (guesses) label_components(team_, components);
        const Rank giant = guesses ? components.guess_giant() : 0;
        const auto is_guessed = [&](size_t vertex) { return guesses && components.parent(vertex) == giant; };
        const auto total = team_.sum<double>([&](Reader& reader, size_t vertex) {
            strengths_[vertex] = static_cast<Strength>(strength_of(reader, vertex));
            return is_guessed(vertex) ? static_cast<double>(strengths_[vertex]) : 0;
        });
        const double members =
            guesses ? team_.sum<double>([&](Reader&, size_t vertex) { return is_guessed(vertex) ? 1 : 0; }) : 0;
        const double walked = total != 0 ? options_.damping : 0;
        const double per_strength = total != 0 ? walked * members * uniform_ / total : 0;
        stuck_ = team_.sum<double>([&](Reader&, size_t vertex) {
            const double strength = strengths_[vertex];
            const double rank =
                is_guessed(vertex) ? (1 - walked) * uniform_ + per_strength * strength : restart_at(vertex);
            changes_[vertex] = change(ranks_[vertex], strength != 0 ? strength : 1, rank);
            return strength != 0 ? 0 : ranks_[vertex];
        });
    }

    /// Passes the last changes on, and makes the next. Returns the residual of the ranks before those.
    double step(double restarting, double push) {
        const auto [stuck, residual] =
            team_.sum_pieces<RankSums>(size_, piece_of(size_), [&](Reader& reader, size_t begin, size_t end) {
                RankSums own;
                gather(reader, begin, end, [&](size_t first, std::span<const double> sums) {
                    own += advance(first, sums, restarting, push);
                });
                return own;
            });
        std::swap(changes_, next_changes_);
        stuck_ = stuck;
        return residual;
    }

    /// As add_up(), with the weights if they count.
    template <class Take>
    void gather(Reader& reader, size_t begin, size_t end, Take take) {
        const Change* const changes = changes_.data();
        if constexpr (weighted) {
            std::array<double, detail::RankGroup::size> room;
            while (begin < end) {
                const std::span<double> sums(room.data(), std::min(end - begin, room.size()));
                for (size_t at = 0; at < sums.size(); ++at) {
                    double sum = 0;  // its address goes nowhere, so it stays in a register
                    reader.weighted_in(begin + at,
                                       [&](uint64_t other, double weight) { sum += weight * changes[other]; });
                    sums[at] = sum;
                }
                take(begin, sums);
                begin += sums.size();
            }
        } else {
            add_up(reader, begin, end, changes, take);
        }
    }

    /// For the vertices from `first` on, which have received `sums`. Returns their part of the stuck rank and the
    /// residual.
    RankSums advance(size_t first, std::span<const double> sums, double restarting, double push) noexcept {
        const double damping = options_.damping;
        const double everywhere = restarts_.empty() ? restarting * uniform_ : 0;
        const double personal = restarts_.empty() ? 0 : restarting;
        const double* const restarts = restarts_.empty() ? sums.data() : &restarts_[first];
        const Strength* const strengths = &strengths_[first];
        const Change* const last = &changes_[first];
        Change* const next = &next_changes_[first];
        double* const received = &received_[first];
        double* const ranks = &ranks_[first];
        double stuck = 0;
        double residuals = 0;
#pragma omp simd reduction(+ : stuck, residuals)
        for (size_t at = 0; at < sums.size(); ++at) {
            const Strength is_stuck = strengths[at] == 0 ? 1 : 0;
            const double divisor = strengths[at] + is_stuck;
            received[at] += sums[at];
            const double residual = everywhere + personal * restarts[at] + damping * received[at] - ranks[at];
            next[at] =
                change(ranks[at], divisor, push * residual + (push - 1) * static_cast<double>(last[at]) * divisor);
            stuck += is_stuck * ranks[at];
            residuals += std::abs(residual);
        }
        return {stuck, residuals};
    }

    double plain_step_at(size_t vertex) const noexcept {
        return restarting_ * restart_at(vertex) + options_.damping * received_[vertex];
    }
    /// Momentum may have taken a rank below 0, where 0 is nearer to the truth.
    double result_at(size_t vertex) const noexcept { return std::max(0.0, plain_step_at(vertex)); }

    Team& team_;
    const PageRankOptions& options_;
    const size_t size_;
    const double uniform_ = 1 / static_cast<double>(std::max<size_t>(size_, 1));
    const std::vector<double> restarts_;
    std::vector<Strength> strengths_;
    std::vector<double> ranks_;
    std::vector<double> received_;  // along the edges, from all changes that have been passed on
    std::vector<Change> changes_;   // the last, for each unit of weight
    std::vector<Change> next_changes_;
    double stuck_ = 0;
    double restarting_ = 0;  // the share of the walks that restart in the last step
};

}  // namespace

void refuse_walk(uint64_t source, uint64_t destination, double weight) {
    refuse_weight(need_of_walks, source, destination, weight);
}

void require_restarts(const PageRankOptions& options) {
    bool has_any = options.personalization.empty();
    for (const auto& [vertex, weight] : options.personalization) {
        if (!std::isfinite(weight) || weight < 0)
            throw LogicalError("the personalization of vertex " + std::to_string(vertex) +
                               " is negative or not finite");
        has_any |= weight > 0;
    }
    if (!has_any) throw LogicalError("the personalization gives no vertex a weight above 0");
}

PageRankState converge(const Graph& graph, const PageRankOptions& options, double residual) {
    return with_team(graph, [&](Team& team) {
        return options.weighted ? Walk<true>(team, options).converge(residual)
                                : Walk<false>(team, options).converge(residual);
    });
}

std::vector<double> pagerank(const Graph& graph, const PageRankOptions& options) {
    if (const bool in_range = options.damping >= 0 && options.damping < 1; !in_range) {
        throw LogicalError("to converge, PageRank needs a damping factor from 0 to below 1, and it is " +
                           std::to_string(options.damping));
    }
    if (const bool positive = options.tolerance > 0; !positive) throw LogicalError("the tolerance must be above 0");
    return with_team(graph, [&](Team& team) {
        return options.weighted ? Walk<true>(team, options).run() : Walk<false>(team, options).run();
    });
}

}  // namespace teseo::kernels
