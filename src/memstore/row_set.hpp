#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "base/geometry.hpp"

namespace teseo::detail {

/// No segment holds more rows: a row takes 12 bytes or more, beside the header and the tail's codes.
inline constexpr size_t max_rows = (geometry::segment_bytes - 80 - 4 * geometry::tail_rows) / 12;

/// Some of a segment's rows, as a bitmap.
struct RowSet {
    static constexpr size_t word_bits = 64;
    static constexpr size_t word_count = (max_rows + word_bits - 1) / word_bits;

    static constexpr uint64_t bit(size_t row) noexcept { return uint64_t{1} << row % word_bits; }

    bool contains(size_t row) const noexcept { return (words[row / word_bits] & bit(row)) != 0; }
    void insert(size_t row) noexcept { words[row / word_bits] |= bit(row); }
    void erase(size_t row) noexcept { words[row / word_bits] &= ~bit(row); }

    bool empty() const noexcept {
        uint64_t any = 0;
        for (const uint64_t word : words) any |= word;
        return any == 0;
    }

    /// The first row in [from, to) that is in the set, or `to`.
    size_t next_inside(size_t from, size_t to) const noexcept { return next(from, to, 0); }
    /// The first row in [from, to) that is not, or `to`.
    size_t next_outside(size_t from, size_t to) const noexcept { return next(from, to, ~uint64_t{0}); }

    /// How many of the rows in [from, to) are in the set.
    size_t count(size_t from, size_t to) const noexcept { return count_below(to) - count_below(from); }

    std::array<uint64_t, word_count> words{};

private:
    size_t next(size_t from, size_t to, uint64_t flip) const noexcept {
        for (; from < to; from += word_bits - from % word_bits) {
            const uint64_t rest = (words[from / word_bits] ^ flip) >> from % word_bits;
            if (rest != 0) return std::min(to, from + static_cast<size_t>(std::countr_zero(rest)));
        }
        return to;
    }

    size_t count_below(size_t row) const noexcept {
        int count = row % word_bits != 0 ? std::popcount(words[row / word_bits] & (bit(row) - 1)) : 0;
        for (size_t word = 0; word < row / word_bits; ++word) count += std::popcount(words[word]);
        return static_cast<size_t>(count);
    }
};

}  // namespace teseo::detail
