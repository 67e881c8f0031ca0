// A segment holds the rows between two fence keys, in one block:
//
//     header | firsts | run ends | codes | payloads | tail records ->  free  <- tail codes
//              '------------ the sorted part -----'
//
// A row is a key and a 64-bit payload. The sorted part keeps the first half of the key once for each *run* of rows that
// share it, and the second half as a *code*: for an edge, the 32-bit slot of its destination.
//
// A *sparse* segment is only a sorted part. A new row makes it *dense*: it goes to the unsorted tail, which touches two
// cache lines and needs no ordering. The tail's codes start from the end of the block, so that they can be loaded
// before the header has arrived. When the tail is full the rebalancer writes a new, sparse segment. So fences, keys and
// row numbers never change in a segment's life, and need no validation. What changes, under the latch, is the length of
// the tail, the payloads, which rows are absent, and the undo set. An absent row with no Undo is a *gap*: its code
// means nothing any more.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>

#include "base/heap.hpp"
#include "base/key.hpp"
#include "base/latch.hpp"
#include "base/pages.hpp"
#include "base/prefetch.hpp"
#include "base/racy.hpp"
#include "base/simd.hpp"
#include "memstore/tree/cohorts.hpp"
#include "memstore/tree/row_set.hpp"
#include "mvcc/undo.hpp"

namespace teseo::detail {

class Leaf;

/// What does not depend on the type of the codes.
class SegmentHeader : public Retirable {
public:
    static constexpr size_t run_bytes = sizeof(uint64_t) + sizeof(uint16_t);

    Latch& latch() const noexcept { return latch_; }
    const KeyRange& range() const noexcept { return range_; }

    /// Changed under the latch of the leaf, not of the segment.
    Leaf* leaf() const noexcept { return leaf_.load(); }
    void set_leaf(Leaf* leaf, size_t position) noexcept {
        position_.store(static_cast<uint16_t>(position));
        leaf_.store(leaf);
    }
    /// Where in the leaf it was put. Its neighbours may have shifted it since.
    size_t old_position() const noexcept { return position_.load(); }

    /// Null in a clean segment.
    UndoSet* undo_set() const noexcept { return undo_set_.load(); }
    void set_undo_set(UndoSet* set) noexcept { undo_set_.store(set); }
    Undo* undo_of(size_t row) const noexcept {
        UndoSet* set = undo_set();
        return set != nullptr ? set->find(row) : nullptr;
    }

    CohortSet* cohorts() const noexcept {
        const UndoSet* set = undo_set();
        return set != nullptr ? set->cohorts.load() : nullptr;
    }
    Cohort* cohort_of(size_t row) const noexcept {
        CohortSet* set = cohorts();
        return set != nullptr ? set->cohort_of(row) : nullptr;
    }
    /// Whether the row came in a bulk write that `viewpoint` does not see.
    bool came_later(size_t row, Viewpoint viewpoint) const noexcept {
        const Cohort* cohort = cohort_of(row);
        return cohort != nullptr && !viewpoint.sees(cohort->stamp());
    }

    size_t runs() const noexcept { return runs_; }
    /// The rows of the sorted part are numbered first, then those of the tail.
    size_t sorted_rows() const noexcept { return sorted_rows_; }
    size_t tail_rows() const noexcept { return tail_rows_.load(); }
    size_t rows() const noexcept { return sorted_rows() + tail_rows(); }
    bool is_dense() const noexcept { return tail_rows() != 0; }

    bool is_absent(size_t row) const noexcept { return absent_.contains(row); }
    bool is_gap(size_t row) const noexcept { return is_absent(row) && undo_of(row) == nullptr; }
    void set_absent(size_t row, bool absent) noexcept { absent_.set(row, absent); }
    RowSet absent_rows() const noexcept { return absent_.load(); }

