#pragma once

#include <memory>

#include "data/windows/tallies.hpp"
#include "engine/base/flat_map.hpp"

namespace teseo::detail {

/// Keeps the private graph of a window in step with one slice after another. For one thread at a time.
class WindowGraph {
public:
    explicit WindowGraph(Repeated rule) noexcept : rule_(rule) {}

    /// Makes the graph that of the slice. Unless confirm() follows, the next move starts anew.
    void move(Graph& graph, const RowSlice& slice);
    /// The writes of the last move have been committed.
    void confirm(std::shared_ptr<const RowSlice> slice) noexcept { shown_ = std::move(slice); }

private:
    PairChanges count(const RowSlice* before, const RowSlice& slice);
    /// Returns the vertices that have lost their last edge.
    std::vector<uint64_t> count_ends(const PairChanges& changes);
    /// For changes that add all edges, to a graph that may have some of them, and others.
    void reconcile(Graph& graph, PairChanges changes) const;

    const Repeated rule_;
    std::shared_ptr<const RowSlice> shown_;
    std::unique_ptr<Tallies> tallies_;
    FlatMap<uint64_t, uint64_t> degrees_;
};

}  // namespace teseo::detail
