#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "engine/base/geometry.hpp"
#include "engine/base/racy.hpp"

namespace teseo::detail {

/// No segment holds more rows. A header has a bit for each.
inline constexpr size_t max_rows = geometry::tiny ? 72 : 960;

/// The rows or runs from `begin` up to `end`.
struct Interval {
    size_t begin = 0;
    size_t end = 0;

    size_t size() const noexcept { return end - begin; }
};

/// Some of a segment's rows, as a bitmap.
struct RowSet {
    static constexpr size_t word_bits = 64;
    static constexpr size_t word_count = (max_rows + word_bits - 1) / word_bits;

    static constexpr uint64_t bit(size_t row) noexcept { return uint64_t{1} << row % word_bits; }

    bool contains(size_t row) const noexcept { return (words[row / word_bits] & bit(row)) != 0; }
    void insert(size_t row) noexcept { words[row / word_bits] |= bit(row); }
    void erase(size_t row) noexcept { words[row / word_bits] &= ~bit(row); }

    void flip(size_t row) noexcept { words[row / word_bits] ^= bit(row); }

    RowSet& operator|=(const RowSet& other) noexcept {
        for (size_t i = 0; i < word_count; ++i) words[i] |= other.words[i];
        return *this;
    }

    RowSet& operator&=(const RowSet& other) noexcept {
        for (size_t i = 0; i < word_count; ++i) words[i] &= other.words[i];
        return *this;
    }
    RowSet& operator-=(const RowSet& other) noexcept {
        for (size_t i = 0; i < word_count; ++i) words[i] &= ~other.words[i];
        return *this;
    }

    template <class Visit>
    void for_each(Visit&& visit) const {
        for (size_t row = 0; (row = next_inside(row, max_rows)) < max_rows; ++row) visit(row);
    }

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

/// A RowSet that is written under a latch and read without it. It starts uninitialised.
class RacyRowSet {
public:
    bool contains(size_t row) const noexcept { return (words_[row / word_bits].load() & RowSet::bit(row)) != 0; }

    /// For a prefetch.
    const void* word_of(size_t row) const noexcept { return words_.data() + row / word_bits; }

    void set(size_t row, bool inside) noexcept {
        Racy<uint64_t>& word = words_[row / word_bits];
        word.store(inside ? word.load() | RowSet::bit(row) : word.load() & ~RowSet::bit(row));
    }
    void erase(size_t row) noexcept { set(row, false); }

    void insert(Interval rows) noexcept {
        for (size_t size = 0; rows.begin < rows.end; rows.begin += size) {
            size = std::min(rows.size(), word_bits - rows.begin % word_bits);
            Racy<uint64_t>& word = words_[rows.begin / word_bits];
            word.store(word.load() | ~uint64_t{0} >> (word_bits - size) << rows.begin % word_bits);
        }
    }

    RowSet load() const noexcept {
        RowSet rows;
        for (size_t i = 0; i < words_.size(); ++i) rows.words[i] = words_[i].load();
        return rows;
    }
    void store(const RowSet& rows) noexcept {
        for (size_t i = 0; i < words_.size(); ++i) words_[i].store(rows.words[i]);
    }

private:
    static constexpr size_t word_bits = RowSet::word_bits;

    std::array<Racy<uint64_t>, RowSet::word_count> words_;
};

}  // namespace teseo::detail
