#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

namespace teseo::detail {

/// A stable sort for what consists of a few ascending runs. Each pass halves their number.
template <class T, class Less = std::less<>>
void merge_runs(std::vector<T>& items, Less less = {}) {
    for (std::vector<T> merged; !std::is_sorted(items.begin(), items.end(), less); items.swap(merged)) {
        if (merged.empty()) merged = items;
        auto out = merged.begin();
        for (auto begin = items.begin(); begin != items.end();) {
            const auto middle = std::is_sorted_until(begin, items.end(), less);
            const auto end = std::is_sorted_until(middle, items.end(), less);
            out = std::merge(std::exchange(begin, end), middle, middle, end, out, less);
        }
    }
}

}  // namespace teseo::detail