    RowSet gaps() const noexcept {
        RowSet rows = absent_rows();
        if (const UndoSet* set = undo_set()) {
            for (const Undo& undo : set->elements()) rows.erase(undo.row());
        }
        return rows;
    }

protected:
    SegmentHeader(KeyRange range, size_t runs, size_t rows, size_t code_bytes) noexcept
        : Retirable(&release),
          runs_(static_cast<uint16_t>(runs)),
          sorted_rows_(static_cast<uint16_t>(rows)),
          codes_offset_(static_cast<uint16_t>(round_up(runs * run_bytes, code_bytes))),
          payloads_offset_(static_cast<uint16_t>(round_up(codes_offset_ + rows * code_bytes, sizeof(uint64_t)))),
          tail_offset_(static_cast<uint16_t>(payloads_offset_ + rows * sizeof(uint64_t))),
          range_(range) {}

    size_t codes_offset() const noexcept { return codes_offset_; }
    size_t payloads_offset() const noexcept { return payloads_offset_; }
    size_t tail_offset() const noexcept { return tail_offset_; }

    void set_tail_rows(size_t rows) noexcept { tail_rows_.store(static_cast<uint16_t>(rows)); }

private:
    static void release(Retirable& self, Heap& heap) noexcept {
        const auto& segment = static_cast<SegmentHeader&>(self);
        if (CohortSet* cohorts = segment.cohorts()) cohorts->dispose(heap);
        if (UndoSet* set = segment.undo_set()) set->dispose(heap);
        heap.release_segment(&self);
    }

    mutable Latch latch_;
    Racy<UndoSet*> undo_set_{nullptr};
    std::atomic<Leaf*> leaf_{nullptr};
    const uint16_t runs_;
    const uint16_t sorted_rows_;
    const uint16_t codes_offset_;
    const uint16_t payloads_offset_;
    const uint16_t tail_offset_;
    Racy<uint16_t> tail_rows_{0};
    Racy<uint16_t> position_{0};
    const KeyRange range_;
    RacyRowSet absent_{};
};

template <class Code>
class Segment : public SegmentHeader {
    struct TailRecord {
        uint64_t first;
        Racy<uint64_t> payload;
    };

    static constexpr size_t body_bytes = geometry::segment_bytes - sizeof(SegmentHeader);

public:
    static constexpr size_t no_row = SIZE_MAX;
    static constexpr size_t row_bytes = sizeof(Code) + sizeof(uint64_t);
    static constexpr size_t tail_row_bytes = sizeof(Code) + sizeof(TailRecord);
    /// The bytes for runs and rows, less what aligning the columns may take.
    static constexpr size_t capacity = body_bytes - 10;
    static constexpr size_t fullest_rows = std::min(max_rows, body_bytes / row_bytes);

    class Filler;

    /// A sparse segment of that shape, for a Filler.
    static Segment* create(KeyRange range, size_t runs, size_t rows, Heap& heap) {
        static_assert(sizeof(Segment) <= geometry::segment_bytes);
        assert(runs * run_bytes + rows * row_bytes <= capacity && rows <= max_rows);
        return new (heap.allocate_segment()) Segment(range, runs, rows);
    }

    uint64_t first_of_run(size_t run) const noexcept { return firsts()[run]; }
    /// The first row of a run; for `runs()`, the end of the sorted part.
    size_t start_of_run(size_t run) const noexcept { return run > 0 ? run_ends()[run - 1] : 0; }
    Interval rows_of(Interval runs) const noexcept {
        // A scan of a whole segment need not wait for the run ends.
        return {start_of_run(runs.begin), runs.end == this->runs() ? sorted_rows() : start_of_run(runs.end)};
    }

    /// The runs whose first half lies from `from` to `to`.
    Interval runs_between(uint64_t from, uint64_t to) const noexcept {
        const size_t begin = from <= range().low.first ? 0 : runs_below(from);
        return {begin, to >= range().high.first ? runs() : runs_below(to + 1)};
    }

    /// The sorted rows with that first half.
    Interval rows_with(uint64_t first) const noexcept {
        const size_t run = runs_below(first);
        return run < runs() && first_of_run(run) == first ? Interval{start_of_run(run), start_of_run(run + 1)}
                                                          : Interval{};
    }

    uint64_t first_of(size_t row) const noexcept {
        if (row >= sorted_rows()) return tail()[row - sorted_rows()].first;
        return firsts()[std::upper_bound(run_ends(), run_ends() + runs(), row) - run_ends()];
    }

