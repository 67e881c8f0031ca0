// Local clustering coefficients, from triangles (Schank and Wagner, WEA 2005).
//
// Each pair of neighbours is kept once, at the one of lower degree, so that even a hub's list is short: on a Kronecker
// graph, a tenth as much is read. A triangle is then found once: its highest corner is in the lists of both others. The
// lists are intersected eight by eight in vector registers, which also tally what each corner gets, so a triangle costs
// no step of its own.
//
// In a directed graph, neighbours may be joined by one edge or by two. A corner gets the edges of the side opposite.
#include <algorithm>
#include <cstring>
#include <span>
#include <utility>
#include <vector>

#include "analysis/kernels/links.hpp"
#include "analysis/kernels/relaxed.hpp"
#include "analysis/kernels/team.hpp"
#include "analysis/kernels/workings.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {
namespace {

constexpr size_t lanes = UpwardLinks::padding;
using Lanes [[gnu::vector_size(lanes * sizeof(Link))]] = Link;

/// The eight links from `at` on, with padding beyond the list's end: all bits set, where no link has its top one.
[[gnu::always_inline]] inline void load(Lanes& to, std::span<const Link> list, size_t at) noexcept {
    constexpr Lanes numbers{0, 1, 2, 3, 4, 5, 6, 7};
    std::memcpy(&to, list.data() + at, sizeof(to));
    to |= reinterpret_cast<Lanes>(numbers >= static_cast<Link>(list.size() - at));
}

/// Finds the triangles whose lowest corner has the links `own`, and whose middle one is `own[middle]`, with the links
/// `other`. Adds to `tallies`, which is in step with `own`, and to `triangles`. Returns what the lowest corner gets.
[[gnu::always_inline]] inline uint64_t intersect(std::span<const Link> own, size_t middle, std::span<const Link> other,
                                                 uint32_t* tallies, uint64_t& triangles) noexcept {
    const Link for_top = 1 + own[middle] % 2;
    Lanes for_lowest{};
    Lanes for_middle{};
    Lanes found_ones{};
    for (size_t i = 0, j = 0; i < own.size() && j < other.size();) {
        Lanes links;
        Lanes tally;
        Lanes others;
        load(links, own, i);
        load(others, other, j);
        std::memcpy(&tally, tallies + i, sizeof(tally));
        // A link to the same vertex differs from the key in its lowest bit at most. Padding differs in more.
        const Lanes keys = (links & ~1U) ^ (links >> 31U << 1U);
        Lanes nearest = keys ^ others[0];
#pragma GCC unroll 8
        for (size_t k = 1; k < lanes; ++k) {
            const Lanes difference = keys ^ others[k];
            nearest = difference < nearest ? difference : nearest;
        }
        const auto found = reinterpret_cast<Lanes>(nearest < 2);
        for_lowest += found & (nearest + 1);
        for_middle += found & ((links & 1U) + 1);
        found_ones -= found;
        tally += found & for_top;
        std::memcpy(tallies + i, &tally, sizeof(tally));

        const Link own_last = own[std::min(i + lanes, own.size()) - 1] / 2;
        const Link other_last = other[std::min(j + lanes, other.size()) - 1] / 2;
        i += lanes * static_cast<size_t>(own_last <= other_last);
        j += lanes * static_cast<size_t>(other_last <= own_last);
    }
    uint32_t lowest_sum = 0;
    uint32_t middle_sum = 0;
    uint32_t count = 0;
    for (size_t lane = 0; lane < lanes; ++lane) {
        lowest_sum += for_lowest[lane];
        middle_sum += for_middle[lane];
        count += found_ones[lane];
    }
    triangles += count;
    if (middle_sum != 0) tallies[middle] += middle_sum;
    return lowest_sum;
}

/// One thread's.
struct Counter {
    std::vector<uint32_t> tallies;  ///< zero between two vertices
    uint64_t triangles = 0;
    uint64_t compared = 0;
};

/// Gives the corners of the triangles whose lowest is `vertex` their edges.
[[gnu::always_inline]] inline void count_triangles(const UpwardLinks& links, size_t vertex, Counter& counter,
                                                   std::vector<uint64_t>& edges) {
    const std::span<const Link> own = links.of(vertex);
    const size_t size = own.size();
    if (size < 2) return;
    std::vector<uint32_t>& tallies = counter.tallies;
    if (tallies.size() < size + lanes) tallies.resize(size + least_scratch);
    for (const Link link : own) {
        const std::span<const Link> other = links.of(link / 2);
        __builtin_prefetch(other.data());
        counter.compared += size + other.size();
    }
    uint64_t sum = 0;
    for (size_t middle = 0; middle < size; ++middle)
        sum += intersect(own, middle, links.of(own[middle] / 2), tallies.data(), counter.triangles);
    if (sum == 0) return;
    Relaxed(edges[vertex]).add(sum);
    for (size_t i = 0; i < size; ++i) {
        if (tallies[i] != 0) Relaxed(edges[own[i] / 2]).add(std::exchange(tallies[i], 0));
    }
}

#if defined(__x86_64__) && !defined(__AVX2__)
[[gnu::target("avx2")]] void count_triangles_avx2(const UpwardLinks& links, size_t vertex, Counter& counter,
                                                  std::vector<uint64_t>& edges) {
    count_triangles(links, vertex, counter, edges);
}
#endif

/// With the best instructions that this processor has.
void count_triangles_best(const UpwardLinks& links, size_t vertex, Counter& counter, std::vector<uint64_t>& edges) {
#if defined(__x86_64__) && !defined(__AVX2__)
    if (__builtin_cpu_supports("avx2")) {
        count_triangles_avx2(links, vertex, counter, edges);
        return;
    }
#endif
    count_triangles(links, vertex, counter, edges);
}

Clustering count_links(Team& team) {
    constexpr size_t piece = 512;  // a vertex may take long
    UpwardLinks links(team);
    Clustering found{large_vector<uint64_t>(team.vertices()), {}};
    PerThread<Counter> counters(team);
    team.next_step_until(1);
    team.for_pieces(found.links.size(), piece, [&](Reader& reader, size_t begin, size_t end) {
        for (size_t vertex = begin; vertex < end; ++vertex)
            count_triangles_best(links, vertex, counters[reader], found.links);
    });
    counters.for_each([&](const Counter& counter) {
        found.triangles += counter.triangles;
        found.compared += counter.compared;
    });
    found.neighbours = std::move(links).neighbours();
    return found;
}

}  // namespace

Clustering clustering(const Graph& graph) { return with_team(graph, count_links); }

std::vector<double> lcc(const Graph& graph) {
    const Clustering found = with_team(graph, count_links);
    std::vector<double> coefficients = large_vector<double>(found.links.size());
    std::ranges::transform(found.links, found.neighbours, coefficients.begin(), &Clustering::coefficient);
    return coefficients;
}

}  // namespace teseo::kernels
