// Single-source shortest paths by delta-stepping (Meyer and Sanders, Journal of Algorithms 49, 2003).
//
// Vertices wait in buckets of width delta by their tentative distance, and all of the first bucket are relaxed in
// parallel. A thread goes on with what it has put back in that bucket while that is little, which spares a road network
// most of its barriers (Zhang and others, CGO 2020). What lies beyond the last bucket waits in a heap, so that no
// spread of the weights makes the buckets many.
//
// In a dense undirected graph, shortest paths take hardly any edges but the lightest. So the search first runs on a
// copy of those. A vertex that it finds no farther than any other edge is long needs no more. Each of the others looks
// at all its edges once, in the order of memory, and the search goes on from those that so come nearer.
#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <queue>
#include <random>
#include <span>
#include <utility>
#include <vector>

#include "analysis/kernels/light_edges.hpp"
#include "analysis/kernels/refusal.hpp"
#include "analysis/kernels/relaxed.hpp"
#include "analysis/kernels/team.hpp"
#include "analysis/kernels/workings.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {
namespace {

constexpr double unreached = std::numeric_limits<double>::infinity();
constexpr const char* need_of_lengths = "shortest paths need weights of at least 0";
constexpr size_t bucket_count = 1024;
/// A thread keeps a refilled bucket to itself up to this size.
constexpr size_t most_fused = 1024;

/// Wider buckets relax a vertex more often, and narrower ones take more steps. The paper's balance is a typical weight
/// over the degree. Here both come from a sample, the degree as a path meets it: at the far end of an edge.
struct Plan {
    double delta = 1;
    std::optional<double> lightest_up_to;  ///< if the search is to start on those edges

    explicit Plan(Team& team) {
        constexpr size_t samples = 256;
        Reader& reader = team.leader();
        std::minstd_rand random;
        std::vector<double> weights;
        double degrees = 0;
        for (size_t i = 0; i < samples; ++i) {
            size_t taken = 0;
            reader.weighted(random() % team.vertices(), [&](uint64_t neighbour, double weight) {
                if (weight > 0 && std::isnormal(weight)) {
                    weights.push_back(weight);
                    degrees += static_cast<double>(reader.degree(neighbour));
                }
                return ++taken < 4;
            });
        }
        if (weights.empty()) return;
        std::ranges::sort(weights);
        const auto size = static_cast<double>(weights.size());
        delta = std::min(weights[weights.size() / 2] / std::max(1.0, degrees / size) * 4,
                         std::numeric_limits<double>::max());

        // A few for each vertex, if that is few of all. Where there are hubs, paths go through those, and need fewer.
        const double mean_degree =
            2 * static_cast<double>(team.graph().num_edges()) / static_cast<double>(team.vertices());
        const double share = (degrees / size > 4 * mean_degree ? 4 : 7) / mean_degree;
        if (team.is_directed() || share > 0.25) return;
        const double limit = weights[static_cast<size_t>(share * size)];
        if (2 * limit <= weights[weights.size() / 2]) lightest_up_to = limit;
    }
};

struct Visit {
    double distance;  ///< out of date unless it is still the vertex's
    Rank vertex;
    Rank parent;

    bool operator<(const Visit& other) const noexcept { return distance > other.distance; }
};

/// One thread's waiting vertices.
struct Buckets {
    std::vector<std::vector<Visit>> near{bucket_count};
    std::priority_queue<Visit> far;
    std::vector<Visit> fused;
    std::vector<Visit> done;  ///< in this step, if parents are wanted
    size_t relaxed = 0;       ///< vertices, some more than once
};

class Stepping {
public:
    /// It fills `parents` unless that is null.
    Stepping(Team& team, Rank* parents)
        : team_(team), parents_(parents), distances_(large_vector(team.vertices(), unreached)), buckets_(team_) {}

