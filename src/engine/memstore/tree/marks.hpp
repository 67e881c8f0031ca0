// The versions of rows that have only come or gone, which is what nearly all writes do. The state before such a write
// follows from the row itself, so eight bytes in the segment's header say all that an Undo would.
//
// Guarded by the segment's latch and read optimistically.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "engine/base/geometry.hpp"
#include "engine/base/prefetch.hpp"
#include "engine/memstore/tree/row_set.hpp"
#include "engine/mvcc/undo.hpp"

namespace teseo::detail {

/// Says who has added or removed a row that has no other version. Whoever does not see that write finds the row absent
/// if it is present, and present, with the payload that is still in place, if it is absent.
class Mark {
public:
    Mark() = default;
    Mark(Stamp stamp, size_t row) noexcept : word_(stamp.bits() << row_bits | row) {}

    Stamp stamp() const noexcept { return Stamp::from_bits(word_ >> row_bits); }
    size_t row() const noexcept { return word_ % (1U << row_bits); }

private:
    static constexpr unsigned row_bits = 64 - Stamp::width;
    static_assert(max_rows <= 1U << row_bits);

    uint64_t word_;
};

/// The marks of one segment, in no order. The first few need no memory of their own.
class Marks {
public:
    static constexpr size_t in_line = geometry::tiny ? 2 : 5;

    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the array is filled as far as it is used
    Marks() noexcept {}  // NOLINT(modernize-use-equals-default)

    bool empty() const noexcept { return size_.load() == 0; }
    size_t size() const noexcept { return size_.load(); }
    /// For the holder of the latch.
    bool full() const noexcept { return size() == room_; }
    size_t heap_bytes() const noexcept { return overflow() != nullptr ? overflow()->bytes() : 0; }

    /// No mark is of a later write; `never` if a stamp may be a ticket.
    Timestamp newest() const noexcept { return newest_.load(); }
    /// No row below this is marked and present. New rows go to the end, so mostly that spares a search.
    size_t first_addition() const noexcept { return first_addition_.load(); }

    /// Starts loading what add() and prune() touch beyond the segment's header. With `all`, also what stamp_of() does.
    [[gnu::always_inline]] void prefetch_overflow(bool all) const noexcept {
        if (const Overflow* more = overflow()) [[unlikely]]
            more->prefetch(std::max(size(), in_line) - in_line, all);
    }

    template <class Visit>
    void for_each(Visit&& visit) const {
        for (size_t i = 0, size = std::min(this->size(), in_line); i < size; ++i) visit(cells_[i].load());
        if (const Overflow* more = overflow()) [[unlikely]] {
            for (const Racy<Mark>& cell : more->elements()) visit(cell.load());
        }
    }

    std::optional<Stamp> stamp_of(size_t row) const noexcept {
        std::optional<Stamp> stamp;
        for_each([&](Mark mark) {
            if (mark.row() == row) stamp = mark.stamp();
        });
        return stamp;
    }

    /// They must not be empty. For the holder of the latch.
    Mark last() noexcept { return cell(size() - 1).load(); }

    /// The time of the latest write here, looked up where it is not known.
    Timestamp latest_write() const noexcept {
        if (newest() != Timestamp::never) return newest();
        Timestamp time = Timestamp::origin;
        for_each([&](Mark mark) { time = std::max(time, mark.stamp().time()); });
        return time;
    }

    /// Doubles their room, which is used up to `in_line` at least.
    [[gnu::noinline]] void grow(Heap& heap) {
        Overflow* old = overflow();
        overflow_.store(Overflow::larger_copy(old, heap));
        room_ = static_cast<uint16_t>(in_line + overflow()->capacity());
        if (old != nullptr) heap.retire(*old);
    }

    /// They must not be full().
    void add(Mark mark, bool is_addition) noexcept {
        const size_t at = size();
        if (at < in_line) [[likely]] {
            cells_[at].store(mark);
        } else {
            cell(at).store(mark);
            overflow()->resize(at + 1 - in_line);
        }
        size_.store(static_cast<uint16_t>(at + 1));
        newest_.store(Timestamp::never);
        if (is_addition && mark.row() < first_addition()) first_addition_.store(static_cast<uint16_t>(mark.row()));
    }

    /// The same for one that may have its time already.
    void adopt(Mark mark, bool is_addition) noexcept {
        const Timestamp before = newest();
        add(mark, is_addition);
        if (mark.stamp().is_final()) newest_.store(std::max(before, mark.stamp().time()));
    }

    /// The row must have a mark.
    void remove(size_t row, Heap& heap) noexcept {
        const size_t last = size() - 1;
        size_t at = last;  // a rollback takes the latest first
        while (cell(at).load().row() != row) --at;
        cell(at).store(cell(last).load());
        stamped_ = std::min(stamped_, static_cast<uint16_t>(at));
        shrink(last, heap);
    }

