#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/scan/still_graph.hpp"
#include "teseo/detail/base/large_vector.hpp"
#include "teseo/graph.hpp"

namespace teseo::kernels {

using detail::large_vector;
/// A logical id. A graph has at most 2^30 vertices.
using detail::Rank;
/// Ascending.
using Neighbours = std::span<const Rank>;

inline constexpr size_t cache_line = 64;

/// What a kernel reads a graph through, by logical id, as it would a static CSR. Each thread has its own. Where the
/// snapshot has not translated a run, as when memory is short, it gives a copy that lasts until the next call for that
/// side.
class alignas(cache_line) Reader {
    using Side = detail::Side;

public:
    Reader(const detail::StillGraph& still, size_t index)
        : still_(still), iterator_(still.graph().iterator()), index_(index), runs_(still.runs()) {}

    /// Below Team::size(), and no other thread's.
    size_t index() const noexcept { return index_; }

    Neighbours out(size_t vertex) { return find(Side::out, vertex); }
    Neighbours in(size_t vertex) { return find(Side::in, vertex); }

    /// Whether what out() has given is a copy.
    bool is_copy(Neighbours neighbours) const noexcept { return neighbours.data() == copies_.out.data(); }

    size_t degree(size_t vertex) { return count(Side::out, vertex); }
    size_t in_degree(size_t vertex) { return count(Side::in, vertex); }

    /// The incoming edges of this vertex and of those around it; null if the snapshot has not translated them yet.
    const detail::RankGroup* incoming_group(size_t vertex) const noexcept { return runs_.in.group_of(vertex); }

    /// The first starts loading where a vertex's outgoing run is, and the second, some time later, the run.
    void prefetch_place(size_t vertex) const noexcept { runs_.out.prefetch(vertex); }
    void prefetch_run(size_t vertex, bool weighted) const noexcept {
        const detail::RankRun run = runs_.out.find(vertex);
        __builtin_prefetch(run.begin);
        if (run && weighted) __builtin_prefetch(runs_.out.find_weights(vertex).at);
    }

    void prefetch_in(size_t vertex) const noexcept { __builtin_prefetch(runs_.in.find(vertex).begin); }

    /// Calls `callback(neighbour, weight)` for the outgoing edges, and the next for the incoming ones.
    template <class Callback>
    [[gnu::always_inline]] void weighted(size_t vertex, Callback&& callback) {
        if (runs_.out.groups == nullptr) [[unlikely]]
            runs_ = still_.runs();
        iterator_.edges(vertex, true, callback);
    }

    template <class Callback>
    [[gnu::always_inline]] void weighted_in(size_t vertex, Callback&& callback) {
        iterator_.in_edges(vertex, true, callback);
    }

private:
    Neighbours find(Side side, size_t vertex) {
        const detail::RankRun run = runs_[side].find(vertex);
        if (run) [[likely]]
            return {run.begin, run.end};
        return copy(side, vertex);
    }

    size_t count(Side side, size_t vertex) {
        const detail::RankRun run = runs_[side].find(vertex);
        return run ? run.size() : count_in_tree(side, vertex);
    }

    Neighbours copy(Side side, size_t vertex);
    size_t count_in_tree(Side side, size_t vertex);

    const detail::StillGraph& still_;
    Iterator iterator_;
    size_t index_;
    detail::BySide<detail::RankRuns> runs_;
    detail::BySide<std::vector<Rank>> copies_;
};

}  // namespace teseo::kernels
