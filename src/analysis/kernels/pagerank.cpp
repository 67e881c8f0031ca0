// PageRank (Page, Brin, Motwani and Winograd, 1999), by pulling: each vertex adds up the shares of its neighbours, so
// no two threads write to one place. A vertex without outgoing edges gives its rank to all, as Graphalytics specifies.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "analysis/kernels/add_up.hpp"
#include "analysis/kernels/team.hpp"
#include "teseo/errors.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {
namespace {

/// One iteration, for some of the vertices. A vertex gives its rank over its degree along each edge. One that has none
/// keeps its rank in the place of that share.
struct Pull {
    const double* shares;
    double* next;
    const uint32_t* degrees;
    double base;
    double damping;
    bool is_last;  ///< then all keep their ranks

    /// Returns the sum of the ranks of those that have no edge.
    double operator()(Reader& reader, size_t begin, size_t end) const {
        double dangling = 0;
        add_up(reader, begin, end, shares,
               [&](size_t first, std::span<const double> received) { dangling += finish(first, received); });
        return dangling;
    }

    double finish(size_t first, std::span<const double> received) const noexcept {
        const Pull own = *this;
        const double most = is_last ? 1 : HUGE_VAL;
        double dangling = 0;
#pragma omp simd reduction(+ : dangling)
        for (size_t at = 0; at < received.size(); ++at) {
            const double rank = own.base + own.damping * received[at];
            const auto degree = static_cast<int32_t>(own.degrees[first + at]);
            const double divisor = std::max(degree, 1);
            own.next[first + at] = rank / (divisor < most ? divisor : most);
            dangling += rank * (divisor - degree);
        }
        return dangling;
    }
};

/// The iterations of one run, from equal ranks.
class Iterations {
public:
    Iterations(Team& team, double damping)
        : team_(team),
          damping_(damping),
          uniform_(1 / static_cast<double>(std::max<uint64_t>(team.vertices(), 1))),
          shares_(large_vector<double>(team.vertices())),
          earlier_(large_vector<double>(shares_.size())),
          degrees_(large_vector<uint32_t>(shares_.size())) {
        pass([&](Reader& reader, size_t begin, size_t end) {
            for (size_t vertex = begin; vertex < end; ++vertex)
                degrees_[vertex] = static_cast<uint32_t>(reader.degree(vertex));
            for (size_t vertex = begin; vertex < end; ++vertex)
                shares_[vertex] = uniform_ / std::max(static_cast<int32_t>(degrees_[vertex]), 1);
            return uniform_ * static_cast<double>(std::count(degrees_.data() + begin, degrees_.data() + end, 0U));
        });
    }

    std::vector<double> run(int iterations) && {
        for (int done = 0; done < iterations; ++done) {
            team_.next_step_until((done + 1.0) / iterations);
            iterate(done + 1 == iterations);
        }
        return std::move(shares_);
    }

private:
    template <class Body>
    void pass(const Body& body) {
        dangling_ = team_.sum_pieces<double>(shares_.size(), piece_of(shares_.size()), body);
    }

    /// The last leaves the ranks in the place of the shares.
    void iterate(bool is_last) {
        const double base = (1 - damping_ + damping_ * dangling_) * uniform_;
        pass(Pull{shares_.data(), earlier_.data(), degrees_.data(), base, damping_, is_last});
        std::swap(shares_, earlier_);
    }

    Team& team_;
    const double damping_;
    const double uniform_;
    std::vector<double> shares_;
    std::vector<double> earlier_;  // those of the iteration before
    std::vector<uint32_t> degrees_;
    double dangling_ = 0;  // the sum of the ranks of the vertices that have no edge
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
    return with_team(graph, [&](Team& team) {
        const size_t vertices = team.vertices();
        if (vertices == 0) return std::vector<double>();
        if (iterations == 0) return large_vector(vertices, 1 / static_cast<double>(vertices));
        return Iterations(team, damping).run(iterations);
    });
}

}  // namespace teseo::kernels
