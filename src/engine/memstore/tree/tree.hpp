#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>

#include "engine/base/scope.hpp"
#include "engine/memstore/tree/directory.hpp"
#include "engine/memstore/tree/empty_stretches.hpp"
#include "engine/memstore/tree/marking.hpp"
#include "engine/memstore/tree/rebalancer.hpp"
#include "engine/memstore/tree/segment.hpp"
#include "engine/memstore/tree/segment_reader.hpp"
#include "engine/memstore/tree/segment_versions.hpp"
#include "engine/mvcc/journal.hpp"
#include "engine/mvcc/worker.hpp"
#include "engine/mvcc/write_list.hpp"
#include "teseo/detail/base/callback.hpp"

namespace teseo::detail {

/// What a write asks of the row's state.
enum class Expect {
    anything,
    present,
    absent,
    absent_if_clean,  ///< absent; and the caller knows that it is, unless it has a version
};

enum class Outcome {
    written,
    unexpected,  ///< the row is not as expected
    conflict,    ///< its latest write is one that the transaction does not see
};

/// How a write has ended. If the row was as expected, what it has done; otherwise only the hint counts.
struct Written : RowChange {
    Outcome outcome;
};

/// What a read is after. The payload is one cache miss more.
enum class Wanted { presence, payload };

/// A row as one transaction sees it.
struct Sighting {
    RowState state;
    bool contested = false;  ///< writing it would be a conflict
};

/// The order in which a scan takes the segments. The rows of each ascend either way.
enum class Heading { up, down };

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
class Tree : Immovable {
public:
    using Code = Layout::Code;

    static constexpr Interval unknown_run{1, 0};

    /// A row to read or write, and a guess at its segment.
    struct Target {
        Key key;
        Code code;
        Place place;
        Interval run = unknown_run;  ///< Segment::rows_near() in that segment
    };

    Tree(Layout layout, Arenas& arenas, Heap& heap) : layout_(layout), arenas_(arenas) {
        directory_.start(*Segment<Code>::create(KeyRange::all(), Layout::widest, heap), heap);
    }
    ~Tree() {
        Heap heap(arenas_);
        for (const Racy<Leaf*>& pointer : directory_.unshared_leaves()) {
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
    /// Its bookmarks and shortcut are no part of what the tree holds.
    Journal& journal() const noexcept { return journal_; }
    EmptyStretches& empty_stretches() const noexcept { return empty_stretches_; }
    static Segment<Code>& segment_at(Place place) noexcept { return static_cast<Segment<Code>&>(*place.segment); }

    /// Finds the way to a row, and starts loading its segment.
    template <Intent intent = Intent::read>
    Target aim(Key key, Code code, Hint hint) const noexcept {
        const Place place = directory_.guess(key, hint);
        segment_at(place).template prefetch_pages<intent>();
        segment_at(place).template prefetch_head<intent>();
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
                const size_t row = segment.find(target.key, target.code);
                if (row == segment.no_row) return;
                sighting.contested = segment.is_contested(row, viewpoint);
                if (sighting.contested) [[unlikely]] {
                    sighting.state = segment.older_state(row, viewpoint);
                } else if (!segment.is_absent(row)) {
                    sighting.state = wanted == Wanted::payload ? segment.payload(row) : 0;
                }
            });
            if (current) return sighting;
        }
    }

    /// For a row that the viewpoint sees: whether a write that it does not see has removed it, if only for a while. A
    /// new payload is no removal, but may be taken for one while an old snapshot keeps the versions of an earlier
    /// removal.
    bool is_removed_by_another(const Target& target, Viewpoint viewpoint) const noexcept {
        const Segment<Code>& segment = segment_at(directory_.lock(target.key, target.place));
        const std::scoped_lock lock(std::adopt_lock, segment.latch());
        if (segment.versions().latest_write() <= viewpoint.time) return false;
        const size_t row = segment.find(target.key, target.code);
        const Undo* undo = segment.versions().undo_of(row);
        return segment.is_contested(row, viewpoint) && (segment.is_absent(row) || undo == nullptr || undo->came_back());
    }

    /// A row of a locked segment, as `viewpoint` sees it.
    static RowState state_for(const Segment<Code>& segment, size_t row, Viewpoint viewpoint) noexcept {
        return segment.is_contested(row, viewpoint) ? segment.older_state(row, viewpoint) : segment.state(row);
    }

