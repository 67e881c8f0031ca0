#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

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

}  // namespace teseo::cli
