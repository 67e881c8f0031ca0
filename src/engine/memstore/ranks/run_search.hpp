// Looks an edge up in what scans have translated. A run never changes while a snapshot has it, so there is no latch,
// epoch or fence here, and the processor overlaps the cache misses of one look-up with those of the next.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "engine/base/prefetch.hpp"
#include "engine/memstore/ranks/vertex_ranks.hpp"
#include "teseo/detail/graph/rank_runs.hpp"

namespace teseo::detail {

/// The last of `size` ascending values that is not above `wanted`, or the first. Without a branch, and with both
/// possible next probes on their way.
template <class T>
const T* floor_among(const T* values, size_t size, T wanted) noexcept {
    for (; size > 1; size -= size / 2) {
        prefetch(values + size / 4);
        prefetch(values + size / 2 + size / 4);
        values += values[size / 2] <= wanted ? size / 2 : 0;
    }
    return values;
}

/// Whether the snapshot of `runs` and `ranks` has an edge. Nothing if no run that tells has been translated.
inline std::optional<bool> search_runs(BySide<const RankRuns*> runs, const VertexRanks& ranks, uint64_t source,
                                       uint64_t destination) noexcept {
    const BySide<Interval> near{ranks.ranks_near(source), ranks.ranks_near(destination)};
    if (near.out.size() == 0 || near.in.size() == 0) return false;
    const uint64_t* const ids = ranks.ids().data();
    for (const Side side : {Side::out, Side::in}) {
        prefetch(ids + near[side].begin);
        prefetch(ids + near[side].end - 1);
        runs[side]->prefetch(near[side].begin);
    }
    const uint64_t* const from = floor_among(ids + near.out.begin, near.out.size(), source);
    const uint64_t* const to = floor_among(ids + near.in.begin, near.in.size(), destination);
    if (*from != source || *to != destination) return false;

    const RankRun out = runs.out->find(static_cast<Rank>(from - ids));
    const RankRun in = runs.in->find(static_cast<Rank>(to - ids));
    if (!out && !in) return std::nullopt;
    const bool backward = !out || (in && in.size() < out.size());
    const RankRun run = backward ? in : out;
    const auto wanted = static_cast<Rank>((backward ? from : to) - ids);
    return run.size() != 0 && *floor_among(run.begin, run.size(), wanted) == wanted;
}

}  // namespace teseo::detail
