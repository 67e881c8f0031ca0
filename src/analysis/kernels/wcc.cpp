// Weakly connected components by Afforest (Sutton, Ben-Nun and Barak, IPDPS 2018).
//
// The components are trees in a forest that threads join without locks. Two edges of each vertex are mostly enough to
// form the giant component. A sample then finds it, and its vertices skip the rest of their edges: whatever those lead
// to is joined from the other end.
#include <algorithm>
#include <bit>
#include <vector>

#include "analysis/kernels/forest.hpp"
#include "analysis/kernels/team.hpp"
#include "analysis/kernels/workings.hpp"
#include "engine/base/key.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {

std::vector<uint64_t> label_components(Team& team, Forest& forest) {
    const size_t vertices = team.graph().num_vertices();
    if (vertices == 0) return {};
    // Until the end, a second neighbour of each vertex: reading its edges again would be a cache miss.
    std::vector<uint64_t> labels = large_vector<uint64_t>(vertices);
    team.for_each(vertices, [&](Reader& reader, size_t vertex) {
        reader.prefetch_run(vertex + 16, false);
        const Neighbours neighbours = reader.out(vertex);
        const auto self = static_cast<Rank>(vertex);
        const Rank lowest = neighbours.empty() ? self : neighbours[0];
        forest.plant(vertex, std::min(self, lowest));
        labels[vertex] = lowest < self && neighbours.size() > 1 ? neighbours[1] : lowest;
    });
    const auto flatten = [&] { team.for_each(vertices, [&](Reader&, size_t vertex) { forest.flatten(vertex); }); };
    flatten();
    team.for_each(vertices, [&](Reader&, size_t vertex) { forest.join(vertex, labels[vertex]); });
    flatten();

    const Rank giant = forest.guess_giant();
    const bool directed = team.is_directed();
    team.for_each(vertices, [&](Reader& reader, size_t vertex) {
        if (forest.parent(vertex) == giant) return;
        for (const Rank neighbour : reader.out(vertex)) forest.join(vertex, neighbour);
        if (!directed) return;
        for (const Rank neighbour : reader.in(vertex)) forest.join(vertex, neighbour);
    });

    const uint64_t* const ids = team.ids();
    team.for_each(vertices, [&](Reader&, size_t vertex) { labels[vertex] = ids[forest.flatten(vertex)]; });
    return labels;
}

std::vector<uint64_t> wcc(const Graph& graph) {
    return with_team(graph, [](Team& team) {
        Forest forest(team.vertices());
        return label_components(team, forest);
    });
}

namespace {

/// How fit a vertex is to be a centre, with its rank in the lowest bits. Among about equal degrees a hash of the id
/// decides, so that the centre of a chain or a grid is not at its end, and stays where it is when others come and go.
uint64_t fitness_of(size_t degree, uint64_t id, size_t vertex) noexcept {
    const uint64_t logarithm = (std::bit_cast<uint32_t>(static_cast<float>(degree + 1)) >> 20U) - (127U << 3U);
    return logarithm << 56U | detail::mix(id) >> 40U << 32U | vertex;
}

}  // namespace

Components components(const Graph& graph) {
    return with_team(graph, [](Team& team) {
        Forest forest(team.vertices());
        Components found;
        std::vector<uint64_t> fittest = label_components(team, forest);  // for its memory
        if (fittest.empty()) return found;
        const uint64_t* const ids = team.ids();
        found.numbers = large_vector<Rank>(fittest.size());
        for (Rank vertex = 0; vertex < fittest.size(); ++vertex) {
            if (forest.parent(vertex) != vertex) continue;
            found.numbers[vertex] = static_cast<Rank>(found.labels.size());
            fittest[found.labels.size()] = 0;
            found.labels.push_back(ids[vertex]);
        }
        found.sizes.resize(found.labels.size());
        found.second_lowest.resize(found.labels.size(), UINT64_MAX);

        // Threads would fight over the counts of a large component, so each keeps those to itself while it can.
        const Rank giant = found.numbers[forest.guess_giant()];
        team.for_pieces(fittest.size(), piece_of(fittest.size()), [&](Reader& reader, size_t begin, size_t end) {
            struct Tally {
                Rank number;
                Rank size = 0;
                uint64_t fitness = 0;
                uint64_t second_lowest = UINT64_MAX;
            };
            const auto hand_in = [&](const Tally& tally) {
                Relaxed(found.sizes[tally.number]).add(tally.size);
                Relaxed(fittest[tally.number]).raise_to(tally.fitness);
                Relaxed(found.second_lowest[tally.number]).lower_to(tally.second_lowest);
            };
            Tally of_giant{giant};
            Tally of_other{giant};
            for (size_t vertex = begin; vertex < end; ++vertex) {
                const Rank root = forest.parent(vertex);
                const Rank number = found.numbers[root];
                if (root != vertex) found.numbers[vertex] = number;
                if (number != giant && number != of_other.number) hand_in(std::exchange(of_other, {number}));
                Tally& tally = number == giant ? of_giant : of_other;
                ++tally.size;
                if (root != vertex) tally.second_lowest = std::min(tally.second_lowest, ids[vertex]);
                tally.fitness = std::max(tally.fitness, fitness_of(reader.degree(vertex), ids[vertex], vertex));
            }
            hand_in(of_giant);
            hand_in(of_other);
        });

        std::vector<Rank> centres;
        for (const uint64_t fitness : std::span(fittest).first(found.labels.size()))
            found.centres.push_back(ids[centres.emplace_back(static_cast<Rank>(fitness))]);
        fittest = std::vector<uint64_t>();
        found.tree.parents = detail::large_array<Rank>(team.vertices());
        found.tree.distances = depths_from(team, std::move(centres), Way::both, found.tree.parents.get());
        return found;
    });
}

}  // namespace teseo::kernels