    /// So many come first and have their time. For the holder of the latch.
    size_t stamped() const noexcept { return stamped_; }
    /// Calls `take(mark)` for each of those, and removes them.
    template <class Take>
    void hand_over_stamped(Heap& heap, Take take) noexcept {
        const size_t count = std::exchange(stamped_, 0);
        for (size_t at = 0; at < count; ++at) take(cell(at).load());
        for (size_t at = count; at < size(); ++at) cell(at - count).store(cell(at).load());
        shrink(size() - count, heap);
    }

    /// Drops the only mark, if that is all that prune() would do.
    [[gnu::always_inline]] bool drop_only(Timestamp oldest) noexcept {
        if (size() != 1 || cells_[0].load().stamp().time() > oldest) return false;
        clear();
        return true;
    }

    /// Stamps the committed writes, and drops the marks of those up to `oldest`, calling `dropped(row)` for each.
    template <class Dropped>
    void prune(Timestamp oldest, Heap& heap, Dropped dropped) noexcept {
        Timestamp latest = Timestamp::origin;  // of those kept
        bool open = false;
        size_t kept = 0;
        Overflow* const more = overflow();
        if (more != nullptr && more->latest != Timestamp::origin && oldest <= more->pruned_for) [[unlikely]] {
            // An old snapshot keeps them all, and a commit must not pay for those of all the commits before.
            kept = stamped_;
            latest = more->latest;
        }
        size_t stamped = kept;
        for (size_t next = kept, size = this->size(); next < size; ++next) {
            const Mark mark = cell(next).load();
            if (const Timestamp time = mark.stamp().time(); time <= oldest) {
                dropped(mark.row());
            } else if (time == Timestamp::never) {
                cell(kept++).store(mark);
                open = true;
            } else {
                cell(kept++).store({Stamp(time), mark.row()});
                latest = std::max(latest, time);
                if (!open) stamped = kept;
            }
        }
        if (more != nullptr) [[unlikely]] {
            more->pruned_for = std::max(more->pruned_for, oldest);
            more->latest = latest;
        }
        stamped_ = static_cast<uint16_t>(stamped);
        newest_.store(open ? Timestamp::never : latest);
        shrink(kept, heap);
    }

    /// When no other thread can reach the segment.
    void dispose(Heap& heap) const noexcept {
        if (Overflow* more = overflow()) more->dispose(heap);
    }

private:
    class Overflow : public HeapArray<Overflow, Racy<Mark>> {
    public:
        static Overflow* larger_copy(const Overflow* old, Heap& heap) {
            if (old == nullptr) return create(1, heap);
            Overflow* grown = create(std::min(old->capacity() + 1, max_rows), heap);
            for (size_t i = 0; i < old->size(); ++i) grown->data()[i].store(old->elements()[i].load());
            grown->resize(old->size());
            grown->pruned_for = old->pruned_for;
            grown->latest = old->latest;
            return grown;
        }

        [[gnu::noinline]] void prefetch(size_t size, bool all) const noexcept {
            detail::prefetch<1, Intent::write>(this);
            const auto* cells = reinterpret_cast<const Racy<Mark>*>(this + 1);
            detail::prefetch<1, Intent::write>(cells + size);
            if (all) detail::prefetch(cells, size * sizeof(Mark));
        }

        using HeapArray::data;
        using HeapArray::resize;

        // Of the last prune(); not for optimistic readers.
        Timestamp pruned_for = Timestamp::origin;
        Timestamp latest = Timestamp::origin;
    };

    Overflow* overflow() const noexcept { return overflow_.load(); }
    Racy<Mark>& cell(size_t at) noexcept { return at < in_line ? cells_[at] : overflow()->data()[at - in_line]; }

    void clear() noexcept {
        newest_.store(Timestamp::origin);
        size_.store(0);
        stamped_ = 0;
        first_addition_.store(max_rows);
    }

    void shrink(size_t size, Heap& heap) noexcept {
        if (size > in_line) overflow()->resize(size - in_line);
        size_.store(static_cast<uint16_t>(size));
        if (size == 0) clear();
        if (Overflow* more = overflow(); more != nullptr && size <= in_line) [[unlikely]] {
            overflow_.store(nullptr);
            room_ = in_line;
            heap.retire(*more);
        }
    }

    Racy<Timestamp> newest_{Timestamp::origin};
    Racy<Overflow*> overflow_{nullptr};
    Racy<uint16_t> size_{0};
    uint16_t stamped_ = 0;  // so many of the first have their time
    uint16_t room_ = in_line;
    Racy<uint16_t> first_addition_{max_rows};
    std::array<Racy<Mark>, in_line> cells_;
};

}  // namespace teseo::detail
