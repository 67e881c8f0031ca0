#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "engine/memstore/tree/leaf.hpp"
#include "engine/memstore/tree/segment_versions.hpp"
#include "engine/mvcc/worker.hpp"
#include "engine/mvcc/write_list.hpp"

namespace teseo::detail {

/// A transaction in the middle of a write. It holds the worker's latch and an EpochGuard.
struct Writer {
    Viewpoint viewpoint;
    WriteList& writes;
    Worker& worker;
};

/// The quick way to write a locked segment: for a row that only comes or goes, and so takes a Mark and perhaps a Trace.
///
/// What is seldom needed is static, so that an object of this type stays in registers.
template <class Layout>
class Marking {
    using Block = Segment<typename Layout::Code>;

public:
    Marking(Block& segment, const Layout& layout, Writer& writer) noexcept
        : segment_(segment), layout_(layout), writer_(writer) {}

    /// Those that earlier writers have left. There must be some mark.
    void drop_old_marks() const noexcept { drop_few_marks(segment_, layout_, writer_); }

    /// Does all that can fail ahead of add().
    void reserve() const {
        if (leaves_traces()) [[unlikely]] {
            if (const Timestamp time = trace_time(); time != traces().usual_time() || marks().stamped() != 0)
                reserve_trace(segment_, time, writer_.worker.horizon(), writer_.worker.heap());
        }
        reserve_mark();
    }

    /// For a row that has just come or gone.
    void add(size_t row, Trace::Kind kind) const noexcept {
        add_mark(row, kind);
        if (leaves_traces()) [[unlikely]] {
            if (kind == Trace::went && traces().has(row, kind)) traces().remove(row, kind);  // it was revived
            traces().add({row, kind, trace_time()});
        }
        if constexpr (Layout::follows_versions) writer_.writes.ask_for_visit(Revisit::followers);
    }

    /// Drops a Trace that keeps an absent row for nobody. Such a row is cheaper to write anew.
    bool turns_into_gap(size_t row) const noexcept {
        return traces().has(row, Trace::went) && drop_trace(segment_, row, writer_.worker);
    }

    /// Brings back a row that has only gone, if it gets the payload that it had. Returns false if that needs an Undo.
    bool try_revive(size_t row, uint64_t payload) const {
        if (!leaves_traces() || !can_revive(segment_, row, payload, writer_)) return false;
        reserve_mark();
        segment_.set_absent(row, false);
        add_mark(row, Trace::came);
        return true;
    }

private:
    Marks& marks() const noexcept { return segment_.versions().marks(); }
    Traces& traces() const noexcept { return segment_.versions().traces(); }

    /// The rows of a layout that follows their versions are visited after each commit anyway.
    bool leaves_traces() const noexcept {
        return !Layout::follows_versions && writer_.writes.traced_since() != Timestamp::origin;
    }

    /// Any time from its list's up to its snapshot will do.
    Timestamp trace_time() const noexcept {
        const Timestamp since = writer_.writes.traced_since();
        const Timestamp usual = traces().usual_time();
        return usual <= writer_.viewpoint.time ? std::max(since, usual) : since;
    }

    void reserve_mark() const {
        if (marks().full()) [[unlikely]]
            make_room_for_mark(segment_, layout_, writer_.worker);
    }

    void add_mark(size_t row, Trace::Kind kind) const noexcept {
        marks().add({writer_.viewpoint.own, row}, kind == Trace::came);
        segment_.leaf()->heat_up();
    }

    [[gnu::noinline]] static void make_room_for_mark(Block& segment, const Layout& layout, Worker& worker) {
        // Pruning many is paid for by the writes that it takes to fill a quarter of their room.
        Marks& marks = segment.versions().marks();
        const size_t before = marks.size();
        prune_marks(segment, layout, worker.horizon(), worker.heap());
        if (marks.full() || (marks.size() > Marks::in_line && 4 * marks.size() > 3 * before)) marks.grow(worker.heap());
    }

    [[gnu::noinline]] static void drop_few_marks(Block& segment, const Layout& layout, const Writer& writer) noexcept {
        Marks& marks = segment.versions().marks();
        if (marks.size() <= Marks::in_line && marks.last().stamp() != writer.viewpoint.own)
            prune_marks(segment, layout, writer.worker.horizon(), writer.worker.heap());
    }

    [[gnu::noinline]] static bool drop_trace(Block& segment, size_t row, Worker& worker) noexcept {
        Traces& traces = segment.versions().traces();
        if (traces.is_after(worker.horizon().oldest(), row, Trace::went)) return false;
        traces.prune(worker.horizon(), worker.heap());
        return segment.is_gap(row);
    }

    [[gnu::noinline]] static bool can_revive(const Block& segment, size_t row, uint64_t payload,
                                             const Writer& writer) noexcept {
        return segment.is_absent(row) && segment.payload(row) == payload &&
               segment.versions().can_mark_revival(row, writer.viewpoint.time, writer.writes.traced_since(),
                                                   writer.worker.horizon());
    }

    Block& segment_;
    const Layout& layout_;
    Writer& writer_;
};

}  // namespace teseo::detail