    // These two leave it to the caller to list the write. Unless the outcome is `written`, and if anything throws, no
    // row has changed. Their function is called under the latch, when nothing else can fail.

    /// Gives the row the payload that `make()` returns. That of an edge may be asked for early, and more than once.
    template <class Make>
    [[gnu::always_inline]] Written put(Writer& writer, const Target& target, Expect expect, Make&& make) {
        for (Place place = target.place;;) {
            place = lock_for_writing(writer, target.key, place);
            Segment<Code>& segment = segment_at(place);
            std::unique_lock lock(segment.latch(), std::adopt_lock);
            const Marking<Layout> marking(segment, layout_, writer);
            const bool known_absent = expect == Expect::absent_if_clean && !segment.may_have_version_of(target.code);
            const size_t row = known_absent ? segment.no_row : find_row(segment, target);
            const bool fits = !Segment<Code>::has_weights || segment.format().holds(make());
            if (row != segment.no_row) {
                if (marking.turns_into_gap(row)) continue;
                if (Segment<Code>::has_weights && expect != Expect::present && marking.try_revive(row, make()))
                    return {{true, false, true, place.hint, 0}, Outcome::written};
                if (fits || outcome_of(writer, segment, row, expect) != Outcome::written)
                    return overwrite(writer, place, row, expect, [&] { return RowState(make()); });
            } else if (expect == Expect::present) {
                return refused(Outcome::unexpected, place);
            } else if (fits && segment.can_append()) [[likely]] {
                marking.reserve();
                marking.add(segment.append(target.key.first, target.code, make()), Trace::came);
                return {{true, false, true, place.hint, 0}, Outcome::written};
            }
            lock.unlock();
            Rebalancer<Layout>(directory_, layout_, writer.worker).make_room(segment, fits ? RowState() : make());
            place = directory_.find_again(target.key, place.hint);
        }
    }

    /// Removes the row, which is expected to be present, after calling `ahead()`.
    template <class Ahead>
    [[gnu::always_inline]] Written erase(Writer& writer, const Target& target, Ahead&& ahead) {
        const Place place = lock_for_writing(writer, target.key, target.place);
        const std::scoped_lock lock(std::adopt_lock, place.segment->latch());
        const size_t row = find_row(segment_at(place), target);
        return row != Segment<Code>::no_row ? erase_row(writer, place, row, ahead)
                                            : refused(Outcome::unexpected, place);
    }

    /// The same for a row that is no gap, in a segment from lock_for_writing().
    template <class Ahead>
    [[gnu::always_inline]] Written erase_row(Writer& writer, Place place, size_t row, Ahead&& ahead) {
        Segment<Code>& segment = segment_at(place);
        // A mark leaves the payload in place, where nobody would let go of a box.
        const Versions& versions = segment.versions();
        if (layout_.boxed || (!versions.empty() && !versions.can_mark_removal(row, segment.is_absent(row),
                                                                              writer.viewpoint.time))) [[unlikely]] {
            return overwrite(writer, place, row, Expect::present, [&] {
                ahead();
                return RowState();
            });
        }
        const Marking<Layout> marking(segment, layout_, writer);
        marking.reserve();
        ahead();
        segment.set_absent(row, true);
        marking.add(row, Trace::went);
        return {{true, true, false, place.hint, 0}, Outcome::written};
    }

    /// Locks the segment whose range has `key`, and drops the marks that earlier writers have left there.
    [[gnu::always_inline]] Place lock_for_writing(Writer& writer, Key key, Place guess) const noexcept {
        guess = directory_.lock(key, guess);
        if (guess.segment->has_notes()) [[unlikely]]
            guess = lock_without_notes(key, guess);
        Marks& marks = guess.segment->versions().marks();
        if (!marks.empty() && (Layout::follows_versions || !marks.drop_only(Timestamp::origin))) [[unlikely]]
            Marking<Layout>(segment_at(guess), layout_, writer).drop_old_marks();
        return guess;
    }

