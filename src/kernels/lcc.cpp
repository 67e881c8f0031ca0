// Local clustering coefficients, from triangles (Schank and Wagner, WEA 2005).
//
// Each pair of neighbours is kept once, at the one of lower degree, so that even a hub's list is short. A triangle is
// then found once: its highest corner is in the lists of both others. The lists are intersected eight by eight in
// vector registers, which also tally what each corner gets, so a triangle costs no step of its own.
//
// In a directed graph, neighbours may be joined by one edge or by two. A corner gets the edges of the side opposite.
#include <algorithm>
#include <cstring>
#include <memory>
#include <numeric>
#include <span>
#include <vector>

#include "kernels/relaxed.hpp"
#include "kernels/team.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {
namespace {

/// Twice a neighbour's rank, plus 1 if edges go both ways.
using Link = uint32_t;

constexpr size_t lanes = 8;
using Lanes [[gnu::vector_size(lanes * sizeof(Link))]] = Link;

/// Fills a list up to whole vectors. No link has its top bit.
constexpr Link padding = UINT32_MAX;

/// Lists a vertex's links, ascending. For one thread.
class LinkReader {
public:
    template <class Visit>
    void for_each(const Reader& reader, size_t vertex, bool directed, Visit visit) {
        if (!directed) {
            reader.edges(vertex, [&](uint64_t other) { visit(static_cast<Link>(2 * other + 1)); });
            return;
        }
        incoming_.clear();
        reader.in_edges(vertex, [&](uint64_t other) { incoming_.push_back(static_cast<Link>(2 * other)); });
        auto next = incoming_.begin();
        reader.edges(vertex, [&](uint64_t other) {
            while (next != incoming_.end() && *next < 2 * other) visit(*next++);
            const bool mutual = next != incoming_.end() && *next == 2 * other;
            visit(mutual ? *next++ + 1 : static_cast<Link>(2 * other));
        });
        std::for_each(next, incoming_.end(), visit);
    }

private:
    std::vector<Link> incoming_;
};

/// Each vertex's links to those that come after it by degree.
class UpwardLinks {
public:
    UpwardLinks(const Graph& graph, const Team& team) : degrees_(graph.num_vertices()), starts_(degrees_.size() + 1) {
        const bool directed = graph.direction() == Direction::directed;
        PerThread<LinkReader> readers(team);
        const auto for_each_upward = [&](const Reader& reader, size_t vertex, auto visit) {
            readers[reader].for_each(reader, vertex, directed, [&](Link link) {
                if (order_of(link / 2) > order_of(vertex)) visit(link);
            });
        };
        team.for_each(degrees_.size(), [&](const Reader& reader, size_t vertex) {
            uint32_t degree = 0;
            readers[reader].for_each(reader, vertex, directed, [&](Link) { ++degree; });
            degrees_[vertex] = degree;
        });
        team.for_each(degrees_.size(), [&](const Reader& reader, size_t vertex) {
            size_t size = 0;
            for_each_upward(reader, vertex, [&](Link) { ++size; });
            starts_[vertex + 1] = (size + lanes - 1) / lanes * lanes;
        });
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        links_.resize(starts_.back(), padding);
        team.for_each(degrees_.size(), [&](const Reader& reader, size_t vertex) {
            size_t at = starts_[vertex];
            for_each_upward(reader, vertex, [&](Link link) { links_[at++] = link; });
        });
    }

    uint32_t neighbours(size_t vertex) const noexcept { return degrees_[vertex]; }
    /// With its padding.
    std::span<const Link> of(size_t vertex) const noexcept {
        return {links_.data() + starts_[vertex], links_.data() + starts_[vertex + 1]};
    }

private:
    uint64_t order_of(size_t vertex) const noexcept { return uint64_t{degrees_[vertex]} << 32U | vertex; }

    std::vector<uint32_t> degrees_;
    std::vector<size_t> starts_;
    std::vector<Link> links_;
};

/// Finds the triangles whose lowest corner has the links `own`, and whose middle one is `own[middle]`, with the links
/// `other`. Adds to `tallies`, which is in step with `own`, and returns what the lowest corner gets.
[[gnu::always_inline]] inline uint64_t intersect(std::span<const Link> own, size_t middle, std::span<const Link> other,
                                                 uint32_t* tallies) noexcept {
    const Link for_top = 1 + own[middle] % 2;
    Lanes for_lowest{};
    Lanes for_middle{};
    for (size_t i = 0, j = 0; i < own.size() && j < other.size();) {
        Lanes links;
        Lanes tally;
        std::memcpy(&links, &own[i], sizeof(links));
        std::memcpy(&tally, tallies + i, sizeof(tally));
        // A link to the same vertex differs from the key in its lowest bit at most. Padding differs in more.
        const Lanes keys = (links & ~1U) ^ (links >> 31U << 1U);
        Lanes nearest = keys ^ other[j];
#pragma GCC unroll 8
        for (size_t k = 1; k < lanes; ++k) {
            const Lanes difference = keys ^ other[j + k];
            nearest = difference < nearest ? difference : nearest;
        }
        const auto found = reinterpret_cast<Lanes>(nearest < 2);
        for_lowest += found & (nearest + 1);
        for_middle += found & ((links & 1U) + 1);
        tally += found & for_top;
        std::memcpy(tallies + i, &tally, sizeof(tally));

        const Link own_last = own[i + lanes - 1] / 2;
        const Link other_last = other[j + lanes - 1] / 2;
        i += lanes * static_cast<size_t>(own_last <= other_last);
        j += lanes * static_cast<size_t>(other_last <= own_last);
    }
    uint64_t sum = 0;
    for (size_t lane = 0; lane < lanes; ++lane) {
        sum += for_lowest[lane];
        tallies[middle] += for_middle[lane];
    }
    return sum;
}

/// Gives the corners of the triangles whose lowest is `vertex` their edges.
void count_triangles(const UpwardLinks& links, size_t vertex, std::vector<uint32_t>& tallies,
                     std::vector<uint64_t>& edges) {
    const std::span<const Link> own = links.of(vertex);
    const auto size = static_cast<size_t>(std::ranges::lower_bound(own, padding) - own.begin());
    if (size < 2) return;
    tallies.assign(own.size(), 0);
    for (const Link link : own.first(size)) __builtin_prefetch(links.of(link / 2).data());
    uint64_t sum = 0;
    for (size_t middle = 0; middle < size; ++middle)
        sum += intersect(own, middle, links.of(own[middle] / 2), tallies.data());
    if (sum == 0) return;
    Relaxed(edges[vertex]).add(sum);
    for (size_t i = 0; i < size; ++i) {
        if (tallies[i] != 0) Relaxed(edges[own[i] / 2]).add(tallies[i]);
    }
}

}  // namespace

std::vector<double> lcc(const Graph& graph) {
    const Team team(graph);
    const UpwardLinks links(graph, team);
    const size_t vertices = graph.num_vertices();
    std::vector<uint64_t> edges(vertices);  // among the neighbours; an undirected one counts as two
    PerThread<std::vector<uint32_t>> tallies(team);
    team.for_each(vertices,
                  [&](const Reader& reader, size_t vertex) { count_triangles(links, vertex, tallies[reader], edges); });

    std::vector<double> coefficients(vertices);
    for (size_t vertex = 0; vertex < vertices; ++vertex) {
        const double neighbours = links.neighbours(vertex);
        if (neighbours >= 2)
            coefficients[vertex] = static_cast<double>(edges[vertex]) / (neighbours * (neighbours - 1));
    }
    return coefficients;
}

}  // namespace teseo::kernels
