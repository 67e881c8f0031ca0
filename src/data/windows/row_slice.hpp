#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "data/multigraph/parts.hpp"

namespace teseo::detail {

/// A row that counts for a window.
struct CountedRow {
    Key pair;  ///< the edge of the view
    double weight;
    Moment moment;
};

/// What one version of a window shows: the rows of a period in one snapshot, and the options that sift them. It has the
/// blocks themselves, so it outlasts its transaction, and two slices differ where their blocks are not the same.
/// Thread-safe, unless it calls a predicate.
class RowSlice {
public:
    /// The options must last as long. `other` is an earlier slice of the same window, or null.
    RowSlice(const MultigraphParts& parts, Period period, const ViewOptions& options, const RowSlice* other);

    const Period& period() const noexcept { return period_; }
    /// A read-only graph of the vertices that pass.
    const Graph& vertices() const noexcept { return vertices_; }
    const RowFilter& filter() const noexcept { return filter_; }
    Direction direction() const noexcept { return direction_; }

    // These give rows that have not been sifted.

    std::vector<BlockRows> all_rows() const;
    /// Those between the ends of any of the pairs.
    std::vector<BlockRows> rows_of(std::span<const Key> pairs) const;
    /// Those that `other` lacks, or may sift otherwise. A row that has only moved to another block is among them, and
    /// is then among those of `other` too.
    std::vector<BlockRows> rows_beyond(const RowSlice& other) const;

    /// Leaves those that count, and returns them in step.
    std::vector<CountedRow> sift(BlockRows& part) const;

    /// For an edge of the view, whichever way round it is given.
    Key as_pair(Key edge) const noexcept {
        return direction_ == Direction::undirected && edge.second < edge.first ? edge.swapped() : edge;
    }

private:
    /// The vertices that only one of the two lets pass.
    std::vector<uint64_t> flipped_vertices(const RowSlice& other) const;

    Period period_;
    bool tests_vertices_;
    Graph vertices_;
    RowFilter filter_;
    TimeSpan span_;
    Direction direction_;
    bool reverses_;
    std::vector<RowBlock::Pointer> blocks_;  // by address
};

}  // namespace teseo::detail