    /// Takes back the latest write to a row. `own_before` is the state before it, unless it was the transaction's
    /// first.
    void undo(const Target& target, bool first, RowState own_before, Heap& heap) noexcept {
        Segment<Code>& segment = segment_at(directory_.lock(target.key, target.place));
        const std::scoped_lock lock(std::adopt_lock, segment.latch());
        const size_t row = find_row(segment, target);
        segment.leaf()->heat_up();
        forget_emptiness(segment);
        if (layout_.boxed) Disposal{heap, true}(segment.state(row));
        first ? pop_version(segment, row, layout_, heap) : segment.set_state(row, own_before);
    }

    /// Stamps the committed writes in the segment that has `key`, and prunes there.
    [[gnu::always_inline]] void prune(Key key, Place guess, Pruning& pruning) noexcept {
        SegmentHeader& segment = *guess.segment;
        if (!Layout::follows_versions && segment.range().contains(key) && segment.versions().marks().size() == 1 &&
            segment.latch().try_lock()) {
            const bool done =
                segment.versions().undo_set() == nullptr && segment.versions().marks().drop_only(pruning.oldest());
            if (!done) prune_locked(segment_at(guess), pruning);
            segment.latch().unlock();
        } else if (!pruning.has_visited(this, key)) {
            find_and_prune(key, guess, pruning);
        }
    }

    /// Calls `visit(reader, range)` for the next segment of a scan that is not done. The reader has chosen the rows
    /// that `viewpoint` sees; if `payloads` is not null, theirs are in it.
    template <Heading heading = Heading::up, class Visit>
    void scan_segment(ScanPosition& position, Viewpoint viewpoint, Payloads* payloads, Visit&& visit) const {
        constexpr bool up = heading == Heading::up;
        for (;;) {
            const Place place = directory_.find(up ? position.rest.low : position.rest.high, position.hint);
            position.hint = place.hint;
            if (up && place.segment->range().high < position.rest.high) directory_.prefetch_onward(place.hint);
            SegmentReader<Layout> reader(segment_at(place), layout_);
            if (!reader.choose_visible(viewpoint, position.rest, payloads)) continue;
            visit(reader, position.rest);
            advance<heading>(position, place.segment->range());
            if (!position.done && reader.chose_none()) [[unlikely]]
                advance<heading>(position, empty_keys_around(*place.segment, viewpoint));
            return;
        }
    }

