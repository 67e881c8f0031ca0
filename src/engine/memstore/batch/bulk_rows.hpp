#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/base/crew.hpp"
#include "engine/base/geometry.hpp"
#include "engine/base/meter.hpp"
#include "engine/base/pages.hpp"
#include "engine/base/radix_sort.hpp"
#include "engine/base/ranked_edges.hpp"
#include "teseo/detail/graph/rank_runs.hpp"
#include "teseo/edge.hpp"

namespace teseo::detail {

/// How many of the `available` threads a bulk write takes. Starting one takes about as long as the edges that it gets.
inline size_t bulk_threads(size_t edges, size_t available) noexcept {
    return std::min(1 + edges / (geometry::tiny ? 64 : 16384), available);
}
/// Into how many parts it is cut for them.
inline size_t bulk_parts(size_t threads) noexcept { return threads == 1 ? 1 : 8 * threads; }

/// Into how many blocks a list of edges is cut for them.
inline size_t bulk_blocks(size_t edges, size_t threads) noexcept {
    return threads * (1 + edges / threads / (geometry::tiny ? 64 : 65536));
}

/// A view of `edges`, for that many threads.
inline RankedEdges in_blocks(std::span<const WeightedEdge> edges, size_t threads) {
    const size_t blocks = bulk_blocks(edges.size(), threads);
    return {edges.size(), blocks,
            [=](size_t block, std::vector<WeightedEdge>&) { return share_of(edges, block, blocks); }};
}

/// The rows that a list of edges gives one tree, parted into buckets by their first end. A bucket is small enough to be
/// sorted in the cache, and its rows are in the order of the list.
class BulkRows {
public:
    /// Which rows an edge gives.
    enum class Shape { forward, reversed, both };

    /// The ends of `edges` are ranks below `vertices`. Self-loops give no rows.
    BulkRows(const RankedEdges& edges, size_t vertices, Shape shape, size_t threads, Meter& meter);

    /// Those of each of a graph's trees of edges, by Side. It is a stage of the meter, up to `until`.
    static std::vector<BulkRows> by_side(const RankedEdges& edges, size_t vertices, bool directed, size_t threads,
                                         Meter& meter, double until);

    size_t size() const noexcept { return starts_.back(); }
    unsigned rank_bits() const noexcept { return rank_bits_; }
    size_t first_of(const SortRow& row) const noexcept { return row.key >> rank_bits_; }
    size_t second_of(const SortRow& row) const noexcept { return row.key & ((uint64_t{1} << rank_bits_) - 1); }

    /// Calls `visit(rows)` for each bucket of one of `parts` about equal parts, sorted, and then gives their memory
    /// back.
    template <class Visit>
    void consume(size_t part, size_t parts, Visit visit) {
        const auto bucket_at = [&](size_t index) {
            return static_cast<size_t>(std::ranges::lower_bound(starts_, size() * index / parts) - starts_.begin());
        };
        std::vector<SortRow> spare;
        size_t discarded = starts_[bucket_at(part)] * sizeof(SortRow);
        for (size_t bucket = bucket_at(part), end = bucket_at(part + 1); bucket < end; ++bucket) {
            const std::span rows(rows_ + starts_[bucket], rows_ + starts_[bucket + 1]);
            visit(sort(rows, spare));
            const size_t done = starts_[bucket + 1] * sizeof(SortRow);
            pages_.discard(discarded, done);
            discarded = std::max(discarded, done - done % Pages::huge_page);
        }
    }

    /// In the place of consume(): sorts all buckets, and keeps them.
    std::span<SortRow> sort_all(size_t threads, Meter& meter);

private:
    std::span<const SortRow> sort(std::span<SortRow> bucket, std::vector<SortRow>& spare) const {
        return radix_sort(bucket, rank_bits_ + bucket_shift_, spare, runs_ascend_ ? rank_bits_ : 0);
    }

    const unsigned rank_bits_;
    const bool runs_ascend_;  // the rows of each first end come in order
    unsigned bucket_shift_;   // from a first end to its bucket
    Pages pages_;
    SortRow* rows_ = nullptr;
    std::vector<size_t> starts_;  // by bucket, and the end of the last
};

}  // namespace teseo::detail
