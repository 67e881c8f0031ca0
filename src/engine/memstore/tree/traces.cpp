#include "engine/memstore/tree/traces.hpp"

#include <ranges>

namespace teseo::detail {

void Traces::advance_to(Timestamp time, const Horizon& horizon, Heap& heap) {
    if (empty()) {
        bits_.store(new (heap.allocate_traces()) Bits());
    } else if (time <= usual_time()) {
        return;
    } else if (horizon.needs(usual_time(), time)) {
        TracedRows usual = rows();
        for_each_exception([&](Trace trace) { usual[trace.kind()].erase(trace.row()); });
        reserve(usual[Trace::came].count(0, max_rows) + usual[Trace::went].count(0, max_rows), heap);
        for (const Trace::Kind kind : Trace::kinds)
            usual[kind].for_each([&](size_t row) { add_exception({row, kind, usual_time()}); });
    }
    usual_.store(time);
}

void Traces::reserve(size_t more, Heap& heap) {
    Exceptions* const old = exceptions();
    const std::span<Racy<Trace>> kept = cells();
    if (kept.size() + more <= (old != nullptr ? old->capacity() : 0)) return;
    Exceptions* const grown = Exceptions::create(kept.size() + more, heap);
    for (size_t at = 0; at < kept.size(); ++at) grown->data()[at].store(kept[at].load());
    grown->resize(kept.size());
    if (old != nullptr) grown->newest.store(old->newest.load());
    exceptions_.store(grown);
    if (old != nullptr) heap.retire(*old);
}

void Traces::remove(size_t row, Trace::Kind kind) noexcept {
    if (!has(row, kind)) return;
    bits()->rows[kind].erase(row);
    Racy<Trace>* const cell = find_exception(row, kind);
    if (cell == nullptr) return;
    cell->store(cells().back().load());
    exceptions()->resize(cells().size() - 1);
}

void Traces::remove(const RowSet& rows, Trace::Kind kind) noexcept {
    if (rows.empty()) return;
    bits()->rows[kind].store(this->rows(kind) -= rows);
    remove_exceptions([&](Trace trace) { return trace.kind() == kind && rows.contains(trace.row()); });
}

void Traces::prune(const Horizon& horizon, Heap& heap) noexcept {
    if (empty()) return;
    const Timestamp oldest = horizon.oldest();
    const TracedRows kept = rows_after(oldest);
    Timestamp newest = Timestamp::origin;
    remove_exceptions([&](Trace trace) {
        if (trace.time() <= oldest || rounded(trace.time(), horizon) == usual_time()) return true;
        newest = std::max(newest, trace.time());
        return false;
    });
    if (!cells().empty()) {
        exceptions()->newest.store(newest);
    } else if (exceptions() != nullptr) {
        heap.retire(*exceptions());
        exceptions_.store(nullptr);
    }
    has_gone_rows_.store(!kept[Trace::went].empty());
    if (may_have_gone_rows() || !kept[Trace::came].empty()) {
        for (const Trace::Kind kind : Trace::kinds) bits()->rows[kind].store(kept[kind]);
    } else {
        heap.retire(*bits());
        bits_.store(nullptr);
        usual_.store(Timestamp::origin);
    }
}

/// A writer mostly looks for one of the latest.
Racy<Trace>* Traces::find_exception(size_t row, Trace::Kind kind) const noexcept {
    for (Racy<Trace>& cell : cells() | std::views::reverse) {
        if (const Trace trace = cell.load(); trace.row() == row && trace.kind() == kind) return &cell;
    }
    return nullptr;
}

void Traces::add_exception(Trace trace) noexcept {
    const size_t at = cells().size();
    exceptions()->data()[at].store(trace);
    exceptions()->resize(at + 1);
    exceptions()->newest.store(std::max(exceptions()->newest.load(), trace.time()));
}

template <class Unwanted>
void Traces::remove_exceptions(Unwanted unwanted) noexcept {
    size_t kept = 0;
    for_each_exception([&](Trace trace) {
        if (!unwanted(trace)) cells()[kept++].store(trace);
    });
    if (exceptions() != nullptr) exceptions()->resize(kept);
}

}  // namespace teseo::detail
