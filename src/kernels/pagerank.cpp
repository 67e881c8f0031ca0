// PageRank (Page, Brin, Motwani and Winograd, 1999), by pulling: each vertex adds up the shares of its neighbours, so
// no two threads write to one place. A vertex without outgoing edges gives its rank to all, as Graphalytics specifies.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "kernels/team.hpp"
#include "kernels/workings.hpp"
#include "teseo/errors.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {
namespace {

/// Of some vertices, after a pass.
struct Sums {
    double dangling = 0;  ///< the rank of those that have no edge to give it along
    double change = 0;    ///< if it is measured

    Sums& operator+=(const Sums& other) noexcept {
        dangling += other.dangling;
        change += other.change;
        return *this;
    }
};

/// What a vertex gives along each of its edges. One that has none keeps its rank there.
double share_out(double rank, size_t degree, Sums& sums) noexcept {
    if (degree != 0) return rank / static_cast<double>(static_cast<Rank>(degree));
    sums.dangling += rank;
    return rank;
}

/// One iteration, for some of the vertices.
template <bool measures_change>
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

    Sums operator()(Reader& reader, size_t begin, size_t end) const {
        Sums sums;
        reader.for_each_in(begin, end, [&, pull = *this](size_t vertex, Neighbours sources, const Rank* limit) {
            const double rank = pull.base + pull.damping * pull.add_up(sources, limit);
            size_t degree = 0;
            if (!pull.is_last) degree = pull.directed ? reader.degree(vertex) : sources.size();
            pull.next[vertex] = share_out(rank, degree, sums);
            if constexpr (measures_change)
                sums.change += std::abs(rank - pull.shares[vertex] * static_cast<Rank>(std::max<size_t>(degree, 1)));
        });
        return sums;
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

/// The iterations of one run, from equal ranks.
class Iterations {
public:
    Iterations(const Graph& graph, double damping)
        : team_(graph),
          damping_(damping),
          uniform_(1 / static_cast<double>(std::max<uint64_t>(graph.num_vertices(), 1))),
          shares_(large_vector<double>(graph.num_vertices())),
          earlier_(large_vector<double>(shares_.size())) {
        pass([&](Reader& reader, size_t begin, size_t end) {
            Sums sums;
            for (size_t vertex = begin; vertex < end; ++vertex)
                shares_[vertex] = share_out(uniform_, reader.degree(vertex), sums);
            return sums;
        });
    }

    std::vector<double> run(int iterations) && {
        while (iterations-- > 0) iterate<false>(iterations == 0);
        return std::move(shares_);
    }

    PageRankStep converge(double change) && {
        // Each iteration damps the change, which starts at no more than 2. Beyond that many, only rounding is left of
        // it.
        const double enough = 2 + std::log(change / 2) / std::log(damping_);
        PageRankStep step;
        do {
            step.base = iterate<true>(false);
            ++step.iterations;
        } while (sums_.change > change && static_cast<double>(step.iterations) < enough);
        step.degrees = large_vector<uint32_t>(shares_.size());
        team_.for_each(shares_.size(), [&](Reader& reader, size_t vertex) {
            step.degrees[vertex] = static_cast<uint32_t>(reader.degree(vertex));
        });
        step.shares = std::move(earlier_);
        step.next_shares = std::move(shares_);
        return step;
    }

private:
    template <class Body>
    void pass(const Body& body) {
        sums_ = team_.sum_pieces<Sums>(shares_.size(), piece_of(shares_.size()), body);
    }

    /// Returns what it gives each vertex beside the shares. The last leaves the ranks in the place of the shares.
    template <bool measures_change>
    double iterate(bool is_last) {
        const double base = (1 - damping_ + damping_ * sums_.dangling) * uniform_;
        const bool directed = team_.graph().direction() == Direction::directed;
        pass(Pull<measures_change>{shares_.data(), earlier_.data(), base, damping_, directed, is_last});
        std::swap(shares_, earlier_);
        return base;
    }

    Team team_;
    const double damping_;
    const double uniform_;
    std::vector<double> shares_;
    std::vector<double> earlier_;  // those of the iteration before
    Sums sums_;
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
    const uint64_t vertices = graph.num_vertices();
    if (vertices == 0) return {};
    if (iterations == 0) return large_vector(vertices, 1 / static_cast<double>(vertices));
    return Iterations(graph, damping).run(iterations);
}

PageRankStep converge(const Graph& graph, double damping, double change) {
    return Iterations(graph, damping).converge(change);
}

}  // namespace teseo::kernels
