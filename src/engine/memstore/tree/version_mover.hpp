#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "engine/memstore/tree/segment.hpp"

namespace teseo::detail {

/// Gives the rows of a new segment, which no other thread can reach yet, their versions.
class VersionMover {
public:
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the arrays are set where the row sets say so
    VersionMover(const Horizon& horizon, Heap& heap) noexcept : horizon_(horizon), heap_(heap) {}

    /// For a row of a locked segment. Every absent row that is kept has a version, so this carries over which rows are
    /// absent as well.
    void copy(const SegmentHeader& source, size_t row, SegmentHeader& fresh, size_t new_row) {
        if (indexed_source_ != &source) index(source);
        const bool absent = source.is_absent(row);
        if (absent) fresh.set_absent(new_row, true);
        if (!source.versions().traces().empty())
            copy_traces(source.versions().traces(), row, fresh.versions().traces(), new_row);
        if (marked_.contains(row)) {
            if (fresh.versions().marks().full()) fresh.versions().marks().grow(heap_);
            fresh.versions().marks().adopt({stamp_by_row_[row], new_row}, !absent);
            return;
        }
        if (with_undo_.contains(row)) {
            if (fresh.versions().undo_set() == nullptr || fresh.versions().undo_set()->full()) grow(fresh);
            fresh.versions().undo_set()->adopt(new_row, *undo_by_row_[row]);
        }
        if (const Cohort* cohort = source.versions().cohort_of(row))
            enrol(fresh, cohort->id(), cohort->stamp(), {new_row, new_row + 1});
    }

    void enrol(SegmentHeader& fresh, BulkId id, Stamp stamp, Interval rows) {
        if (fresh.versions().undo_set() == nullptr) grow(fresh);
        CohortSet::enrol(*fresh.versions().undo_set(), id, stamp, rows, heap_);
    }

private:
    void copy_traces(const Traces& source, size_t row, Traces& fresh, size_t new_row) {
        for (const Trace::Kind kind : Trace::kinds) {
            if (!source.has(row, kind)) continue;
            if (fresh.empty() || fresh.usual_time() < source.usual_time())
                fresh.advance_to(source.usual_time(), horizon_, heap_);
            const Timestamp time = fresh.rounded((*trace_times_)(row, kind), horizon_);
            if (time != fresh.usual_time()) fresh.reserve(1, heap_);
            fresh.add({new_row, kind, time});
        }
    }

    void grow(SegmentHeader& fresh) {
        UndoSet* old = fresh.versions().undo_set();
        fresh.versions().set_undo_set(UndoSet::larger_copy(old, heap_));
        if (old != nullptr) old->dispose(heap_);
    }

    void index(const SegmentHeader& source) noexcept {
        indexed_source_ = &source;
        marked_ = with_undo_ = {};
        if (!source.versions().traces().empty()) trace_times_.emplace(source.versions().traces());
        source.versions().marks().for_each([&](Mark mark) {
            marked_.insert(mark.row());
            stamp_by_row_[mark.row()] = mark.stamp();
        });
        if (source.versions().undo_set() == nullptr) return;
        for (const Undo& undo : source.versions().undo_set()->elements()) {
            with_undo_.insert(undo.row());
            undo_by_row_[undo.row()] = &undo;
        }
    }

    const Horizon& horizon_;
    Heap& heap_;
    const SegmentHeader* indexed_source_ = nullptr;
    RowSet marked_;
    RowSet with_undo_;
    std::optional<TraceTimes> trace_times_;
    std::array<Stamp, max_rows> stamp_by_row_;
    std::array<const Undo*, max_rows> undo_by_row_;
};

}  // namespace teseo::detail
