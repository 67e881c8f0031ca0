#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/base/values.hpp"
#include "teseo/edge.hpp"

namespace teseo::detail {

/// What the rows of a multigraph are ordered by. No two have the same.
struct Moment {
    int64_t time;      ///< 0 if they have none
    uint64_t arrival;  ///< from the database's ids

    auto operator<=>(const Moment&) const = default;
};

/// The times from `first` to `last`, both included.
struct TimeSpan {
    int64_t first = INT64_MIN;
    int64_t last = INT64_MAX;

    bool empty() const noexcept { return first > last; }
    bool operator==(const TimeSpan&) const = default;
};

/// Rows outside a block. The columns are in step.
struct RowList {
    size_t size() const noexcept { return edges.size(); }

    /// Puts them in the order of their moments.
    void sort();

    std::vector<WeightedEdge> edges;
    std::vector<Moment> moments;
    std::vector<AttributeColumn> columns;
};

}  // namespace teseo::detail
