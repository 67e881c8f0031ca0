// The residuals of live PageRank, and how they are pushed (Andersen, Chung and Lang, FOCS 2006).
//
// A vertex's *mass* should be its part of the restarts, plus the damped shares that come along its edges. The ranks are
// then the masses over their sum. Its *residual* is what its mass lacks of that. The ranks are off by at most
//
//     (the sum of the residuals' sizes + the size of their sum) / (1 - damping) / the sum of the masses.
//
// Only once that is above the tolerance are residuals *pushed*: added to their vertex's mass, and passed on to its
// neighbours, damped. Those go first that have the highest *gain*: that are largest for the work that they take.
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "analysis/live/nodes.hpp"

namespace teseo::live {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// What a vertex gives along each unit of weight, and the sum of its outgoing weights: its *strength*.
struct Giver {
    static constexpr float of_no_vertex = -1;

    double share = 0;
    double strength = 0;
    float doubt = of_no_vertex;  ///< how many roundings of its own size the strength may be off by
    uint32_t degree = 0;

    bool exists() const noexcept { return doubt != of_no_vertex; }
    /// One that has nothing to give along keeps its mass in the place of the share.
    double divisor() const noexcept { return strength != 0 ? strength : 1; }
    double mass() const noexcept { return share * divisor(); }
};

/// They are not taken back with the nodes. So after a repair that has failed, they must be started anew.
class Residuals {
public:
    /// `limit` is for the numerator of the bound, over the mass.
    Residuals(double damping, double limit, Weights weights) noexcept
        : damping_(damping), limit_(limit), weights_(weights) {}

    void make_room(size_t bound);

    /// Starts anew with `residual_of(slot)` for those vertices. Returns the sum of their masses.
    template <class ResidualOf>
    long double restart(const SlotSet& vertices, const Nodes<Giver>& nodes, ResidualOf residual_of) noexcept {
        for_pieces(vertices.words(), words_per_piece, [&](size_t begin, size_t end, size_t) {
            vertices_.for_each(begin, end, [&](Slot vertex) { values_[index_of(vertex)] = 0; });
            Sums sums;
            vertices.for_each(begin, end, [&](Slot vertex) {
                const double value = values_[index_of(vertex)] = residual_of(vertex);
                ease_[index_of(vertex)] = ease_of(nodes[vertex]);
                sums = {sums.sum + value, sums.size + std::abs(value), sums.mass + nodes[vertex].mass()};
            });
            sums_[begin / words_per_piece] = sums;
            for (size_t word = begin; word < end; ++word) {
                vertices_.set_word(word, vertices.word(word));
                is_listed_.set_word(word, 0);
            }
        });
        return forget_all_but_sums();
    }

    void add_vertex(Slot vertex, double residual) noexcept {
        vertices_.insert(vertex);
        add(vertex, residual);
    }
    void remove_vertex(Slot vertex, const Giver& gone) noexcept;
    void prefetch(Slot vertex) const noexcept { __builtin_prefetch(&values_[index_of(vertex)]); }
    /// For an edge that has come or gone, and what goes along it.
    void receive(Slot vertex, double given);
    /// After the mass of a vertex, or its degree, has changed.
    void follow(Slot vertex, const Giver& before, const Giver& now);

    /// Pushes until the ranks are within the tolerance. `mass` is the sum of the masses, which it keeps in step.
    void settle(Step& step, Nodes<Giver>& nodes, GraphSize size, long double& mass);

private:
    struct Push {
        double passed;  ///< along each unit of weight
        double rows;    ///< that it counts for
    };

    /// The vertices for one round.
    struct Choice {
        double rows = 0;
        double least_gain = 0;
    };

    /// Of one piece of the slots.
    struct Sums {
        double sum = 0;
        double size = 0;
        double mass = 0;
    };

    /// In rows, what a push takes beside its rows.
    static constexpr double rows_per_push = 60;

    static float ease_of(const Giver& node) noexcept { return 1 / static_cast<float>(rows_per_push + node.degree); }
    double gain_of(Slot vertex) const noexcept { return std::abs(values_[index_of(vertex)]) * ease_[index_of(vertex)]; }

    long double forget_all_but_sums() noexcept;
    long double take_sums() noexcept;
    void add(Slot vertex, double more) noexcept {
        double& value = values_[index_of(vertex)];
        size_ += std::abs(value + more) - std::abs(value);
        sum_ += more;
        value += more;
    }
    void list_if_due(Slot vertex);
    double bound() const noexcept { return size_ + std::abs(sum_) + 2 * rounding_; }

    Choice choose(double wanted);
    double take(Nodes<Giver>& nodes);
    void pass_on(Step& step);
    void pass_on_in_parts(Step& step, double rows, size_t parts);
    void sweep(size_t parts);

    const double damping_;
    const double limit_;
    const Weights weights_;

    SlotSet vertices_;
    std::vector<double> values_;  // by slot; apart from the nodes, so that more of them are in the cache
    std::vector<float> ease_;     // by slot: 1 over the rows that a push counts for
    std::vector<Sums> sums_;      // by piece
    double sum_ = 0;
    double size_ = 0;      // the sum of their sizes
    double rounding_ = 0;  // how far all of it may be off

    double least_gain_ = HUGE_VAL;  // the vertices with more are listed, as far as that is known
    std::vector<Slot> listed_;
    SlotSet is_listed_;
    std::vector<Slot> chosen_;
    std::vector<Push> pushes_;                   // in step with those
    std::vector<std::vector<double>> arriving_;  // by part and slot; zero between rounds
};

}  // namespace teseo::live