    const Code* sorted_codes() const noexcept { return codes(); }
    /// In the sorted part, the codes and payloads of the following rows come right after these.
    const Code* code_at(size_t row) const noexcept {
        return row < sorted_rows() ? codes() + row : tail_codes(row - sorted_rows() + 1);
    }
    Racy<uint64_t>* payload_at(size_t row) const noexcept {
        return row < sorted_rows() ? payloads() + row : &tail()[row - sorted_rows()].payload;
    }

    RowState state(size_t row) const noexcept {
        return is_absent(row) ? std::nullopt : RowState(payload_at(row)->load());
    }

    void set_state(size_t row, RowState state) noexcept {
        if (is_absent(row) != !state) set_absent(row, !state);  // or other cores would lose the line for nothing
        if (state) payload_at(row)->store(*state);
    }

    /// The row with this key, unless it is a gap; or `no_row`.
    size_t find(uint64_t first, Code code) const noexcept {
        const auto [begin, end] = rows_with(first);
        if constexpr (std::is_enum_v<Code>) {  // such codes say nothing of the order, and a gap may repeat one
            for (size_t row = begin; (row = simd::find(codes(), row, end, code)) < end; ++row) {
                if (!is_gap(row)) return row;
            }
        } else {
            prefetch_codes({begin, end});
            const auto row = static_cast<size_t>(std::lower_bound(codes() + begin, codes() + end, code) - codes());
            if (row < end && codes()[row] == code && !is_gap(row)) return row;
        }
        for (size_t i = 0, size = tail_rows(); (i = simd::find(tail_codes(size), i, size, code)) < size; ++i) {
            const size_t row = sorted_rows() + size - 1 - i;
            if (first_of(row) == first && !is_gap(row)) return row;
        }
        return no_row;
    }

    bool can_append() const noexcept {
        return tail_rows() < geometry::tail_rows && rows() < max_rows &&
               tail_offset() + (tail_rows() + 1) * tail_row_bytes <= body_bytes;
    }

    /// Adds a row to the tail and returns its number. The caller sets its state.
    size_t append(uint64_t first, Code code) noexcept {
        const size_t at = tail_rows();
        *tail_codes(at + 1) = code;
        tail()[at].first = first;
        tail()[at].payload.store(0);
        set_tail_rows(at + 1);
        return sorted_rows() + at;
    }

    /// About how many bytes the rows would take if the segment were written anew.
    size_t packed_bytes() const noexcept {
        const size_t all = rows();
        const size_t kept = all - std::min(all, gaps().count(0, max_rows));
        return kept * row_bytes + std::min(kept, runs() + tail_rows() / 2) * run_bytes;
    }

    /// Starts the TLB misses for both pages that the block may lie in. A prefetch holds up what follows until its page
    /// is found, so those of one operation come together, ahead of all others.
    template <Intent intent>
    void prefetch_pages() const noexcept {
        prefetch<1, intent>(this);
        prefetch<1, intent>(&body_.back());
    }
    /// The rest of the header and the first runs, which tell where the rest is.
    void prefetch_head() const noexcept {
        constexpr size_t lines = std::min(sizeof(Segment) - body_bytes + 256, sizeof(Segment)) / geometry::cache_line;
        prefetch<lines - 1>(reinterpret_cast<const std::byte*>(this) + geometry::cache_line);
    }
    /// All that comes before the payloads, in a segment that is full.
    void prefetch_keys() const noexcept {
        constexpr size_t bytes = geometry::segment_bytes - fullest_rows * sizeof(uint64_t);
        prefetch<bytes / geometry::cache_line>(this);
    }
    void prefetch_codes(Interval rows) const noexcept { prefetch(codes() + rows.begin, rows.size() * sizeof(Code)); }
    void prefetch_tail_codes() const noexcept { prefetch(tail_codes(tail_rows()), tail_rows() * sizeof(Code)); }
    void prefetch_append() const noexcept {
        prefetch<1, Intent::write>(tail() + tail_rows());
        prefetch<1, Intent::write>(tail_codes(tail_rows() + 1));
        prefetch<1, Intent::write>(undo_set());
    }

private:
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the body is filled as far as it is used
    Segment(KeyRange range, size_t runs, size_t rows) noexcept : SegmentHeader(range, runs, rows, sizeof(Code)) {}

