#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "engine/memstore/tree/segment.hpp"
#include "engine/memstore/tree/tail_order.hpp"

namespace teseo::detail {

/// Lists a choice of a segment's rows in key order, merging the tail into the sorted part as it goes. Once the choice
/// is made it reads only what never changes, so it needs the EpochGuard but no latch.
template <class Layout>
class SegmentReader {
public:
    using Code = Layout::Code;

    SegmentReader(const Segment<Code>& segment, const Layout& layout) noexcept : segment_(segment), layout_(layout) {}

    const Segment<Code>& segment() const noexcept { return segment_; }
    /// For rows that for_each() has given.
    std::span<const Code> codes(Interval rows) const noexcept {
        assert_in_epoch();
        return {segment_.code_at(rows.begin), rows.size()};
    }

    /// Chooses the rows that are not gaps. The caller holds the latch.
    void choose_kept() noexcept {
        hidden_ = segment_.gaps();
        hides_any_ = !hidden_.empty();
        tail_rows_ = segment_.tail_rows();
    }

    /// Chooses the rows that `viewpoint` sees, and copies the payloads of those in `range` if they are wanted. Returns
    /// false if the segment is obsolete.
    [[nodiscard]] bool choose_visible(Viewpoint viewpoint, const KeyRange& range, Payloads* payloads) noexcept {
        const bool current = segment_.latch().read([&] {
            hidden_ = segment_.absent_rows();
            tail_rows_ = segment_.tail_rows();
            if (payloads != nullptr) load_payloads(range, *payloads);
            segment_.versions().rewind(viewpoint, hidden_, payloads != nullptr ? payloads->data() : nullptr);
        });
        hides_any_ = !hidden_.empty();
        return current;
    }

    bool chose_none() const noexcept {
        const size_t rows = segment_.sorted_rows() + tail_rows_;
        return hides_any_ ? hidden_.next_outside(0, rows) == rows : rows == 0;
    }

    /// How many chosen rows lie in `range`.
    size_t count(const KeyRange& range) const noexcept {
        const Interval rows = rows_in(range, segment_.runs_between(range.low.first, range.high.first));
        size_t count = rows.size() - (hides_any_ ? hidden_.count(rows.begin, rows.end) : 0);
        const Interval tail{segment_.sorted_rows(), segment_.sorted_rows() + tail_rows_};
        if (covers_segment(range)) return count + tail.size() - hidden_.count(tail.begin, tail.end);
        for (size_t row = tail.begin; row < tail.end; ++row) count += is_wanted(row, range) ? 1U : 0U;
        return count;
    }

    /// The chosen rows in `range`, if they lie in the segment just as for_each() would list them.
    std::optional<Interval> unbroken(const KeyRange& range) const noexcept {
        if (hides_any_ || tail_rows_ != 0) return std::nullopt;
        return rows_in(range, segment_.runs_between(range.low.first, range.high.first));
    }

    /// Calls `visit(first, rows)` for the chosen rows in `range`, in key order. The rows of one call share the first
    /// half of their key, and their codes and payloads are contiguous.
    template <class Visit>
    void for_each(const KeyRange& range, Visit&& visit) const {
        for_each(range, layout_.decoder(), visit);
    }

    /// The same, where `decode(code)` orders the chosen rows as their second halves do, and is cheaper.
    template <class Decode, class Visit>
    void for_each(const KeyRange& range, Decode decode, Visit&& visit) const {
        TailOrder<Code> order;
        const std::span<const TailRow> tail =
            tail_rows_ != 0 ? sort_tail(range, decode, order) : std::span<const TailRow>();
        auto next = tail.begin();
        const auto visit_next = [&] {
            visit(next->key.first, Interval{next->row, next->row + size_t{1}});
            ++next;
        };

        const Interval runs = segment_.runs_between(range.low.first, range.high.first);
        const Interval rows = rows_in(range, runs);
        for (size_t run = runs.begin, row = rows.begin; run < runs.end; ++run) {
            const uint64_t first = segment_.first_of_run(run);
            while (next != tail.end() && next->key.first < first) visit_next();
            while (next != tail.end() && next->key.first == first) {
                visit_chosen(first, {row, next->before}, visit);
                row = std::max<size_t>(row, next->before);
                visit_next();
            }
            const size_t end = std::min(segment_.start_of_run(run + 1), rows.end);
            visit_chosen(first, {row, end}, visit);
            row = end;
        }
        while (next != tail.end()) visit_next();
    }

