#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>

#include "engine/base/geometry.hpp"
#include "engine/memstore/tree/sorted_keys.hpp"
#include "engine/memstore/tree/tail_order.hpp"

namespace teseo::detail {

/// SortedKeys with their payloads. Reading a little beyond the last row must do no harm.
template <class Code>
struct SortedRows : SortedKeys<Code> {
    const uint64_t* payloads;
};

/// Rows in key order on their way into new segments, in the columns that a segment has, but as long as need be.
template <class Code>
class Staging {
public:
    /// Most stretches that are copied are short. Whole strides need no call, and what they copy too much is
    /// overwritten by the next.
    static constexpr size_t stride = geometry::tiny ? 2 : 8;
    static constexpr size_t most_rows = UINT16_MAX;

    explicit Staging(size_t rows) {
        assert(rows <= most_rows);
        rows += stride;
        memory_ = std::make_unique_for_overwrite<std::byte[]>(  // NOLINT(*-avoid-c-arrays)
            rows * (2 * sizeof(uint64_t) + sizeof(Code) + sizeof(uint16_t)));
        firsts_ = reinterpret_cast<uint64_t*>(memory_.get());
        payloads_ = firsts_ + rows;
        codes_ = reinterpret_cast<Code*>(payloads_ + rows);
        ends_ = reinterpret_cast<uint16_t*>(codes_ + rows);
    }

    size_t size() const noexcept { return size_; }
    size_t runs() const noexcept { return runs_; }
    SortedRows<Code> rows() const noexcept { return {{firsts_, ends_, runs_, codes_}, payloads_}; }

    /// Appends rows, for end_run() to give a first half.
    void copy(const SortedRows<Code>& from, Interval rows) noexcept {
        copy_strides(from, rows, {codes_ + size_, payloads_ + size_});
        size_ += rows.size();
    }
    void copy(const Code* codes, const uint64_t* payloads, size_t count) noexcept {
        std::memcpy(codes_ + size_, codes, count * sizeof(Code));
        std::memcpy(payloads_ + size_, payloads, count * sizeof(uint64_t));
        size_ += count;
    }
    /// Says that the rows since the last call, of which there are some, have that first half.
    void end_run(uint64_t first) noexcept { runs_ = end_run(runs_, first, size_); }

    /// Appends all rows of `from` but those in `gaps`.
    void append_without(const SortedRows<Code>& from, const RowSet& gaps) noexcept {
        const size_t rows = from.start_of(from.runs);
        for (size_t run = 0, row = 0, gap = gaps.next_inside(0, rows); run < from.runs; ++run) {
            const size_t start = size_;
            const size_t end = from.ends[run];
            for (; gap < end; row = gap + 1, gap = gaps.next_inside(row, rows)) copy(from, {row, gap});
            copy(from, {row, end});
            row = end;
            if (size_ != start) end_run(from.firsts[run]);
        }
    }

    /// Appends the rows of `from`, with `tail` among them. `put(tail row, code, payload)` sets the last two.
    template <class Put>
    void append_merged(const SortedRows<Code> from, std::span<const TailRow> tail, Put put) noexcept {
        Columns to{codes_ + size_, payloads_ + size_};  // where the first row of `from` would go
        size_t row = 0;
        for (const TailRow& extra : tail) {
            copy_strides(from, {row, extra.before}, {to.codes + row, to.payloads + row});
            row = extra.before;
            put(extra.row, to.codes++[row], to.payloads++[row]);
        }
        const size_t rows = from.start_of(from.runs);
        copy_strides(from, {row, rows}, {to.codes + row, to.payloads + row});

        size_t runs = runs_;
        size_t shift = size_;
        size_t run = 0;
        for (const TailRow& extra : tail) {
            for (; run < extra.run; ++run) runs = end_run(runs, from.firsts[run], shift + from.ends[run]);
            runs = end_run(runs, extra.key.first, ++shift + extra.before);
        }
        for (; run < from.runs; ++run) runs = end_run(runs, from.firsts[run], shift + from.ends[run]);
        runs_ = runs;
        size_ = shift + rows;
    }

private:
    struct Columns {
        Code* codes;
        uint64_t* payloads;
    };

    [[gnu::always_inline]] static void copy_strides(const SortedRows<Code>& from, Interval rows, Columns to) noexcept {
        size_t done = 0;
        do {
            std::memcpy(to.codes + done, from.codes + rows.begin + done, stride * sizeof(Code));
            std::memcpy(to.payloads + done, from.payloads + rows.begin + done, stride * sizeof(uint64_t));
            asm volatile("");  // or the compiler turns the loop back into calls
        } while ((done += stride) < rows.size());
    }

    /// Begins a run after the first `runs`, or lengthens the last of them. Returns their new number.
    [[gnu::always_inline]] size_t end_run(size_t runs, uint64_t first, size_t end) const noexcept {
        const size_t run = runs - (runs != 0 && firsts_[runs - 1] == first ? 1 : 0);
        firsts_[run] = first;
        ends_[run] = static_cast<uint16_t>(end);
        return run + 1;
    }

    std::unique_ptr<std::byte[]> memory_;  // NOLINT(*-avoid-c-arrays)
    uint64_t* firsts_;
    uint64_t* payloads_;
    Code* codes_;
    uint16_t* ends_;
    size_t runs_ = 0;
    size_t size_ = 0;
};

}  // namespace teseo::detail
