// What older snapshots need of a segment's rows. It comes in three forms, each far cheaper than the next for the
// writes that it suits: a Cohort for the rows of a bulk write, a Mark for a row that has only come or gone, and an Undo
// for anything else. Readers ask this type, and need not know which. segment_versions.hpp writes them.
//
// As a fourth form, a Trace takes over from a Mark for the snapshots that stay open for long.
//
// A row's latest write is noted by a Mark or by an Undo, never both. A row has no Mark while it is in a Cohort, and no
// Undo while a Trace says that it went.
//
// Guarded by the segment's latch and read optimistically.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "engine/memstore/tree/cohorts.hpp"
#include "engine/memstore/tree/marks.hpp"
#include "engine/memstore/tree/row_set.hpp"
#include "engine/memstore/tree/traces.hpp"
#include "engine/mvcc/undo.hpp"

namespace teseo::detail {

class Versions {
public:
    bool empty() const noexcept { return marks_.empty() && undo_set() == nullptr && traces_.empty(); }

    // Where a call takes `is_absent`, that is the row's present state. It mostly spares a search.

    /// Whether a Mark will do for the removal of a row by a writer with that snapshot.
    bool can_mark_removal(size_t row, bool is_absent, Timestamp snapshot) const noexcept {
        return !is_absent && !mark_of(row, false) && undo_of(row) == nullptr && cohort_of(row) == nullptr &&
               !traces_.is_after(snapshot, row, Trace::came);
    }
    /// The same for reviving an absent row. Once that mark has gone, no snapshot may be left that saw the row absent,
    /// and no writer that has to conflict with it.
    bool can_mark_revival(size_t row, Timestamp snapshot, Timestamp traced_since,
                          const Horizon& horizon) const noexcept {
        const std::optional<Timestamp> went = traces_.time_of(row, Trace::went);
        return went >= traced_since && went <= std::min(snapshot, horizon.oldest_writer) && !marks_.stamp_of(row) &&
               !traces_.is_after(snapshot, row, Trace::came);
    }
    /// Whether an absent row is still present for some snapshot.
    [[gnu::noinline]] bool keeps(size_t row) const noexcept {
        return traces_.has(row, Trace::went) || undo_of(row) != nullptr || marks_.stamp_of(row);
    }

    /// Whether the latest write to the row is one that `viewpoint` does not see.
    bool is_contested(size_t row, bool is_absent, Viewpoint viewpoint) const noexcept {
        if (const std::optional<Stamp> stamp = mark_of(row, is_absent); stamp && !viewpoint.sees(*stamp)) return true;
        const Undo* undo = undo_of(row);
        return (undo != nullptr && !viewpoint.sees(undo->stamp())) || came_later(row, viewpoint) ||
               (is_absent && traces_.is_after(viewpoint.time, row, Trace::went));
    }

    /// The state of a contested row for `viewpoint`. `payload()` gives the one that is in place.
    template <class Payload>
    RowState older_state(size_t row, bool is_absent, Viewpoint viewpoint, Payload payload) const noexcept {
        if (came_later(row, viewpoint)) return std::nullopt;
        if (const Undo* undo = undo_of(row)) return undo->state_at(viewpoint.time);
        return is_absent || traces_.is_after(viewpoint.time, row, Trace::went) ? RowState(payload()) : std::nullopt;
    }

    /// Turns the present rows into those that `viewpoint` sees: `hidden` has the absent ones, and `payloads`, unless it
    /// is null, is by row.
    [[gnu::always_inline]] void rewind(Viewpoint viewpoint, RowSet& hidden, uint64_t* payloads) const noexcept {
        for_each_unseen_mark(viewpoint, [&](size_t row) { hidden.flip(row); });
        if (const UndoSet* set = undo_set()) rewind_undos(*set, viewpoint, hidden, payloads);
        if (traces_.newest() > viewpoint.time) rewind_traces(viewpoint.time, hidden);
    }

    /// The rows with a Mark, an Undo or a Trace that they went. All that it keeps() are among them.
    RowSet written_rows() const noexcept {
        RowSet rows = traces_.may_have_gone_rows() ? traces_.rows(Trace::went) : RowSet();
        marks_.for_each([&](Mark mark) { rows.insert(mark.row()); });
        if (const UndoSet* set = undo_set()) {
            for (const Undo& undo : set->elements()) rows.insert(undo.row());
        }
        return rows;
    }

    /// All that have any. A gap may be among them, for a Trace that no snapshot needs any more.
    RowSet rows() const noexcept {
        RowSet rows = written_rows();
        if (!traces_.empty()) rows |= traces_.rows(Trace::came);
        if (const CohortSet* set = cohorts()) {
            for (const Cohort& cohort : set->elements()) rows |= cohort.rows.load();
        }
        return rows;
    }

