#pragma once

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
            const Code* const upper = first + (row.among - step);
            *end++ = {choose(decode(*upper) < row.key.second, upper, first), row.key.second, step / 2, &row};
            longest |= step;
        }
        for (; longest > 1; longest /= 2) {
            for (Search& search : std::span(searches.data(), end)) {
                const Code* const probe = search.base + search.step;
                search.base = choose(decode(*probe) < search.second, probe, search.base);
                search.step /= 2;
            }
        }
        for (const Search& search : std::span(searches.data(), end)) {
            search.row->before =
                static_cast<uint16_t>(search.base - codes + (decode(*search.base) < search.second ? 1 : 0));
        }
    }

    [[gnu::always_inline]] static const Code* choose(bool first, const Code* one, const Code* other) noexcept {
        asm("" : "+r"(one), "+r"(other));  // both are at hand, so the compiler has no reason to branch
        return first ? one : other;
    }

    /// The places leave few rows in doubt. So each row counts those with earlier places, which takes a few vector
    /// instructions, and an insertion sort does the rest.
    std::span<const TailRow> sort() noexcept {
        static_assert((max_rows + 1) * capacity <= UINT16_MAX);
        std::array<uint16_t, capacity> places;
        places.fill(UINT16_MAX);
        for (size_t i = 0; i < size_; ++i) places[i] = static_cast<uint16_t>(rows_[i].before * capacity + i);
        for (size_t i = 0; i < size_; ++i) {
            uint16_t earlier = 0;
            for (const uint16_t place : places) earlier = static_cast<uint16_t>(earlier + (place < places[i] ? 1 : 0));
            sorted_[earlier] = rows_[i];
        }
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
