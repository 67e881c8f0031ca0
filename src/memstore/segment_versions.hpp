// Keeps a segment's undo set in step with its rows. The caller holds the segment's latch.
#pragma once

#include <algorithm>
#include <cstddef>

#include "memstore/segment.hpp"
#include "mvcc/undo.hpp"

namespace teseo::detail {

/// Does all that can fail ahead of push_version(). `undo` is the row's, or null.
inline void reserve_version(SegmentHeader& segment, Undo* undo, const Horizon& horizon, Heap& heap) {
    if (undo != nullptr) {
        undo->reserve(horizon, heap);
    } else {
        segment.set_undo_set(UndoSet::with_room(segment.undo_set(), heap));
    }
}

/// Records a transaction's first write to a row.
inline void push_version(SegmentHeader& segment, size_t row, Undo* undo, Stamp stamp, RowState before) noexcept {
    UndoSet& set = *segment.undo_set();
    set.has_open_stamps = true;
    if (undo != nullptr) {
        undo->push(stamp, before);
    } else {
        set.add(row, stamp, before);
    }
}

inline void drop_empty_undo_set(SegmentHeader& segment, Heap& heap) noexcept {
    UndoSet& set = *segment.undo_set();
    if (set.size() != 0) return;
    segment.set_undo_set(nullptr);
    heap.retire(set);
}

template <class Layout>
void remove_undo(Segment<typename Layout::Code>& segment, Undo& undo, const Layout& layout) noexcept {
    layout.on_clean(*segment.code_at(undo.row()), !segment.is_absent(undo.row()));
    segment.undo_set()->remove(undo);
}

/// Takes back push_version(), once the row has its old state again.
template <class Layout>
void pop_version(Segment<typename Layout::Code>& segment, size_t row, const Layout& layout, Heap& heap) noexcept {
    Undo& undo = *segment.undo_of(row);
    if (!undo.pop(heap)) remove_undo(segment, undo, layout);
    drop_empty_undo_set(segment, heap);
}

/// Stamps the committed writes and drops the versions that `horizon` does not need; `again` as in UndoChain::prune().
/// Returns the time of the latest write that keeps one, or `Timestamp::origin`.
template <class Layout>
Timestamp prune_versions(Segment<typename Layout::Code>& segment, const Layout& layout, const Horizon& horizon,
                         bool again, Heap& heap) noexcept {
    Timestamp newest = Timestamp::origin;
    UndoSet* set = segment.undo_set();
    if (set == nullptr) return newest;
    for (size_t i = set->size(); i-- > 0;) {
        Undo& undo = set->elements()[i];
        if (undo.prune(horizon, again, heap, [&] { return segment.state(undo.row()); })) {
            newest = std::max(newest, undo.stamp().is_final() ? undo.stamp().time() : Timestamp::never);
        } else {
            remove_undo(segment, undo, layout);
        }
    }
    set->has_open_stamps = newest == Timestamp::never;
    drop_empty_undo_set(segment, heap);
    return newest;
}

}  // namespace teseo::detail
