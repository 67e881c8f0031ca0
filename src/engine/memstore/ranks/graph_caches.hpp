#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <optional>

#include "engine/memstore/ranks/rank_column.hpp"
#include "engine/memstore/ranks/ranking.hpp"
#include "engine/memstore/ranks/shared_cache.hpp"
#include "engine/mvcc/census.hpp"

namespace teseo::detail {

/// The ranks and columns that the snapshots of one graph share, and patch from each other's. Thread-safe; every call
/// needs an EpochGuard. An undirected graph has only the outgoing side.
class GraphCaches {
public:
    /// An open snapshot of the graph.
    struct Asker {
        const GraphStore& store;
        const Timeline& timeline;
        Timestamp time;
        const Census& census;
    };

    /// It is flat, unless that would cost more than a few corrections.
    Ranking ranking(const Asker& asker);
    std::shared_ptr<const VertexRanks> ranks(const Asker& asker);
    /// May patch with that many threads.
    std::shared_ptr<RankColumn> column(const Asker& asker, Side side, size_t threads);

    /// One that is ready, or null.
    std::shared_ptr<RankColumn> find_column(const Census& census, Side side) {
        return columns_[side].find(census.changed);
    }
    /// As SharedCache::backlog(), for the outgoing column.
    std::optional<size_t> column_backlog(const Asker& asker) const;
    /// If not, column() may have one to patch.
    bool lacks_column(Side side) const { return columns_[side].is_empty(); }

    // These are for a transaction that has written, and keeps them to itself. They only get their memory here.

    std::shared_ptr<const VertexRanks> read_own_ranks(const GraphStore& store, Viewpoint viewpoint, size_t vertices) {
        return noted(std::make_shared<const VertexRanks>(store, viewpoint, vertices, ranks_.memory()));
    }
    std::shared_ptr<const VertexRanks> flatten_own_ranks(const GraphStore& store, const Ranking& ranking) {
        return noted(ranking.flatten(store, ranks_.memory()));
    }
    std::shared_ptr<RankColumn> start_own_column(std::shared_ptr<const VertexRanks> ranks, size_t rows, Side side) {
        return noted(std::make_shared<RankColumn>(std::move(ranks), rows, columns_[side].memory()));
    }

    /// False only if there is nothing to expire.
    bool is_used() const noexcept { return used_.load(); }
    /// For maintenance. Returns when to call again.
    Deadline expire(Deadline now) noexcept;
    size_t bytes() const;

private:
    template <class Value>
    std::shared_ptr<Value> noted(std::shared_ptr<Value> made) noexcept {
        if (!used_.load()) used_.store(true);
        return made;
    }

    SharedCache<const VertexRanks, SparePages> ranks_;
    BySide<SharedCache<RankColumn, ColumnMemory>> columns_;
    std::atomic<bool> used_{false};  // set whenever a value has been made
};

}  // namespace teseo::detail
