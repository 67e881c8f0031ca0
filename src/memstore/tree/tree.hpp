#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>

#include "memstore/tree/directory.hpp"
#include "memstore/tree/rebalancer.hpp"
#include "memstore/tree/segment.hpp"
#include "memstore/tree/segment_reader.hpp"
#include "memstore/tree/segment_versions.hpp"
#include "mvcc/worker.hpp"
#include "mvcc/write_log.hpp"
#include "teseo/detail/base/callback.hpp"

namespace teseo::detail {

/// A transaction in the middle of a write. It holds the worker's latch and an EpochGuard.
struct Writer {
    Viewpoint viewpoint;
    WriteLog& log;
    Worker& worker;
};

/// What a write asks of the row's state.
enum class Expect {
    anything,
    present,
    absent,
    absent_if_clean,  ///< absent; and the caller knows that it is, unless another transaction is writing it
};

enum class Outcome {
    written,
    unexpected,  ///< the row is not as expected
    conflict,    ///< its latest write is one that the transaction does not see
};

/// What a read is after. The payload is one cache miss more.
enum class Wanted { presence, payload };

/// A row as one transaction sees it.
struct Sighting {
    RowState state;
    bool contested = false;  ///< writing it would be a conflict
};

/// How far a scan has come. It holds no pointer, so it stays valid while a callback runs.
struct ScanPosition {
    KeyRange rest;
    Hint hint = Hint::none;
    bool done = false;
};

/// A fat B+tree of versioned rows. Thread-safe; every call needs an EpochGuard.
///
/// A thread holds one segment's latch at a time, unless it holds the leaf's, so there is no deadlock.
template <class Layout>
class Tree final : public Versioned {
public:
    using Code = Layout::Code;

    /// A row to read or write, and a guess at its segment.
    struct Target {
        Key key;
        Code code;
        Place place;
    };

    Tree(Layout layout, Arenas& arenas, Heap& heap) : layout_(layout), arenas_(arenas) {
        directory_.start(*Segment<Code>::create(KeyRange::all(), 0, 0, heap), heap);
    }
    Tree(const Tree&) = delete;
    Tree& operator=(const Tree&) = delete;
    ~Tree() {
        Heap heap(arenas_);
        for (const Racy<Leaf*>& pointer : directory_.leaves()) {
            const Leaf* leaf = pointer.load();
            for (size_t at = 0; leaf != nullptr && at < leaf->size(); ++at) {
                dispose_states(static_cast<Segment<Code>&>(*leaf->segment(at)), {heap, layout_.boxed});
            }
        }
        directory_.dispose(heap);
    }

    const Layout& layout() const noexcept { return layout_; }
    const Directory& directory() const noexcept { return directory_; }
    Directory& directory() noexcept { return directory_; }
    static Segment<Code>& segment_at(Place place) noexcept { return static_cast<Segment<Code>&>(*place.segment); }

    /// Finds the way to a row, and starts loading its segment.
    template <Intent intent = Intent::read>
    Target aim(Key key, Code code, Hint hint) const noexcept {
        const Place place = directory_.guess(key, hint);
        segment_at(place).template prefetch_pages<intent>();
        segment_at(place).prefetch_head();
        return {key, code, place};
    }

    template <Wanted wanted = Wanted::payload>
    Sighting read(const Target& target, Viewpoint viewpoint) const noexcept {
        for (Place place = directory_.confirm(target.key, target.place);;
             place = directory_.find(target.key, place.hint)) {
            const Segment<Code>& segment = segment_at(place);
            Sighting sighting;
            const bool current = segment.latch().read([&] {
                sighting = {};
                const size_t row = segment.find(target.key.first, target.code);
                if (row == segment.no_row) return;
                sighting.contested = segment.came_later(row, viewpoint);
                if (sighting.contested) return;
                const Undo* undo = segment.undo_of(row);
                sighting.contested = undo != nullptr && !viewpoint.sees(undo->stamp());
                if (sighting.contested) {
                    sighting.state = undo->state_at(viewpoint.time);
                } else if (!segment.is_absent(row)) {
                    sighting.state = wanted == Wanted::payload ? segment.payload_at(row)->load() : 0;
                }
            });
            if (current) return sighting;
        }
    }

    /// Gives the row the state that `make()` returns. That is called under the latch, when nothing else can fail.
    /// Unless the outcome is `written`, and if anything throws, no row has changed.
    template <class Make>
    Outcome write(Writer& writer, const Target& target, Expect expect, Make&& make) {
        Heap& heap = writer.worker.heap();
        writer.log.reserve(heap);
        for (Place place = target.place;; place = directory_.guess(target.key, place.hint)) {
            place = directory_.lock(target.key, place);
            Segment<Code>& segment = segment_at(place);
            std::unique_lock lock(segment.latch(), std::adopt_lock);

            const bool known_absent = expect == Expect::absent_if_clean && segment.undo_set() == nullptr;
            size_t row = known_absent ? segment.no_row : segment.find(target.key.first, target.code);
            const bool is_new = row == segment.no_row;
            Undo* undo = is_new ? nullptr : segment.undo_of(row);
            if (undo != nullptr && !writer.viewpoint.sees(undo->stamp())) return Outcome::conflict;
            if (!is_new && segment.came_later(row, writer.viewpoint)) return Outcome::conflict;
            const RowState before = is_new ? std::nullopt : segment.state(row);
            if (expect != Expect::anything && before.has_value() != (expect == Expect::present))
                return Outcome::unexpected;
            if (is_new && !segment.can_append()) [[unlikely]] {
                lock.unlock();
                Rebalancer<Layout>(directory_, layout_, writer.worker).make_room(segment);
                continue;
            }

            segment.leaf()->heat_up();
            const bool first = undo == nullptr || !undo->stamp().is_of(writer.viewpoint.own);
            if (first) reserve_version(segment, undo, writer.worker.horizon(), {heap, layout_.boxed});
            const RowState after = make();
            if (is_new) row = segment.append(target.key.first, target.code);
            if (first) push_version(segment, row, undo, Stamp(writer.log.commit_time()), before);
            segment.set_state(row, after);
            writer.log.push({this, target.key, static_cast<uint64_t>(target.code), before.value_or(0), place.hint,
                             before.has_value(), first});
            return Outcome::written;
        }
    }

