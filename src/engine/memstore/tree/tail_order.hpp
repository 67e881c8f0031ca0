#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/base/geometry.hpp"
#include "engine/base/key.hpp"
#include "engine/memstore/tree/sorted_keys.hpp"

namespace teseo::detail {

/// A row of a segment's tail, and where it belongs among the sorted rows. It has no initialisers, so that an array of
/// them costs nothing until it is used.
struct TailRow {
    Key key;
    uint16_t row;
    uint16_t run;     ///< how many runs have a smaller first half
    uint16_t before;  ///< the sorted row that it goes before
    uint16_t among;   ///< while that is searched for: how many rows from `before` on are left to choose from
};

/// Puts rows of a tail in key order, and finds their places among sorted rows.
///
/// Comparing two second halves decodes them, which may miss the cache. So all searches take their steps together, and
/// without a branch that would be mispredicted and hold up the others' loads.
template <class Code>
class TailOrder {
public:
    /// Of the rows so far.
    std::span<TailRow> rows() noexcept { return std::span(rows_).first(size_); }

    /// Adds a row, and narrows its place down to a run of `sorted`.
    [[gnu::always_inline]] void add(size_t row, Key key, const SortedKeys<Code>& sorted) noexcept {
        const size_t run = sorted.runs_below(key.first);
        const Interval same = sorted.rows_at(run, key.first);
        rows_[size_++] = {key, static_cast<uint16_t>(row), static_cast<uint16_t>(run),
                          static_cast<uint16_t>(same.begin), static_cast<uint16_t>(same.size())};
    }

    /// Returns the rows in key order, each with its place among `codes`.
    template <class Decode>
    std::span<const TailRow> finish(const Code* codes, Decode decode) noexcept {
        search(codes, decode);
        return size_ > 1 ? sort() : rows();
    }

private:
    static constexpr size_t capacity = geometry::tail_rows;

    template <class Decode>
    void search(const Code* codes, Decode decode) noexcept {
        struct Search {
            const Code* base;  // the last code that is known to be below, or the first
            uint64_t second;
            size_t step;
            TailRow* row;
        };
        std::array<Search, capacity> searches;
        Search* end = searches.data();
        size_t longest = 0;
        for (TailRow& row : rows()) {
            if (row.among == 0) continue;
            // Two overlapping halves of a power of two, so that each further step is only a shift.
            const size_t step = std::bit_floor(size_t{row.among});
            const Code* const first = codes + row.before;
            const size_t upper = row.among - step;
            *end++ = {first + only_if(decode(first[upper]) < row.key.second, upper), row.key.second, step / 2, &row};
            longest |= step;
        }
        for (; longest > 1; longest /= 2) {
            for (Search& search : std::span(searches.data(), end)) {
                search.base += only_if(decode(search.base[search.step]) < search.second, search.step);
                search.step /= 2;
            }
        }
        for (const Search& search : std::span(searches.data(), end)) {
            search.row->before =
                static_cast<uint16_t>(search.base - codes + (decode(*search.base) < search.second ? 1 : 0));
        }
    }

    /// `steps`, or 0. With a mask that the compiler cannot see through, or it would branch.
    [[gnu::always_inline]] static size_t only_if(bool holds, size_t steps) noexcept {
        size_t mask = holds ? SIZE_MAX : 0;
        asm("" : "+r"(mask));
        return steps & mask;
    }

    /// The places leave few rows in doubt. So each row counts those with earlier places, which takes a few vector
    /// instructions, and an insertion sort does the rest.
    std::span<const TailRow> sort() noexcept {
        constexpr size_t lanes = 16;
        std::array<int32_t, capacity + lanes> places;
        for (size_t i = 0; i < size_; ++i) places[i] = static_cast<int32_t>(rows_[i].before * capacity + i);
        std::fill_n(&places[size_], lanes, INT32_MAX);
        std::array<int32_t, capacity + lanes> earlier;
        for (size_t block = 0; block < size_; block += lanes) {
            std::array<int32_t, lanes> counts{};
            for (size_t other = 0; other < size_; ++other) {
                for (size_t lane = 0; lane < lanes; ++lane)
                    counts[lane] += places[other] < places[block + lane] ? 1 : 0;
            }
            std::ranges::copy(counts, &earlier[block]);
        }
        for (size_t i = 0; i < size_; ++i) sorted_[static_cast<size_t>(earlier[i])] = rows_[i];
        for (size_t i = 1; i < size_; ++i) {
            if (sorted_[i - 1].key < sorted_[i].key) continue;
            const TailRow row = sorted_[i];
            size_t at = i;
            for (; at > 0 && row.key < sorted_[at - 1].key; --at) sorted_[at] = sorted_[at - 1];
            sorted_[at] = row;
        }
        return std::span(sorted_).first(size_);
    }

    std::array<TailRow, capacity> rows_;
    std::array<TailRow, capacity> sorted_;
    size_t size_ = 0;
};

}  // namespace teseo::detail
