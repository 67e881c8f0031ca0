#pragma once

#include <array>
#include <cstddef>

#include "memstore/tree/segment.hpp"

namespace teseo::detail {

/// Gives the rows of a new segment, which no other thread can reach yet, their versions.
class VersionMover {
public:
    explicit VersionMover(Heap& heap) noexcept : heap_(heap) {}

    /// For `rows` of a locked segment with versions, which go to `first_row` and on. Every absent row that is kept has
    /// an Undo, so this carries over which rows are absent as well.
    void copy(const SegmentHeader& source, Interval rows, SegmentHeader& fresh, size_t first_row) {
        if (indexed_source_ != &source) index(source);
        for (size_t row = rows.begin; (row = versioned_.next_inside(row, rows.end)) < rows.end; ++row) {
            const size_t new_row = first_row + row - rows.begin;
            if (fresh.undo_set() == nullptr || fresh.undo_set()->full()) grow(fresh);
            fresh.undo_set()->adopt(new_row, *undo_by_row_[row]);
            fresh.set_absent(new_row, source.is_absent(row));
        }
        if (source.cohorts() == nullptr) return;
        for (const Cohort& cohort : source.cohorts()->elements()) {
            const RowSet members = cohort.rows.load();
            for (size_t row = rows.begin, end = 0; (row = members.next_inside(row, rows.end)) < rows.end; row = end) {
                end = members.next_outside(row, rows.end);
                enrol(fresh, cohort.id(), cohort.stamp(), {first_row + row - rows.begin, first_row + end - rows.begin});
            }
        }
    }

    void enrol(SegmentHeader& fresh, BulkId id, Stamp stamp, Interval rows) {
        if (fresh.undo_set() == nullptr) grow(fresh);
        CohortSet::enrol(*fresh.undo_set(), id, stamp, rows, heap_);
    }

private:
    void grow(SegmentHeader& fresh) {
        UndoSet* old = fresh.undo_set();
        fresh.set_undo_set(UndoSet::larger_copy(old, heap_));
        if (old != nullptr) old->dispose(heap_);
    }

    void index(const SegmentHeader& source) noexcept {
        indexed_source_ = &source;
        versioned_ = {};
        for (const Undo& undo : source.undo_set()->elements()) {
            versioned_.insert(undo.row());
            undo_by_row_[undo.row()] = &undo;
        }
    }

    Heap& heap_;
    const SegmentHeader* indexed_source_ = nullptr;
    RowSet versioned_;
    std::array<const Undo*, max_rows> undo_by_row_;  // set where `versioned_` has the row
};

}  // namespace teseo::detail
