// Keeps a segment's versions in step with its rows. The caller holds the segment's latch.
#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <optional>

#include "engine/memstore/tree/segment.hpp"
#include "engine/mvcc/undo.hpp"

namespace teseo::detail {

/// Does all that can fail ahead of push_version(). `undo` is the row's, or null.
inline void reserve_version(Versions& versions, Undo* undo, const Horizon& horizon, Disposal disposal) {
    if (undo != nullptr) {
        undo->reserve(horizon, disposal);
    } else {
        versions.set_undo_set(UndoSet::with_room(versions.undo_set(), disposal.heap));
    }
}

/// Records a transaction's first write to a row.
inline void push_version(Versions& versions, size_t row, Undo* undo, Stamp stamp, RowState before) noexcept {
    UndoSet& set = *versions.undo_set();
    set.newest = Timestamp::never;
    if (undo != nullptr) {
        undo->push(stamp, before);
    } else {
        set.add(row, stamp, before);
    }
}

inline void drop_empty_undo_set(Versions& versions, Heap& heap) noexcept {
    UndoSet& set = *versions.undo_set();
    if (CohortSet* cohorts = set.cohorts.load()) {
        if (cohorts->size() != 0) return;
        set.cohorts.store(nullptr);
        heap.retire(*cohorts);
    }
    if (set.size() != 0) return;
    versions.set_undo_set(nullptr);
    heap.retire(set);
}

template <class Layout>
void remove_undo(Segment<typename Layout::Code>& segment, Undo& undo, const Layout& layout) noexcept {
    const size_t row = undo.row();
    segment.versions().undo_set()->remove(undo);
    if (segment.is_absent(row)) segment.versions().traces().remove(row, Trace::came);  // it becomes a gap
    if (Cohort* cohort = segment.versions().cohort_of(row)) [[unlikely]] {
        if (!segment.is_absent(row)) return;
        cohort->rows.erase(row);  // it becomes a gap, so no snapshot lies between its coming and its going
    }
    layout.on_clean(*segment.code_at(row), !segment.is_absent(row));
}

template <class Layout>
void remove_cohort(Segment<typename Layout::Code>& segment, Cohort& cohort, const Layout& layout) noexcept {
    if constexpr (Layout::follows_versions) {
        cohort.rows.load().for_each([&](size_t row) { layout.prefetch_clean(*segment.code_at(row)); });
        cohort.rows.load().for_each([&](size_t row) {
            if (segment.versions().undo_of(row) == nullptr)
                layout.on_clean(*segment.code_at(row), !segment.is_absent(row));
        });
    }
    segment.versions().cohorts()->remove(cohort);
}

/// If the latest write to a row has a Mark, or a Trace that it went, gives it an Undo instead, which a further write
/// can build on.
template <class Code>
void convert_to_undo(Segment<Code>& segment, size_t row, const Horizon& horizon, Heap& heap) {
    Versions& versions = segment.versions();
    const std::optional<Stamp> mark = versions.mark_of(row, segment.is_absent(row));
    const std::optional<Timestamp> went = versions.traces().time_of(row, Trace::went);
    if (!mark && !went) return;
    const Timestamp time = std::max(mark ? mark->time() : Timestamp::origin, went.value_or(Timestamp::origin));
    const Stamp stamp = mark && time == Timestamp::never ? *mark : Stamp(time);
    if (!went || segment.is_absent(row)) {
        reserve_version(versions, nullptr, horizon, {heap, false});
        push_version(versions, row, nullptr, stamp, segment.flipped_state(row));
    } else if (time > *went) {  // it has been revived, and some snapshot may see it absent
        reserve_version(versions, nullptr, horizon, {heap, false});
        push_version(versions, row, nullptr, Stamp(*went), segment.payload(row));
        Undo& undo = versions.undo_set()->elements().back();
        try {
            reserve_version(versions, &undo, horizon, {heap, false});
        } catch (...) {
            versions.undo_set()->remove(undo);
            throw;
        }
        push_version(versions, row, &undo, stamp, std::nullopt);
        undo.note_coming_back();
    }
    if (mark) versions.marks().remove(row, heap);
    versions.traces().remove(row, Trace::went);
}

/// Whether a marked row is one that has been revived.
inline bool is_revival(const SegmentHeader& segment, size_t row) noexcept {
    return !segment.is_absent(row) && segment.versions().traces().has(row, Trace::went);
}

/// Turns the marks that have their time into traces, and leaves room for so many more traces with an unusual time.
template <class Code>
void trace_stamped_marks(Segment<Code>& segment, size_t exceptions, const Horizon& horizon, Heap& heap) {
    Traces& traces = segment.versions().traces();
    Marks& marks = segment.versions().marks();
    RowSet revived;
    marks.for_each([&](Mark mark) {
        if (!mark.stamp().is_final()) return;
        if (is_revival(segment, mark.row())) revived.insert(mark.row());
        if (traces.rounded(mark.stamp().time(), horizon) != traces.usual_time()) ++exceptions;
    });
    revived.for_each([&](size_t row) { convert_to_undo(segment, row, horizon, heap); });
    traces.reserve(exceptions, heap);
    marks.hand_over_stamped(heap, [&](Mark mark) {
        const Trace::Kind kind = Trace::kind_for(segment.is_absent(mark.row()));
        traces.remove(mark.row(), kind);
        traces.add({mark.row(), kind, traces.rounded(mark.stamp().time(), horizon)});
    });
}

/// Makes room for a Trace at `time`. Stamped marks become traces too, so that they leave room for new ones.
template <class Code>
[[gnu::noinline]] void reserve_trace(Segment<Code>& segment, Timestamp time, const Horizon& horizon, Heap& heap) {
    Traces& traces = segment.versions().traces();
    if (time > traces.usual_time()) traces.prune(horizon, heap);
    traces.advance_to(time, horizon, heap);
    trace_stamped_marks(segment, time != traces.usual_time() ? 1 : 0, horizon, heap);
}

/// Takes back a transaction's first write to a row, and its version.
template <class Layout>
void pop_version(Segment<typename Layout::Code>& segment, size_t row, const Layout& layout, Heap& heap) noexcept {
    Undo* undo = segment.versions().undo_of(row);
    if (undo == nullptr) {
        if (!is_revival(segment, row)) segment.versions().traces().remove(row, Trace::kind_for(segment.is_absent(row)));
        segment.set_absent(row, !segment.is_absent(row));
        segment.versions().marks().remove(row, heap);
        layout.on_clean(*segment.code_at(row), !segment.is_absent(row));
        return;
    }
    segment.set_state(row, undo->before());
    if (!undo->pop(heap)) remove_undo(segment, *undo, layout);
    drop_empty_undo_set(segment.versions(), heap);
}

/// Whether nobody can tell that a row was there between those times, or conflict with its removal.
inline bool is_unseen_life(Timestamp came, Timestamp went, const Horizon& horizon) noexcept {
    return went <= horizon.oldest_writer && !horizon.needs(came, went);
}

/// The same for a row whose Undo does not know that it was absent before, since a Cohort or a Trace says so.
inline bool came_and_went(const SegmentHeader& segment, const Undo& undo, const Horizon& horizon) noexcept {
    if (undo.chain() != nullptr || !segment.is_absent(undo.row())) return false;
    const Cohort* cohort = segment.versions().cohort_of(undo.row());
    const std::optional<Timestamp> came =
        cohort != nullptr ? cohort->stamp().time() : segment.versions().traces().time_of(undo.row(), Trace::came);
    return came && is_unseen_life(*came, undo.stamp().time(), horizon);
}

/// Moves the rows of a stamped cohort to `other`, if that is stamped too and no snapshot tells the two apart.
inline bool join_cohorts(const Cohort& cohort, Cohort& other, const Horizon& horizon) noexcept {
    if (!other.stamp().is_final()) return false;
    const Timestamp earlier = std::min(cohort.stamp().time(), other.stamp().time());
    const Timestamp later = std::max(cohort.stamp().time(), other.stamp().time());
    if (horizon.needs(earlier, later)) return false;
    other.rows.store(other.rows.load() |= cohort.rows.load());
    other.set_stamp(Stamp(later));
    return true;
}

/// As prune_versions(), for the marks alone.
template <class Layout>
void prune_marks(Segment<typename Layout::Code>& segment, const Layout& layout, const Horizon& horizon,
                 Heap& heap) noexcept {
    segment.versions().marks().prune(horizon.oldest(), heap, [&](size_t row) {
        if constexpr (Layout::follows_versions) layout.on_clean(*segment.code_at(row), !segment.is_absent(row));
    });
}

/// As prune_versions(), for the traces alone, after the marks.
template <class Code>
void prune_traces(Segment<Code>& segment, const Horizon& horizon, Heap& heap) noexcept {
    Traces& traces = segment.versions().traces();
    if (traces.empty()) return;
    try {
        if (segment.versions().marks().stamped() != 0) trace_stamped_marks(segment, 0, horizon, heap);
    } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): they stay marks
    }
    if (traces.may_have_gone_rows()) {
        RowSet gone = traces.rows(Trace::went);
        segment.versions().marks().for_each([&](Mark mark) { gone.erase(mark.row()); });
        const RowSet revived = RowSet(gone) -= segment.absent_rows();
        traces.remove(revived, Trace::went);
        RowSet unseen = (gone -= revived) &= traces.rows(Trace::came);
        if (!unseen.empty()) {
            const TraceTimes times(traces);
            RowSet(unseen).for_each([&](size_t row) {
                if (!is_unseen_life(times(row, Trace::came), times(row, Trace::went), horizon)) unseen.erase(row);
            });
            for (const Trace::Kind kind : Trace::kinds) traces.remove(unseen, kind);
        }
    }
    traces.prune(horizon, heap);
}