    // These two are for the holder of the latch.

    /// Calls `visit(row)` for the rows with a write that `viewpoint` does not see; for some of them, twice.
    template <class Visit>
    void for_each_unseen(Viewpoint viewpoint, Visit&& visit) const {
        for_each_unseen_mark(viewpoint, visit);
        if (traces_.newest() > viewpoint.time) {
            for (const RowSet& later : traces_.rows_after(viewpoint.time)) later.for_each(visit);
        }
        const UndoSet* set = undo_set();
        if (set == nullptr || set->newest <= viewpoint.time) return;
        for (const Undo& undo : set->elements()) {
            if (!viewpoint.sees(undo.stamp())) visit(undo.row());
        }
        if (const CohortSet* cohorts = set->cohorts.load()) cohorts->unseen_rows(viewpoint).for_each(visit);
    }

    /// No write that has a version here is later. It is `Timestamp::never` while one is open.
    Timestamp latest_write() const noexcept {
        Timestamp time = std::max(marks_.latest_write(), traces_.newest());
        const UndoSet* set = undo_set();
        if (set == nullptr) return time;
        if (set->newest != Timestamp::never) return std::max(time, set->newest);
        for (const Undo& undo : set->elements()) time = std::max(time, undo.stamp().time());
        if (const CohortSet* cohorts = set->cohorts.load()) {
            for (const Cohort& cohort : cohorts->elements()) time = std::max(time, cohort.stamp().time());
        }
        return time;
    }

    /// When no other thread can reach the segment. It frees no undo chain.
    void dispose(Heap& heap) const noexcept {
        if (CohortSet* set = cohorts()) set->dispose(heap);
        if (UndoSet* set = undo_set()) set->dispose(heap);
        marks_.dispose(heap);
        traces_.dispose(heap);
    }

    // The forms themselves, for those who write, prefetch or inspect them.

    Marks& marks() noexcept { return marks_; }
    const Marks& marks() const noexcept { return marks_; }
    std::optional<Stamp> mark_of(size_t row, bool is_absent) const noexcept {
        if (marks_.empty() || (row < marks_.first_addition() && !is_absent)) return std::nullopt;
        return marks_.stamp_of(row);
    }

    Traces& traces() noexcept { return traces_; }
    const Traces& traces() const noexcept { return traces_; }

    /// Null unless a row has an Undo or is in a cohort.
    UndoSet* undo_set() const noexcept { return undo_set_.load(); }
    void set_undo_set(UndoSet* set) noexcept { undo_set_.store(set); }
    void prefetch_undos() const noexcept {
        if (const UndoSet* set = undo_set()) prefetch<2, Intent::write>(set);
    }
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

private:
    /// Whether a Cohort or a Trace says that the row came in a write that `viewpoint` does not see.
    bool came_later(size_t row, Viewpoint viewpoint) const noexcept {
        const Cohort* cohort = cohort_of(row);
        return (cohort != nullptr && !viewpoint.sees(cohort->stamp())) ||
               traces_.is_after(viewpoint.time, row, Trace::came);
    }

    static void rewind_undos(const UndoSet& set, Viewpoint viewpoint, RowSet& hidden, uint64_t* payloads) noexcept {
        for (const Undo& undo : set.elements()) {
            if (viewpoint.sees(undo.stamp())) continue;
            const size_t row = undo.row();
            if (const RowState state = undo.state_at(viewpoint.time)) {
                hidden.erase(row);
                if (payloads != nullptr) payloads[row] = *state;
            } else {
                hidden.insert(row);
            }
        }
        if (const CohortSet* cohorts = set.cohorts.load()) hidden |= cohorts->unseen_rows(viewpoint);
    }

    [[gnu::noinline]] void rewind_traces(Timestamp time, RowSet& hidden) const noexcept {
        const TracedRows later = traces_.rows_after(time);
        hidden -= later[Trace::went];
        hidden |= later[Trace::came];
    }

    template <class Visit>
    [[gnu::always_inline]] void for_each_unseen_mark(Viewpoint viewpoint, Visit&& visit) const {
        if (marks_.newest() <= viewpoint.time) return;
        marks_.for_each([&](Mark mark) {
            if (!viewpoint.sees(mark.stamp())) visit(mark.row());
        });
    }

    Racy<UndoSet*> undo_set_{nullptr};
    Marks marks_;
    Traces traces_;
};

}  // namespace teseo::detail
