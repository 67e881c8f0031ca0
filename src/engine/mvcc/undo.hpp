// The older states of a segment's rows, where a Mark is not enough. The newest state of a row is in the segment; an
// Undo says who wrote it and what it replaced, and its UndoChain says the same of the writes before.
//
// All of it is guarded by the segment's latch and read optimistically.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/base/heap.hpp"
#include "engine/base/racy.hpp"
#include "engine/mvcc/horizon.hpp"
#include "engine/mvcc/stamp.hpp"

namespace teseo::detail {

class CohortSet;

/// Where the states go that no version holds any more. A payload that is a Box gives up its share.
struct Disposal {
    Heap& heap;
    bool boxed;

    void operator()(RowState state) const noexcept {
        if (boxed && state) heap.dead_boxes().release(Box::of(*state));
    }
};

/// A header and its elements, in one piece of a Heap.
template <class Self, class Element>
class HeapArray : public Retirable {
public:
    /// An empty array for at least `capacity` elements.
    static Self* create(size_t capacity, Heap& heap) {
        const size_t bytes = std::bit_ceil(std::max(Heap::smallest, sizeof(Self) + capacity * sizeof(Element)));
        auto* array = new (heap.allocate(bytes)) Self();
        array->size_class_ = static_cast<uint8_t>(std::countr_zero(bytes));
        return array;
    }

    size_t size() const noexcept { return size_.load(); }
    size_t bytes() const noexcept { return size_t{1} << size_class_; }
    size_t capacity() const noexcept { return (bytes() - sizeof(Self)) / sizeof(Element); }
    bool full() const noexcept { return size() == capacity(); }

    std::span<Element> elements() noexcept { return {data(), size()}; }
    std::span<const Element> elements() const noexcept { return const_cast<HeapArray*>(this)->elements(); }

private:
    friend Self;

    HeapArray() noexcept
        : Retirable([](Retirable& self, Heap& heap) noexcept {
              heap.release(&self, static_cast<HeapArray&>(self).bytes());
          }) {}

    Element* data() noexcept { return reinterpret_cast<Element*>(static_cast<Self*>(this) + 1); }
    /// Elements are written first, so that a reader never looks at one that was never set.
    void resize(size_t size) noexcept { size_.store(static_cast<uint32_t>(size)); }

    Racy<uint32_t> size_{0};
    uint8_t size_class_ = 0;
};

/// A committed write, and the state that it replaced.
class OlderWrite {
public:
    Timestamp time() const noexcept { return Timestamp{time_and_presence_.load() >> 1U}; }
    RowState before() const noexcept {
        return (time_and_presence_.load() & 1U) != 0 ? RowState(payload_.load()) : std::nullopt;
    }
    void set(Timestamp time, RowState before) noexcept {
        time_and_presence_.store(static_cast<uint64_t>(time) << 1U | (before ? 1U : 0U));
        payload_.store(before.value_or(0));
    }

private:
    Racy<uint64_t> time_and_presence_;
    Racy<uint64_t> payload_;
};

/// The writes to one row before its latest, oldest first. An array rather than a list, so that a snapshot finds its
/// version by binary search however many are kept.
class UndoChain : public HeapArray<UndoChain, OlderWrite> {
public:
    /// A chain with the writes of `chain`, which may be null, and room for one more.
    static UndoChain* with_room(UndoChain* chain, const Horizon& horizon, Disposal disposal);

    /// The first write that a snapshot at `time` does not see, or null.
    const OlderWrite* first_after(Timestamp time) const noexcept;

    void push(Timestamp time, RowState before) noexcept;
    void pop() noexcept;

    /// Drops the writes whose replaced state no snapshot sees. To keep the cost of a write constant, one that was
    /// found needed before is looked at again only with `again`.
    void prune(const Horizon& horizon, bool again, Disposal disposal) noexcept;

private:
    uint32_t examined_ = 0;
};

/// The latest write to one row.
class Undo {
public:
    size_t row() const noexcept { return row_.load(); }
    Stamp stamp() const noexcept { return stamp_.load(); }
    RowState before() const noexcept { return was_present_.load() ? RowState(payload_.load()) : std::nullopt; }
    const UndoChain* chain() const noexcept { return chain_.load(); }
    /// False only if none of its writes has brought the row back after a removal.
    bool came_back() const noexcept { return came_back_.load(); }
    void note_coming_back() noexcept { came_back_.store(true); }
    /// How many older states are kept.
    size_t versions() const noexcept { return 1 + (chain() != nullptr ? chain()->size() : 0); }

    /// The time of the latest write that has been stamped with it, or `Timestamp::origin`.
    Timestamp latest_stamped() const noexcept { return stamp().is_final() ? stamp().time() : previous_time(); }

    /// The state for a snapshot that does not see this write.
    RowState state_at(Timestamp time) const noexcept {
        const UndoChain* older = chain();
        const OlderWrite* unseen = older != nullptr ? older->first_after(time) : nullptr;
        return unseen != nullptr ? unseen->before() : before();
    }