    std::vector<double> run(uint64_t source) && {
        const auto start = static_cast<Rank>(team_.graph().logical_id(source));
        const Plan plan(team_);
        per_delta_ = std::min(1 / plan.delta, std::numeric_limits<double>::max());
        distances_[start] = 0;
        put({0, start, start}, buckets_[team_.leader()]);
        if (plan.lightest_up_to) {
            team_.next_step_until(0.3);
            const LightEdges lightest(team_, *plan.lightest_up_to,
                                      [&](size_t from, size_t to, double weight) { require_length(from, to, weight); });
            search([&](Reader&) -> const LightEdges& { return lightest; }, 0.6);
            pull_beyond(*plan.lightest_up_to);
        }
        search([](Reader& reader) -> Reader& { return reader; }, 1);
        if (plan.lightest_up_to) return std::move(distances_);

        team_.for_each(distances_.size(), [&](Reader& reader, size_t vertex) {
            if (distances_[vertex] != unreached) return;
            reader.weighted(vertex,
                            [&](uint64_t neighbour, double weight) { require_length(vertex, neighbour, weight); });
        });
        return std::move(distances_);
    }

private:
    /// Until no vertex waits. `edges_of(reader)` gives the edges to take.
    template <class EdgesOf>
    void search(EdgesOf edges_of, double until) {
        team_.meter().stage(until);
        while (gather_next_bucket()) step(edges_of);
        base_ = 0;
        buckets_.for_each([](Buckets& own) { own.relaxed = 0; });
    }

    void pull_beyond(double exact) {
        team_.for_each(distances_.size(), [&, exact, distances = distances_.data()](Reader& reader, size_t vertex) {
            const double before = Relaxed(distances[vertex]).load();
            if (before <= exact) return;
            double best = before;
            uint64_t parent = 0;
            reader.weighted(vertex, [&](uint64_t other, double weight) {
                const double distance = Relaxed(distances[other]).load() + weight;
                parent = distance < best ? other : parent;
                best = std::min(best, distance);
            });
            if (best == before) return;
            Relaxed(distances[vertex]).store(best);
            put({best, static_cast<Rank>(vertex), static_cast<Rank>(parent)}, buckets_[reader]);
        });
    }

    template <class EdgesOf>
    void step(EdgesOf edges_of) {
        const size_t piece = std::clamp<size_t>(frontier_.size() / (8 * team_.size()), 16, 256);
        team_.for_pieces(frontier_.size(), piece, [&](Reader& reader, size_t begin, size_t end) {
            Buckets& own = buckets_[reader];
            relax_all(edges_of(reader), std::span(frontier_).subspan(begin, end - begin), own);
            for (std::vector<Visit>& again = own.near[current_]; !again.empty() && again.size() <= most_fused;) {
                std::swap(own.fused, again);
                again.clear();
                relax_all(edges_of(reader), own.fused, own);
                team_.check(reader);
            }
        });
        size_t relaxed = 0;
        buckets_.for_each([&](Buckets& own) {
            relaxed += own.relaxed;
            // Only now, since two threads may have visited one vertex.
            for (const Visit& visit : own.done) {
                if (visit.distance == distances_[visit.vertex]) parents_[visit.vertex] = visit.parent;
            }
            own.done.clear();
        });
        team_.meter().advance(0.9 * static_cast<double>(relaxed) / static_cast<double>(distances_.size()));
    }

