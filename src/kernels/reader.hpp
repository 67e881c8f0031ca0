#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "teseo/detail/base/large_vector.hpp"
#include "teseo/graph.hpp"

namespace teseo::kernels {

using detail::large_vector;
/// A logical id. A graph has at most 2^30 vertices.
using detail::Rank;
/// Ascending.
using Neighbours = std::span<const Rank>;

inline constexpr size_t cache_line = 64;

/// One thread's way to the edges, by logical id. Where the snapshot has translated a run, it hands out that; else a
/// copy, which is good until the next call for the same side.
class alignas(cache_line) Reader {
    using Side = detail::Side;

public:
    Reader(const Graph& graph, size_t index) : graph_(graph), iterator_(graph.iterator()), index_(index) {}

    /// Below Team::size(), and no other thread's.
    size_t index() const noexcept { return index_; }

    Neighbours out(size_t vertex) { return find(Side::out, vertex); }
    Neighbours in(size_t vertex) { return find(Side::in, vertex); }

    size_t degree(size_t vertex) {
        const detail::RankRun run = runs_.out.find(vertex);
        return run ? run.size() : count(vertex);
    }

    /// Calls `visit(vertex, in(vertex), end)` for a range of vertices. The array goes on up to `end`, with those of the
    /// next vertices.
    template <class Visit>
    [[gnu::always_inline]] void for_each_in(size_t vertex, size_t end, Visit&& visit) {
        while (vertex < end) {
            const Rank* from = runs_.in.find(vertex).begin;
            if (from == nullptr) {
                const Neighbours own = copy(Side::in, vertex);
                visit(vertex++, own, own.data() + own.size());
                continue;
            }
            const size_t last = std::min(vertex | (detail::RankRuns::group_size - 1), end - 1);
            const Rank* const limit = runs_.in.find(last).end;
            // Relaxed: find() has acquired this bound and those after it in its group.
            for (const auto* bound = runs_.in.bounds + detail::RankRuns::bound_index(vertex); vertex <= last;
                 ++vertex) {
                const Rank* const to = (++bound)->load(std::memory_order_relaxed);
                visit(vertex, Neighbours(std::exchange(from, to), to), limit);
            }
        }
    }

    /// The first starts loading where a vertex's outgoing run is, and the second, some time later, the run.
    void prefetch_place(size_t vertex) const noexcept { runs_.out.prefetch(vertex); }
    void prefetch_run(size_t vertex, bool weighted) const noexcept {
        const detail::RankRun run = runs_.out.find(vertex);
        __builtin_prefetch(run.begin);
        if (run && weighted) __builtin_prefetch(runs_.out.find_weights(vertex, run));
    }

    void prefetch_in(size_t vertex) const noexcept { __builtin_prefetch(runs_.in.find(vertex).begin); }

    /// Calls `callback(neighbour, weight)` for the outgoing edges.
    template <class Callback>
    [[gnu::always_inline]] void weighted(size_t vertex, Callback&& callback) {
        if (runs_.out.bounds == nullptr) [[unlikely]]
            look_for_runs();
        iterator_.edges(vertex, true, callback);
    }

private:
    Neighbours find(Side side, size_t vertex) {
        const detail::RankRun run = runs_[side].find(vertex);
        if (run) [[likely]]
            return {run.begin, run.end};
        return copy(side, vertex);
    }

    Neighbours copy(Side side, size_t vertex);
    size_t count(size_t vertex);
    void look_for_runs();

    const Graph& graph_;
    Iterator iterator_;
    size_t index_;
    detail::BySide<detail::RankRuns> runs_;
    detail::BySide<std::vector<Rank>> copies_;
};

}  // namespace teseo::kernels
