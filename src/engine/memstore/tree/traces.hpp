// What a snapshot that stays open for long needs to know of the rows that have come or gone since.
//
// A Mark names a ticket, so beside such a snapshot every commit would have to return to its segments to put its time
// there. But the snapshot need not know that time, only that it is later. A writer knows that much from the start, and
// notes it in a *trace* beside the mark. Once the younger snapshots see the commit, its ticket is given up as usual,
// the mark means nothing any more, and the trace remains.
//
// Guarded by the segment's latch and read optimistically.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "engine/base/prefetch.hpp"
#include "engine/memstore/tree/row_set.hpp"
#include "engine/mvcc/undo.hpp"

namespace teseo::detail {

/// Says that a row has come, or gone, at about some time: no snapshot lies between that time and the commit, unless the
/// write still has a Mark or an Undo too.
///
/// Before it came, a row was absent, whatever other versions it has. Before it went, it had the payload that is still
/// in place. It may have been *revived* since with that same payload, which takes only a Mark.
class Trace {
public:
    enum Kind : uint8_t { came, went };
    static constexpr std::array<Kind, 2> kinds{came, went};

    Trace() = default;
    Trace(size_t row, Kind kind, Timestamp time) noexcept
        : word_(static_cast<uint64_t>(time) << time_shift | (2 * row + kind)) {}

    /// Of the latest write to a row that has only come or gone.
    static Kind kind_for(bool is_absent) noexcept { return is_absent ? went : came; }

    size_t row() const noexcept { return word_ % (1U << time_shift) / 2; }
    Kind kind() const noexcept { return static_cast<Kind>(word_ % 2); }
    Timestamp time() const noexcept { return Timestamp{word_ >> time_shift}; }

private:
    static constexpr unsigned time_shift = 65 - Stamp::width;
    static_assert(2 * max_rows <= 1U << time_shift);

    uint64_t word_;
};

/// Rows by Trace::Kind.
using TracedRows = std::array<RowSet, 2>;

/// The traces of one segment. A row has at most one of each kind.
///
/// Beside one old snapshot they all have the same time, the *usual* one. So a trace is a bit, and only the *exceptions*
/// are listed with their times.
class Traces {
public:
    bool empty() const noexcept { return bits() == nullptr; }
    bool may_have_gone_rows() const noexcept { return has_gone_rows_.load(); }
    /// No trace has a later time.
    Timestamp newest() const noexcept {
        const Exceptions* const exceptions = this->exceptions();
        return exceptions != nullptr ? std::max(exceptions->newest.load(), usual_time()) : usual_time();
    }
    Timestamp usual_time() const noexcept { return usual_.load(); }
    size_t heap_bytes() const noexcept { return exceptions() != nullptr ? exceptions()->bytes() : 0; }

    /// Starts loading the bit of a row, or of one near it.
    [[gnu::always_inline]] void prefetch_bit(size_t row, Trace::Kind kind) const noexcept {
        if (const Bits* bits = this->bits()) [[unlikely]]
            prefetch<1, Intent::write>(bits->rows[kind].word_of(row));
    }
    void prefetch_all() const noexcept {
        if (const Bits* bits = this->bits()) prefetch(bits, sizeof(Bits));
    }

    bool has(size_t row, Trace::Kind kind) const noexcept {
        const Bits* const bits = this->bits();
        return bits != nullptr && bits->rows[kind].contains(row);
    }
    std::optional<Timestamp> time_of(size_t row, Trace::Kind kind) const noexcept {
        if (!has(row, kind)) return std::nullopt;
        const Racy<Trace>* exception = find_exception(row, kind);
        return exception != nullptr ? exception->load().time() : usual_time();
    }
    /// Whether the row has come, or gone, after `time`.
    bool is_after(Timestamp time, size_t row, Trace::Kind kind) const noexcept {
        return newest() > time && time_of(row, kind) > time;
    }