/// As prune_versions(), for the Undos and the cohorts.
template <class Layout>
[[gnu::noinline]] Timestamp prune_undo_set(Segment<typename Layout::Code>& segment, const Layout& layout,
                                           const Horizon& horizon, bool again, Heap& heap) noexcept {
    UndoSet* set = segment.versions().undo_set();
    if (set == nullptr) return Timestamp::origin;
    Timestamp committed = Timestamp::origin;
    bool open = false;
    for (size_t i = set->size(); i-- > 0;) {
        Undo& undo = set->elements()[i];
        if (!undo.prune(horizon, again, {heap, layout.boxed}, [&] { return segment.state(undo.row()); })) {
            remove_undo(segment, undo, layout);
        } else if (came_and_went(segment, undo, horizon)) {
            undo.dispose({heap, layout.boxed});
            remove_undo(segment, undo, layout);
        } else {
            open |= !undo.stamp().is_final();
            committed = std::max(committed, undo.latest_stamped());
        }
    }
    for (size_t i = segment.versions().cohorts() != nullptr ? segment.versions().cohorts()->size() : 0; i-- > 0;) {
        Cohort& cohort = segment.versions().cohorts()->elements()[i];
        if (const Timestamp time = cohort.stamp().time(); time == Timestamp::never) {
            open = true;
        } else if (time <= horizon.oldest() || cohort.rows.load().empty()) {
            remove_cohort(segment, cohort, layout);
        } else {
            cohort.set_stamp(Stamp(time));
            committed = std::max(committed, time);
            CohortSet& cohorts = *segment.versions().cohorts();
            if (i + 1 < cohorts.size() && join_cohorts(cohort, cohorts.elements()[i + 1], horizon))
                cohorts.remove(cohort);
        }
    }
    const Timestamp newest = set->newest = open ? Timestamp::never : committed;
    drop_empty_undo_set(segment.versions(), heap);
    return newest;
}

/// Stamps the committed writes and drops the versions that `horizon` does not need; `again` as in UndoChain::prune().
/// Returns the time of the latest write that keeps one, or `Timestamp::origin`.
template <class Layout>
Timestamp prune_versions(Segment<typename Layout::Code>& segment, const Layout& layout, const Horizon& horizon,
                         bool again, Heap& heap) noexcept {
    if (!segment.versions().marks().empty()) prune_marks(segment, layout, horizon, heap);
    prune_traces(segment, horizon, heap);
    const Timestamp newest = prune_undo_set(segment, layout, horizon, again, heap);
    return std::max({newest, segment.versions().marks().newest(), segment.versions().traces().newest()});
}

}  // namespace teseo::detail