    /// Makes room for push(). The latest write must be committed.
    void reserve(const Horizon& horizon, Disposal disposal);
    /// Records a new latest write.
    void push(Stamp stamp, RowState before) noexcept;
    /// Forgets the latest write. Returns false if it was the only one; the Undo must then be removed.
    [[nodiscard]] bool pop(Heap& heap) noexcept;

    /// Stamps the latest write if it has committed, and drops what `horizon` does not need. Returns false if nothing is
    /// left; the Undo must then be removed. `current()` gives the state that is in place.
    template <class Current>
    [[nodiscard]] bool prune(const Horizon& horizon, bool again, Disposal disposal, Current current) noexcept {
        if (chain() != nullptr) prune_chain(horizon, again, disposal);
        const Timestamp time = stamp().time();
        if (time == Timestamp::never) return true;
        // If the latest write goes and older ones stay, conflicts are still found: a transaction that does not see the
        // latest write does not see the newest one kept either, or it would have needed the state between them.
        if (chain() != nullptr ? !horizon.needs(previous_time(), time) : time <= horizon.oldest()) {
            disposal(before());
            if (chain() == nullptr || !pop(disposal.heap)) return false;
        } else if (!stamp().is_final()) {
            stamp_.store(Stamp(time));
        }
        // Writes that cancel out leave nothing to read. They are kept only for a writer to conflict with.
        if (chain() != nullptr || stamp().time() > horizon.oldest_writer || before() != current()) return true;
        disposal(before());
        return false;
    }

    /// Frees all at once, when the whole tree goes.
    void dispose(Disposal disposal) noexcept;

private:
    friend class UndoSet;

    Timestamp previous_time() const noexcept {
        return chain() != nullptr && chain()->size() != 0 ? chain()->elements().back().time() : Timestamp::origin;
    }
    void prune_chain(const Horizon& horizon, bool again, Disposal disposal) noexcept;
    void drop_empty_chain(Heap& heap) noexcept;

    void set(Stamp stamp, RowState before) noexcept {
        stamp_.store(stamp);
        payload_.store(before.value_or(0));
        was_present_.store(before.has_value());
    }
    void assign(size_t row, Stamp stamp, RowState before, UndoChain* chain) noexcept {
        row_.store(static_cast<uint16_t>(row));
        set(stamp, before);
        chain_.store(chain);
        came_back_.store(false);
    }
    void assign(size_t row, const Undo& other) noexcept {
        assign(row, other.stamp(), other.before(), other.chain_.load());
        came_back_.store(other.came_back());
    }

    Racy<Stamp> stamp_;
    Racy<uint64_t> payload_;
    Racy<UndoChain*> chain_;
    Racy<uint16_t> row_;
    Racy<bool> was_present_;
    Racy<bool> came_back_;
};

/// The Undos of one segment, in no order. Disposing of a set leaves their chains and the cohorts alone: they may have
/// moved on.
class UndoSet : public HeapArray<UndoSet, Undo> {
public:
    /// A set with the Undos of `set`, which may be null, and room for one more.
    static UndoSet* with_room(UndoSet* set, Heap& heap) {
        if (set != nullptr && !set->full()) return set;
        UndoSet* grown = larger_copy(set, heap);
        if (set != nullptr) heap.retire(*set);
        return grown;
    }

    static UndoSet* larger_copy(const UndoSet* set, Heap& heap) {
        UndoSet* grown = create(set != nullptr ? set->size() + 1 : 1, heap);
        if (set == nullptr) return grown;
        for (const Undo& undo : set->elements()) grown->adopt(undo.row(), undo);
        grown->newest = set->newest;
        grown->cohorts.store(set->cohorts.load());
        return grown;
    }

    Undo* find(size_t row) noexcept {
        if ((filter_[row / 64 % filter_.size()].load() >> row % 64 & 1U) == 0) return nullptr;
        for (Undo& undo : elements()) {
            if (undo.row() == row) return &undo;
        }
        return nullptr;
    }

    void add(size_t row, Stamp stamp, RowState before) noexcept {
        note(row);
        data()[size()].assign(row, stamp, before, nullptr);
        resize(size() + 1);
    }

    /// Takes over an Undo of another set, for a row that has moved to `row`.
    void adopt(size_t row, const Undo& undo) noexcept {
        note(row);
        data()[size()].assign(row, undo);
        resize(size() + 1);
    }

    /// Moves the last Undo into the place of `undo`.
    void remove(Undo& undo) noexcept {
        const Undo& last = elements().back();
        if (&undo != &last) undo.assign(last.row(), last);
        resize(size() - 1);
    }

    /// The time of the latest write here; `never` if a stamp may be a ticket. Not for optimistic readers.
    Timestamp newest = Timestamp::never;
    /// Null unless rows have come in bulk.
    Racy<CohortSet*> cohorts{nullptr};

private:
    void note(size_t row) noexcept {
        Racy<uint64_t>& word = filter_[row / 64 % filter_.size()];
        word.store(word.load() | uint64_t{1} << row % 64);
    }

    /// Has a bit for each row that has had an Undo here, so that few others need a search. It fills the cache line.
    std::array<Racy<uint64_t>, 3> filter_{Racy<uint64_t>(0), Racy<uint64_t>(0), Racy<uint64_t>(0)};
};

}  // namespace teseo::detail