    /// Lists the chosen rows in `range`, which share their first half, in any order, and returns their number. That is
    /// quicker than for_each(). It calls `put(place in the list, rows)`, which may overwrite what an earlier call has
    /// put.
    template <class Put>
    size_t gather(const KeyRange& range, Put put) const {
        Interval rows = rows_in(range, segment_.runs_between(range.low.first, range.high.first));
        if (rows.size() != 0) put(0, rows);
        // The last chosen rows fill the places of the hidden ones.
        for (size_t row = rows.begin; hides_any_ && (row = hidden_.next_inside(row, rows.end)) < rows.end; ++row) {
            --rows.end;
            while (rows.end > row && hidden_.contains(rows.end)) --rows.end;
            if (rows.end > row) put(row - rows.begin, Interval{rows.end, rows.end + 1});
        }
        size_t count = rows.size();
        if (covers_segment(range)) {  // then the tail's records need not be read
            for (size_t row = segment_.sorted_rows(), end = row + tail_rows_; row < end; ++row) {
                if (!hidden_.contains(row)) put(count++, Interval{row, row + 1});
            }
            return count;
        }
        const bool whole = range.low <= segment_.range().low && range.high.second == max_word;
        segment_.for_each_in_tail(tail_rows_, [&](size_t row, uint64_t first, Code /*code*/) {
            if (first == range.low.first && (whole ? !hidden_.contains(row) : is_wanted(row, range)))
                put(count++, Interval{row, row + 1});
        });
        return count;
    }

private:
    void load_payloads(const KeyRange& range, Payloads& payloads) const noexcept {
        segment_.load_payloads(segment_.rows_of(segment_.runs_between(range.low.first, range.high.first)), payloads);
        for (size_t row = segment_.sorted_rows(), end = row + tail_rows_; row < end; ++row) {
            payloads[row] = segment_.payload(row);
        }
    }

    uint64_t second_of(size_t row) const noexcept { return layout_.decoder()(*segment_.code_at(row)); }

    bool covers_segment(const KeyRange& range) const noexcept {
        return range.low <= segment_.range().low && segment_.range().high <= range.high;
    }

    bool is_wanted(size_t tail_row, const KeyRange& range) const noexcept {
        const uint64_t first = segment_.first_of(tail_row);
        if (first < range.low.first || first > range.high.first || hidden_.contains(tail_row)) return false;
        // Decoding the second half is a cache miss, and whole runs do without.
        return (range.contains({first, 0}) && range.contains({first, max_word})) ||
               range.contains({first, second_of(tail_row)});
    }

    /// The first of `rows`, which are of one run, that is not below `second`. A hidden row may be a gap, whose key is
    /// unknown, so it counts as the next chosen one.
    size_t lower_bound(Interval rows, uint64_t second) const noexcept {
        while (rows.begin < rows.end) {
            const size_t middle = (rows.begin + rows.end) / 2;
            const size_t probe = hidden_.next_outside(middle, rows.end);
            if (probe < rows.end && second_of(probe) < second) {
                rows.begin = probe + 1;
            } else {
                rows.end = middle;
            }
        }
        return rows.begin;
    }

    /// The sorted rows in `range`, whose runs are `runs`.
    Interval rows_in(const KeyRange& range, Interval runs) const noexcept {
        Interval rows = segment_.rows_of(runs);
        if (runs.size() == 0) return rows;
        const auto [low, high] = range;
        if (low.second != 0 && segment_.range().low < low && segment_.first_of_run(runs.begin) == low.first) {
            rows.begin = lower_bound(segment_.rows_with(low.first), low.second);
        }
        if (high.second != max_word && high < segment_.range().high &&
            segment_.first_of_run(runs.end - 1) == high.first) {
            rows.end = lower_bound(segment_.rows_with(high.first), high.second + 1);
        }
        return rows;
    }

    template <class Decode>
    std::span<const TailRow> sort_tail(const KeyRange& range, Decode decode, TailOrder<Code>& order) const noexcept {
        const SortedKeys<Code> sorted = segment_.sorted_keys();
        const bool whole = covers_segment(range) && !hides_any_;
        if (covers_segment(range)) segment_.prefetch_seconds(decode);
        segment_.for_each_in_tail(tail_rows_, [&](size_t row, uint64_t first, Code code) {
            if (whole || is_wanted(row, range)) order.add(row, {first, decode(code)}, sorted);
        });
        if (!hides_any_ || order.rows().empty()) return order.finish(sorted.codes, decode);

        // A hidden row may be a gap, whose key is unknown. So the next chosen row of its run stands in for it.
        const size_t rows = segment_.sorted_rows();
        std::array<Code, max_rows> codes;
        std::copy_n(sorted.codes, rows, codes.begin());
        for (size_t row = 0; (row = hidden_.next_inside(row, rows)) < rows;) {
            const size_t chosen = hidden_.next_outside(row, rows);
            for (; row < chosen; ++row) codes[row] = codes[std::min(chosen, rows - 1)];
        }
        for (TailRow& row : order.rows()) {
            while (row.among != 0 && hidden_.contains(size_t{row.before} + row.among - 1)) --row.among;
        }
        return order.finish(codes.data(), decode);
    }

    template <class Visit>
    void visit_chosen(uint64_t first, Interval rows, Visit& visit) const {
        while (rows.begin < rows.end) {
            Interval chosen = rows;
            if (hides_any_) {
                chosen.begin = hidden_.next_outside(rows.begin, rows.end);
                chosen.end = hidden_.next_inside(chosen.begin, rows.end);
                if (chosen.size() == 0) return;
            }
            visit(first, chosen);
            rows.begin = chosen.end;
        }
    }

    const Segment<Code>& segment_;
    const Layout& layout_;
    RowSet hidden_;
    bool hides_any_ = false;
    size_t tail_rows_ = 0;
};

}  // namespace teseo::detail