    /// Calls `visit(reader, range)` for the next segment of a scan that is not done. The reader has chosen the rows
    /// that `viewpoint` sees; if `payloads` is not null, theirs are in it.
    template <class Visit>
    void scan_segment(ScanPosition& position, Viewpoint viewpoint, Payloads* payloads, Visit&& visit) const {
        for (;;) {
            const Place place = directory_.find(position.rest.low, position.hint);
            position.hint = place.hint;
            if (place.segment->range().high < position.rest.high) directory_.prefetch_onward(place.hint);
            SegmentReader<Layout> reader(segment_at(place), layout_);
            if (!reader.choose_visible(viewpoint, position.rest, payloads)) continue;
            visit(reader, position.rest);
            advance(position, *place.segment);
            return;
        }
    }

    /// Calls `visit(first, code, payload)` for the rows that `viewpoint` sees in the next segment of a scan.
    template <class Visit>
    void scan_rows(ScanPosition& position, Viewpoint viewpoint, Visit&& visit) const {
        Payloads payloads;
        scan_segment(position, viewpoint, &payloads, [&](const SegmentReader<Layout>& reader, const KeyRange& range) {
            reader.for_each(range, [&](uint64_t first, Interval rows) {
                for (size_t row = rows.begin; const Code code : reader.codes(rows)) visit(first, code, payloads[row++]);
            });
        });
    }

    /// Calls `visit(segment)`, with the latch held, for each segment that overlaps `range`, until it returns false. It
    /// may also return void.
    template <class Visit>
    void for_each_locked(KeyRange range, Hint hint, Visit&& visit) const {
        for (ScanPosition position{range, hint}; !position.done;) {
            const Place place = directory_.lock(position.rest.low, directory_.guess(position.rest.low, position.hint));
            const std::scoped_lock lock(std::adopt_lock, place.segment->latch());
            position.hint = place.hint;
            if (place.segment->range().high < range.high) directory_.prefetch_onward(place.hint);
            if (!call<Visit, Segment<Code>&>(visit, segment_at(place))) return;
            advance(position, *place.segment);
        }
    }

    /// The segment that a scan probably reaches after the one that it is visiting, or null. For prefetching.
    const Segment<Code>* upcoming(const ScanPosition& position, const SegmentHeader& visited) const noexcept {
        const bool goes_on = visited.range().high < position.rest.high;
        return goes_on ? static_cast<const Segment<Code>*>(directory_.peek(position.hint, 1)) : nullptr;
    }

    /// How many rows in `range` the viewpoint sees.
    size_t count(KeyRange range, Hint hint, Viewpoint viewpoint) const noexcept {
        size_t rows = 0;
        for (ScanPosition position{range, hint}; !position.done;) {
            scan_segment(position, viewpoint, nullptr, [&](const SegmentReader<Layout>& reader, const KeyRange& rest) {
                rows += reader.count(rest);
            });
        }
        return rows;
    }

    void undo(const Write& write, Heap& heap) noexcept override {
        Segment<Code>& segment = segment_at(directory_.lock(write.key, directory_.revisit(write.key, write.hint)));
        const std::scoped_lock lock(std::adopt_lock, segment.latch());
        const size_t row = segment.find(write.key.first, static_cast<Code>(write.code));
        segment.leaf()->heat_up();
        Disposal{heap, layout_.boxed}(segment.state(row));
        segment.set_state(row, write.before());
        if (write.first) pop_version(segment, row, layout_, heap);
    }

    void prefetch(const Write& write) const noexcept override {
        if (const SegmentHeader* segment = directory_.peek(write.hint, 0)) detail::prefetch<2, Intent::write>(segment);
    }

    void prune(const Write& write, Pruning& pruning) noexcept override {
        if (!write.first) {
            // The state before is the transaction's own, which only its log has held.
            Disposal{pruning.heap, layout_.boxed}(write.before());
            return;
        }
        if (pruning.has_visited(write)) return;
        const Place place = directory_.revisit(write.key, write.hint);
        if (place.segment->undo_set() == nullptr) return;
        Segment<Code>& segment = segment_at(directory_.lock(write.key, place));
        const std::scoped_lock lock(std::adopt_lock, segment.latch());
        if (const UndoSet* set = segment.undo_set(); set != nullptr && set->newest == Timestamp::never) {
            prune_versions(segment, layout_, pruning.horizon, false, pruning.heap);
        }
        pruning.note_visit(write, segment.range());
    }

private:
    static void dispose_states(Segment<Code>& segment, Disposal disposal) noexcept {
        for (size_t row = 0; disposal.boxed && row < segment.rows(); ++row) disposal(segment.state(row));
        if (UndoSet* set = segment.undo_set()) {
            for (Undo& undo : set->elements()) undo.dispose(disposal);
        }
    }

    static void advance(ScanPosition& position, const SegmentHeader& past) noexcept {
        position.done = position.rest.high <= past.range().high;
        if (!position.done) position.rest.low = past.range().high.next();
    }

    const Layout layout_;
    Arenas& arenas_;
    Directory directory_;
};

}  // namespace teseo::detail
