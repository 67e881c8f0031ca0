#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "teseo/detail/base/large_vector.hpp"

namespace teseo::detail {

struct SortRow {
    uint64_t key;
    uint64_t payload;
};

/// A stable sort of rows whose keys differ only in their low `bits`, which leaves out the lowest `skipped` of those.
/// The result lies in `rows` or in `spare`.
inline std::span<const SortRow> radix_sort(std::span<SortRow> rows, unsigned bits, std::vector<SortRow>& spare,
                                           unsigned skipped = 0) {
    constexpr unsigned widest_digit = 11;  // its counts and its write positions stay in the first caches
    const unsigned widest = rows.size() < 256 ? 5 : widest_digit;
    const unsigned passes = (bits - skipped + widest - 1) / widest;
    if (passes == 0 || rows.size() < 2) return rows;
    const unsigned width = (bits - skipped + passes - 1) / passes;
    const uint64_t mask = (uint64_t{1} << width) - 1;
    if (spare.size() < rows.size()) spare = large_vector<SortRow>(rows.size());

    std::span<SortRow> other = std::span(spare).first(rows.size());
    std::array<std::array<size_t, size_t{1} << widest_digit>, 2> counts;
    std::span<size_t> starts = std::span(counts[0]).first(mask + 1);
    std::span<size_t> next_starts = std::span(counts[1]).first(mask + 1);
    std::ranges::fill(starts, 0);
    for (const SortRow& row : rows) ++starts[row.key >> skipped & mask];
    for (unsigned shift = skipped; shift < bits; shift += width) {
        std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), size_t{0});
        std::ranges::fill(next_starts, 0);
        for (const SortRow row : rows) {  // and counts for the next pass
            const uint64_t digits = row.key >> shift;
            other[starts[digits & mask]++] = row;
            ++next_starts[digits >> width & mask];
        }
        std::swap(rows, other);
        std::swap(starts, next_starts);
    }
    return rows;
}

}  // namespace teseo::detail