    RowSet rows(Trace::Kind kind) const noexcept {
        const Bits* const bits = this->bits();
        return bits != nullptr ? bits->rows[kind].load() : RowSet();
    }
    TracedRows rows() const noexcept { return {rows(Trace::came), rows(Trace::went)}; }
    /// Those whose traces a snapshot at `time` does not see.
    TracedRows rows_after(Timestamp time) const noexcept {
        TracedRows rows = usual_time() > time ? this->rows() : TracedRows{};
        for_each_exception([&](Trace trace) {
            trace.time() > time ? rows[trace.kind()].insert(trace.row()) : rows[trace.kind()].erase(trace.row());
        });
        return rows;
    }

    template <class Visit>
    void for_each_exception(Visit visit) const {
        for (const Racy<Trace>& cell : cells()) visit(cell.load());
    }

    // The rest is for the holder of the latch.

    /// Makes `time` the usual one, unless that is later.
    void advance_to(Timestamp time, const Horizon& horizon, Heap& heap);
    /// Makes room for so many more exceptions.
    void reserve(size_t more, Heap& heap);
    /// The usual time, if no snapshot tells that from `time`.
    Timestamp rounded(Timestamp time, const Horizon& horizon) const noexcept {
        return horizon.needs(std::min(time, usual_time()), std::max(time, usual_time())) ? time : usual_time();
    }

    /// For a row that has none of that kind, after advance_to(). An exception needs room.
    [[gnu::always_inline]] void add(Trace trace) noexcept {
        bits()->rows[trace.kind()].set(trace.row(), true);
        if (trace.kind() == Trace::went) has_gone_rows_.store(true);
        if (trace.time() != usual_time()) [[unlikely]]
            add_exception(trace);
    }
    /// If there is one.
    void remove(size_t row, Trace::Kind kind) noexcept;
    void remove(const RowSet& rows, Trace::Kind kind) noexcept;

    /// Drops the traces that every snapshot sees, and the exceptions that need be none.
    void prune(const Horizon& horizon, Heap& heap) noexcept;

    /// When no other thread can reach the segment.
    void dispose(Heap& heap) const noexcept {
        if (Bits* bits = this->bits()) bits->dispose(heap);
        if (Exceptions* exceptions = this->exceptions()) exceptions->dispose(heap);
    }

private:
    struct Bits : Retirable {
        Bits() noexcept : Retirable([](Retirable& self, Heap&) noexcept { BlockPool::release(&self); }) {}

        std::array<RacyRowSet, 2> rows{};  // by kind
    };
    static_assert(sizeof(Bits) <= geometry::trace_bytes);

    class Exceptions : public HeapArray<Exceptions, Racy<Trace>> {
    public:
        using HeapArray::data;
        using HeapArray::resize;

        Racy<Timestamp> newest{Timestamp::origin};
    };

    Bits* bits() const noexcept { return bits_.load(); }
    Exceptions* exceptions() const noexcept { return exceptions_.load(); }
    std::span<Racy<Trace>> cells() const noexcept {
        Exceptions* const exceptions = this->exceptions();
        return exceptions != nullptr ? exceptions->elements() : std::span<Racy<Trace>>();
    }

    Racy<Trace>* find_exception(size_t row, Trace::Kind kind) const noexcept;
    void add_exception(Trace trace) noexcept;
    template <class Unwanted>
    void remove_exceptions(Unwanted unwanted) noexcept;

    Racy<Bits*> bits_{nullptr};
    Racy<Exceptions*> exceptions_{nullptr};
    Racy<Timestamp> usual_{Timestamp::origin};
    Racy<bool> has_gone_rows_{false};
};

/// Traces::time_of() for many rows of a locked segment, with no search.
class TraceTimes {
public:
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the times are set where the row sets say so
    explicit TraceTimes(const Traces& traces) noexcept : usual_(traces.usual_time()) {
        traces.for_each_exception([&](Trace trace) {
            exceptions_[trace.kind()].insert(trace.row());
            times_[trace.kind()][trace.row()] = trace.time();
        });
    }

    /// The row must have such a trace.
    Timestamp operator()(size_t row, Trace::Kind kind) const noexcept {
        return exceptions_[kind].contains(row) ? times_[kind][row] : usual_;
    }

private:
    Timestamp usual_;
    TracedRows exceptions_;
    std::array<std::array<Timestamp, max_rows>, 2> times_;
};

}  // namespace teseo::detail