    /// Calls `visit(first, code, payload)` for the rows that `viewpoint` sees in the next segment of a scan.
    template <Heading heading = Heading::up, class Visit>
    void scan_rows(ScanPosition& position, Viewpoint viewpoint, Visit&& visit) const {
        Payloads payloads;
        scan_segment<heading>(position, viewpoint, &payloads,
                              [&](const SegmentReader<Layout>& reader, const KeyRange& range) {
                                  reader.for_each(range, [&](uint64_t first, Interval rows) {
                                      for (size_t row = rows.begin; const Code code : reader.codes(rows))
                                          visit(first, code, payloads[row++]);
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
            advance<Heading::up>(position, place.segment->range());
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

private:
    [[gnu::always_inline]] static size_t find_row(const Segment<Code>& segment, const Target& target) noexcept {
        const bool known = target.run.begin <= target.run.end && &segment == target.place.segment;
        return segment.find(target.key.first, target.code, known ? target.run : run_in(segment, target.key));
    }
    [[gnu::noinline]] static Interval run_in(const Segment<Code>& segment, Key key) noexcept {
        return segment.rows_near(key);
    }

    [[gnu::noinline]] void find_and_prune(Key key, Place guess, Pruning& pruning) noexcept {
        const Place place = directory_.confirm(key, guess);
        // That holds for its successor too, if it has been replaced.
        if (place.segment->versions().marks().newest() != Timestamp::never &&
            place.segment->versions().undo_set() == nullptr)
            return;
        Segment<Code>& segment = segment_at(directory_.lock(key, place));
        const std::scoped_lock lock(std::adopt_lock, segment.latch());
        prune_locked(segment, pruning);
    }

    [[gnu::noinline]] void prune_locked(Segment<Code>& segment, Pruning& pruning) noexcept {
        pruning.note_visit(this, segment.range());
        if (segment.versions().undo_set() != nullptr && segment.versions().undo_set()->newest == Timestamp::never)
            prune_undo_set(segment, layout_, pruning.horizon, false, pruning.heap);
        prune_marks(segment, layout_, pruning.horizon, pruning.heap);
    }

    static Written refused(Outcome outcome, Place place) noexcept {
        return {{false, false, false, place.hint, 0}, outcome};
    }

    /// For a locked segment that has notes.
    [[gnu::noinline]] Place lock_without_notes(Key key, Place place) const noexcept {
        while (place.segment->has(SegmentHeader::tallied)) {
            place.segment->latch().unlock();
            directory_.drop_tally(*place.segment);
            place = directory_.lock(key, place);
        }
        forget_emptiness(*place.segment);
        return place;
    }

    void forget_emptiness(SegmentHeader& locked) const noexcept {
        if (!locked.has(SegmentHeader::known_empty)) return;
        empty_stretches_.forget(locked.range());
        locked.set(SegmentHeader::known_empty, false);
    }

    /// For a segment in which the viewpoint has just seen no row: its keys, and as many on both sides as are known to
    /// have none either.
    [[gnu::noinline]] KeyRange empty_keys_around(SegmentHeader& segment, Viewpoint viewpoint) const noexcept {
        const KeyRange& keys = segment.range();
        std::optional<KeyRange> known = empty_stretches_.around(keys.low, viewpoint);
        if ((!known || known->high < keys.high) && segment.latch().lock_if_current()) {
            const std::scoped_lock lock(std::adopt_lock, segment.latch());
            const Timestamp newest = segment.present_rows() == 0 ? segment.versions().latest_write() : Timestamp::never;
            segment.set(SegmentHeader::known_empty, true);
            empty_stretches_.note(keys, newest <= viewpoint.time ? std::optional(newest) : std::nullopt, viewpoint);
            known = empty_stretches_.around(keys.low, viewpoint);
        }
        return known ? KeyRange{known->low, std::max(known->high, keys.high)} : keys;
    }

    /// How a write to a row that is no gap would end.
    [[gnu::noinline]] static Outcome outcome_of(const Writer& writer, const Segment<Code>& segment, size_t row,
                                                Expect expect) noexcept {
        if (segment.is_contested(row, writer.viewpoint)) return Outcome::conflict;
        const bool as_expected = expect == Expect::anything || segment.is_absent(row) != (expect == Expect::present);
        return as_expected ? Outcome::written : Outcome::unexpected;
    }

    /// Gives a row that is no gap the state that `make()` returns, with an Undo.
    template <class Make>
    [[gnu::noinline]] Written overwrite(Writer& writer, Place place, size_t row, Expect expect, Make make) {
        Segment<Code>& segment = segment_at(place);
        Heap& heap = writer.worker.heap();
        if (const Outcome outcome = outcome_of(writer, segment, row, expect); outcome != Outcome::written)
            return refused(outcome, place);
        const RowState before = segment.state(row);

        segment.leaf()->heat_up();
        writer.writes.ask_for_visit(Revisit::all);
        convert_to_undo(segment, row, writer.worker.horizon(), heap);
        Undo* undo = segment.versions().undo_of(row);
        const bool first = undo == nullptr || undo->stamp() != writer.viewpoint.own;
        if (first) reserve_version(segment.versions(), undo, writer.worker.horizon(), {heap, layout_.boxed});
        const RowState after = make();
        if (first) push_version(segment.versions(), row, undo, writer.viewpoint.own, before);
        if (!before) segment.versions().undo_of(row)->note_coming_back();
        segment.set_state(row, after);
        return {{first, before.has_value(), after.has_value(), place.hint, before.value_or(0)}, Outcome::written};
    }

    static void dispose_states(Segment<Code>& segment, Disposal disposal) noexcept {
        for (size_t row = 0; disposal.boxed && row < segment.rows(); ++row) disposal(segment.state(row));
        if (UndoSet* set = segment.versions().undo_set()) {
            for (Undo& undo : set->elements()) undo.dispose(disposal);
        }
    }

    template <Heading heading>
    static void advance(ScanPosition& position, const KeyRange& past) noexcept {
        KeyRange& rest = position.rest;
        position.done = heading == Heading::up ? rest.high <= past.high : past.low <= rest.low;
        if (position.done) return;
        if constexpr (heading == Heading::up) {
            rest.low = past.high.next();
        } else {
            rest.high = past.low.previous();
        }
    }

    const Layout layout_;
    Arenas& arenas_;
    Directory directory_;
    alignas(geometry::cache_line) mutable Journal journal_;
    mutable EmptyStretches empty_stretches_;
};

}  // namespace teseo::detail
