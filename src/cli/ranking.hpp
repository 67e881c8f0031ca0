#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

#include "teseo/graph.hpp"

namespace teseo::cli {

/// The indexes of the first `count` values in the order `before`. Of equal values, the lower index comes first.
template <class Value, class Before>
std::vector<uint64_t> best_indexes(const std::vector<Value>& values, size_t count, Before before) {
    std::vector<uint64_t> indexes(values.size());
    std::iota(indexes.begin(), indexes.end(), 0);
    const auto last = indexes.begin() + static_cast<std::ptrdiff_t>(std::min(count, indexes.size()));
    std::ranges::partial_sort(indexes, last, [&](uint64_t a, uint64_t b) {
        return values[a] != values[b] ? before(values[a], values[b]) : a < b;
    });
    indexes.erase(last, indexes.end());
    return indexes;
}

/// By logical id: how many vertices have that vertex for their label.
inline std::vector<int64_t> group_sizes(const Graph& graph, const std::vector<uint64_t>& labels) {
    std::vector<int64_t> sizes(labels.size());
    for (const uint64_t label : labels) ++sizes[graph.logical_id(label)];
    return sizes;
}

}  // namespace teseo::cli