    template <class Edges>
    void relax_all(Edges& edges, std::span<const Visit> visits, Buckets& own) {
        double* const distances = distances_.data();
        for (const Visit& visit : visits) {
            __builtin_prefetch(distances + visit.vertex);
            edges.prefetch_place(visit.vertex);
        }
        const auto is_current = [&](const Visit& visit) {
            return Relaxed(distances[visit.vertex]).load() == visit.distance;
        };
        // Shorter ways are noted without a branch and stored in batches, so that the loads of distances overlap.
        std::array<Visit, 64> offers;
        Visit* end = offers.data();
        for (size_t i = 0; i < visits.size(); ++i) {
            if (i + 4 < visits.size() && is_current(visits[i + 4])) edges.prefetch_run(visits[i + 4].vertex, true);
            const Visit visit = visits[i];
            if (!is_current(visit)) continue;
            ++own.relaxed;
            if (parents_ != nullptr) own.done.push_back(visit);
            edges.weighted(visit.vertex, [&](uint64_t neighbour, double weight) {
                require_length(visit.vertex, neighbour, weight);
                const double distance = visit.distance + weight;
                *end = {distance, static_cast<Rank>(neighbour), visit.vertex};
                end += distance < Relaxed(distances[neighbour]).load() ? 1 : 0;
                if (end == offers.data() + offers.size()) [[unlikely]]
                    accept({offers.data(), std::exchange(end, offers.data())}, own);
            });
        }
        accept({offers.data(), end}, own);
    }

    [[gnu::noinline]] void accept(std::span<const Visit> offers, Buckets& own) {
        for (const Visit& offer : offers) __builtin_prefetch(&distances_[offer.vertex], 1);
        for (const Visit& offer : offers) {
            const Relaxed known(distances_[offer.vertex]);
            for (double before = known.load(); offer.distance < before;) {
                if (!known.replace(before, offer.distance)) continue;
                put(offer, own);
                break;
            }
        }
    }

    void require_length(size_t from, size_t to, double weight) const {
        require_weight(weight >= 0, need_of_lengths, team_.graph(), from, to, weight);
    }

    double bucket_of(double distance) const noexcept { return (distance - base_) * per_delta_; }

    void put(Visit visit, Buckets& own) const {
        if (const double bucket = bucket_of(visit.distance); bucket < bucket_count) {
            own.near[static_cast<size_t>(bucket)].push_back(visit);
        } else {
            own.far.push(visit);
        }
    }

    /// Returns false if no vertex waits.
    bool gather_next_bucket() {
        for (frontier_.clear();; ++current_) {
            if (current_ == bucket_count && !refill_buckets()) return false;
            buckets_.for_each([&](Buckets& own) {
                std::vector<Visit>& bucket = own.near[current_];
                frontier_.insert(frontier_.end(), bucket.begin(), bucket.end());
                bucket.clear();
                if (bucket.capacity() > 4 * most_fused) bucket.shrink_to_fit();
            });
            if (!frontier_.empty()) return true;
        }
    }

    /// Starts the buckets anew at the nearest vertex in the heaps.
    bool refill_buckets() {
        base_ = unreached;
        buckets_.for_each([&](Buckets& own) {
            while (!own.far.empty() && own.far.top().distance != distances_[own.far.top().vertex]) own.far.pop();
            if (!own.far.empty()) base_ = std::min(base_, own.far.top().distance);
        });
        current_ = 0;
        buckets_.for_each([&](Buckets& own) {
            for (; !own.far.empty() && bucket_of(own.far.top().distance) < bucket_count; own.far.pop())
                put(own.far.top(), own);
        });
        return base_ != unreached;
    }

    Team& team_;
    Rank* const parents_;
    std::vector<double> distances_;
    PerThread<Buckets> buckets_;
    std::vector<Visit> frontier_;
    double per_delta_ = 1;
    double base_ = 0;  // the distance at which the first bucket starts
    size_t current_ = 0;
};

}  // namespace

void refuse_length(uint64_t source, uint64_t destination, double weight) {
    refuse_weight(need_of_lengths, source, destination, weight);
}

std::vector<double> sssp(const Graph& graph, uint64_t source) {
    return with_team(graph, [&](Team& team) { return Stepping(team, nullptr).run(source); });
}

PathTree<double> sssp_tree(const Graph& graph, uint64_t source) {
    PathTree<double> tree{{}, detail::large_array<Rank>(graph.num_vertices())};
    tree.distances = with_team(graph, [&](Team& team) { return Stepping(team, tree.parents.get()).run(source); });
    return tree;
}

}  // namespace teseo::kernels
