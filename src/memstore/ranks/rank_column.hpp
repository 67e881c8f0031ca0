#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>

#include "memstore/graph/graph_store.hpp"
#include "memstore/ranks/shared_cache.hpp"
#include "memstore/ranks/vertex_ranks.hpp"
#include "teseo/detail/graph/rank_runs.hpp"

namespace teseo::detail {

/// The edges of one snapshot, outgoing or incoming, with their destinations translated to ranks, so that a scan by
/// logical ids is a scan of an array. Thread-safe.
///
/// It starts empty. The threads that scan fill it, a group of vertices at a time, once a group has shown to be wanted.
/// Its memory is reserved whole and touched as it fills.
class RankColumn {
public:
    RankColumn(size_t vertices, size_t rows, const std::shared_ptr<SparePages>& spare);

    const RankRuns& runs() const noexcept { return runs_; }

    /// Notes a wish for the run of `rank`, and translates its group if that is due and no other thread is at it. The
    /// viewpoint and the ranks must be those of a snapshot that sees this column's graph. Needs an EpochGuard.
    void request(uint64_t rank, const EdgeTree& edges, Viewpoint viewpoint, const VertexRanks& ranks) noexcept;

    /// Notes that the weights of a translated run were wanted out of rank order, which costs a search of the tree. Once
    /// that is common in its group, copies the group's weights. The same conditions hold.
    void request_weights(uint64_t rank, const EdgeTree& edges, Viewpoint viewpoint, const VertexRanks& ranks) noexcept;

    /// What has been filled.
    size_t bytes() const noexcept;

private:
    void translate(size_t group, const EdgeTree& edges, Viewpoint viewpoint, const VertexRanks& ranks) noexcept;

    uint64_t* weight_column() noexcept;

    const size_t groups_;
    const size_t rows_;
    BorrowedPages pages_;
    std::span<std::atomic<const Rank*>> bounds_;
    std::span<std::atomic<const uint64_t*>> weights_;   // by group
    std::span<std::atomic<uint32_t>> requests_;         // by group
    std::span<std::atomic<uint32_t>> weight_requests_;  // by group
    Rank* column_;
    RankRuns runs_;
    alignas(geometry::cache_line) std::atomic<size_t> filled_{0};
    std::atomic<size_t> weights_filled_{0};
    Latch mapping_;  // guards `weight_pages_`
    Pages weight_pages_;
};

}  // namespace teseo::detail
