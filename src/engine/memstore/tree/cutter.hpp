#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/memstore/tree/segment.hpp"

namespace teseo::detail {

/// Where a new segment begins or ends among staged rows.
struct Cut {
    uint16_t run;
    uint16_t row;
};

/// The staged rows for one new segment.
struct Slice {
    Cut from;
    Cut to;
    WeightFormat format;
};

/// A staged row that an open transaction has overwritten. A rollback cannot rewrite a segment, since it must not fail.
/// So the row needs the width that its earlier weights have had.
struct Pin {
    size_t row;
    Width least;
};

/// Finds how many staged rows fit in some bytes, which depends on the widest weight among them.
template <class Code>
class Cutter {
    using Block = Segment<Code>;

public:
    /// The most that one row adds to a segment without widening it.
    static constexpr size_t slack = Block::bytes_for(1, 1, Width::full);

    /// The pins ascend. Every slice will hold the weight that is `coming`, if there is one.
    Cutter(const Staging<Code>& staged, std::span<const Pin> pins, RowState coming, Width widest) noexcept
        : rows_(staged.rows()), size_(staged.size()), pins_(pins), coming_(coming), widest_(widest) {}

    bool is_end(Cut cut) const noexcept { return cut.row == size_; }
    bool is_inside_run(Cut cut) const noexcept { return cut.row != rows_.start_of(cut.run); }
    Interval runs_of(const Slice& slice) const noexcept {
        return {slice.from.run, slice.to.run + (is_inside_run(slice.to) ? 1U : 0U)};
    }
    size_t bytes_of(const Slice& slice) const noexcept {
        return bytes(runs_of(slice).size(), size_t{slice.to.row} - slice.from.row, slice.format.width);
    }

    Cut before(size_t row) const noexcept {
        return cut(static_cast<size_t>(std::upper_bound(rows_.ends, rows_.ends + rows_.runs, row) - rows_.ends), row);
    }

    /// The longest within `limit` bytes, which are at least `slack`. It tries the formats from the narrowest on, and
    /// looks at each weight once.
    Slice slice(Cut from, size_t limit) const noexcept {
        if (!Block::has_weights) return {from, farthest(from, limit, widest_), {widest_, 0}};
        if (is_end(from)) return {from, from, coming_ ? WeightFormat::of(*coming_) : full_width};
        Slice best{from, from, WeightFormat::of(coming_.value_or(rows_.payloads[from.row]))};
        auto pin = std::ranges::lower_bound(pins_, size_t{from.row}, {}, &Pin::row);
        for (WeightFormat format = best.format;;) {
            const Cut end = farthest(from, limit, format.width);
            if (end.row <= best.to.row) return best;
            size_t row = best.to.row + format.count_held({rows_.payloads + best.to.row, rows_.payloads + end.row});
            while (pin != pins_.end() && pin->row < row && pin->least <= format.width) ++pin;
            const bool is_pinned = pin != pins_.end() && pin->row < row;
            if (is_pinned) row = pin->row;
            if (row == end.row) return {from, end, format};
            best = {from, before(row), format};
            format = is_pinned ? format.at_least(pin->least) : format.with(rows_.payloads[row]);
        }
    }

private:
    static Cut cut(size_t run, size_t row) noexcept { return {static_cast<uint16_t>(run), static_cast<uint16_t>(row)}; }
    static size_t bytes(size_t runs, size_t rows, Width width) noexcept { return Block::bytes_for(runs, rows, width); }

    Cut farthest(Cut from, size_t limit, Width width) const noexcept {
        if (bytes(rows_.runs - from.run, size_ - from.row, width) <= limit) return cut(rows_.runs, size_);
        size_t run = from.run;
        while (bytes(run + 1 - from.run, size_t{rows_.ends[run]} - from.row, width) <= limit) ++run;
        const size_t fitting = Block::rows_in(limit - std::min(limit, bytes(run + 1 - from.run, 0, width)), width);
        return cut(run, std::max(rows_.start_of(run), from.row + fitting));
    }

    const SortedRows<Code> rows_;
    const size_t size_;
    const std::span<const Pin> pins_;
    const RowState coming_;
    const Width widest_;
};

}  // namespace teseo::detail