    size_t runs_below(uint64_t first) const noexcept {
        size_t base = 0;
        size_t size = runs();
        for (; size > 1; size -= size / 2) base += firsts()[base + size / 2 - 1] < first ? size / 2 : 0;
        return base + (size == 1 && firsts()[base] < first ? 1 : 0);
    }

    template <class T>
    T* column(size_t offset) const noexcept {
        return reinterpret_cast<T*>(body_.data() + offset);
    }
    uint64_t* firsts() const noexcept { return column<uint64_t>(0); }
    uint16_t* run_ends() const noexcept { return column<uint16_t>(runs() * sizeof(uint64_t)); }
    Code* codes() const noexcept { return column<Code>(codes_offset()); }
    Racy<uint64_t>* payloads() const noexcept { return column<Racy<uint64_t>>(payloads_offset()); }
    TailRecord* tail() const noexcept { return column<TailRecord>(tail_offset()); }
    /// Those of the first `rows` rows of the tail, in reverse order.
    Code* tail_codes(size_t rows) const noexcept { return column<Code>(body_bytes) - rows; }

    alignas(uint64_t) mutable std::array<std::byte, body_bytes> body_;
};

/// Writes the sorted part of a segment that no other thread can reach yet.
template <class Code>
class Segment<Code>::Filler {
public:
    explicit Filler(Segment& segment) noexcept
        : firsts_(segment.firsts()),
          run_ends_(segment.run_ends()),
          codes_(segment.codes()),
          payloads_(segment.payloads()),
          all_rows_(segment.sorted_rows()) {}

    size_t rows() const noexcept { return rows_; }

    /// Copies rows of a locked segment: one of its tail, or sorted ones with one first half.
    void add(uint64_t first, const Segment& source, Interval rows) noexcept {
        if (rows.begin >= source.sorted_rows()) {
            copy(0, source.code_at(rows.begin), source.payload_at(rows.begin), 1);
        } else if (rows_ + rows.size() + stride > all_rows_ || rows.end + stride > source.sorted_rows()) {
            copy(0, source.codes() + rows.begin, source.payloads() + rows.begin, rows.size());
        } else {
            // Most pieces are short. Whole strides need no call, and what they copy too much is overwritten by the
            // next.
            const Code* codes = source.codes() + rows.begin;
            const Racy<uint64_t>* payloads = source.payloads() + rows.begin;
            for (size_t done = 0; done < rows.size(); done += stride) copy(done, codes, payloads, stride);
        }
        extend_run(first, rows.size());
    }

    /// Copies new rows with one first half.
    void add(uint64_t first, std::span<const Code> codes, const uint64_t* payloads) noexcept {
        std::ranges::copy(codes, codes_ + rows_);
        std::memcpy(static_cast<void*>(payloads_ + rows_), payloads, codes.size() * sizeof(uint64_t));
        extend_run(first, codes.size());
    }

private:
    void extend_run(uint64_t first, size_t rows) noexcept {
        if (runs_ == 0 || firsts_[runs_ - 1] != first) firsts_[runs_++] = first;
        rows_ += rows;
        run_ends_[runs_ - 1] = static_cast<uint16_t>(rows_);
    }

    static constexpr size_t stride = geometry::tiny ? 2 : 16;

    [[gnu::always_inline]] void copy(size_t offset, const Code* codes, const Racy<uint64_t>* payloads,
                                     size_t count) noexcept {
        std::memcpy(codes_ + rows_ + offset, codes + offset, count * sizeof(Code));
        std::memcpy(static_cast<void*>(payloads_ + rows_ + offset), static_cast<const void*>(payloads + offset),
                    count * sizeof(uint64_t));
    }

    uint64_t* firsts_;
    uint16_t* run_ends_;
    Code* codes_;
    Racy<uint64_t>* payloads_;
    size_t all_rows_;
    size_t runs_ = 0;
    size_t rows_ = 0;
};

}  // namespace teseo::detail
