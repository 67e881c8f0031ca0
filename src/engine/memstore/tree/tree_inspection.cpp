#include "engine/memstore/tree/tree_inspection.hpp"

#include <bit>
#include <mutex>
#include <optional>
#include <ostream>
#include <ranges>
#include <sstream>

#include "engine/base/invariant.hpp"
#include "engine/memstore/tree/layouts.hpp"

namespace teseo::detail {
namespace {

/// Calls `visit(leaf)` with the leaf locked, then `between()` with no latch held. Leaves that split or merge meanwhile
/// may be seen in part twice.
template <class Visit, class Between>
void for_each_locked_leaf(const Directory& directory, Visit visit, Between between) {
    for (std::optional<Key> next = Key::min(); next; between()) {
        const EpochGuard guard;
        const LockedLeaf locked = directory.lock_leaf(*next);
        visit(locked.leaf);
        next = locked.leaf.high() != Key::max() ? std::optional(locked.leaf.high().next()) : std::nullopt;
    }
}

template <class Layout, class Visit>
void for_each_locked_segment(const Leaf& leaf, Visit visit) {
    for (size_t at = 0; at < leaf.size(); ++at) {
        const auto& segment = static_cast<const Segment<typename Layout::Code>&>(*leaf.segment(at));
        verify(segment.latch().lock_if_current(), "a leaf holds no obsolete segment");
        const std::scoped_lock lock(std::adopt_lock, segment.latch());
        visit(segment, at);
    }
}

/// Calls `visit(key, row)` in key order for the rows of a locked segment that are not gaps.
template <class Layout, class Visit>
void for_each_row(const Segment<typename Layout::Code>& segment, const Layout& layout, Visit visit) {
    SegmentReader<Layout> reader(segment, layout);
    reader.choose_kept();
    reader.for_each(KeyRange::all(), [&](uint64_t first, Interval rows) {
        for (size_t row = rows.begin; row < rows.end; ++row)
            visit(Key{first, layout.decoder()(*segment.code_at(row))}, row);
    });
}

void check_marks(const SegmentHeader& segment) {
    const Marks& marks = segment.versions().marks();
    RowSet seen;
    marks.for_each([&](Mark mark) {
        const size_t row = mark.row();
        verify(row < segment.rows() && !seen.contains(row) && segment.versions().undo_of(row) == nullptr &&
                   segment.versions().cohort_of(row) == nullptr,
               "a mark belongs to one row, and is its only latest write");
        seen.insert(row);
        verify(marks.newest() == Timestamp::never || (mark.stamp().is_final() && mark.stamp().time() <= marks.newest()),
               "the marks know their latest write");
        verify(segment.is_absent(row) || marks.first_addition() <= row, "the marks know of an added row");
    });
}

void check_traces(const SegmentHeader& segment) {
    const Traces& traces = segment.versions().traces();
    TracedRows listed;
    traces.for_each_exception([&](Trace trace) {
        verify(traces.has(trace.row(), trace.kind()) && !listed[trace.kind()].contains(trace.row()),
               "an exception belongs to one trace, and is its only");
        listed[trace.kind()].insert(trace.row());
        verify(trace.time() <= traces.newest(), "the traces know their latest time");
    });
    const TracedRows rows = traces.rows();
    verify(rows[Trace::came].count(segment.rows(), max_rows) == 0, "a trace belongs to a row");
    rows[Trace::went].for_each([&](size_t row) {
        verify(traces.may_have_gone_rows() && row < segment.rows() && segment.versions().undo_of(row) == nullptr,
               "a row that went has no Undo");
    });
}

void check_versions(const SegmentHeader& segment) {
    check_marks(segment);
    check_traces(segment);
    if (segment.versions().undo_set() == nullptr) return;
    const auto covers = [newest = segment.versions().undo_set()->newest](Stamp stamp) {
        return newest == Timestamp::never || (stamp.is_final() && stamp.time() <= newest);
    };
    if (const CohortSet* cohorts = segment.versions().cohorts()) {
        for (const Cohort& cohort : cohorts->elements()) {
            verify(covers(cohort.stamp()), "an undo set knows its latest cohort");
            cohort.rows.load().for_each([&](size_t row) {
                verify(
                    row < segment.sorted_rows() && !segment.is_gap(row) && segment.versions().cohort_of(row) == &cohort,
                    "a row of a cohort is there, and in no other");
            });
        }
    }
    RowSet seen;
    for (const Undo& undo : segment.versions().undo_set()->elements()) {
        verify(undo.row() < segment.rows() && !seen.contains(undo.row()),
               "an Undo belongs to one row, and is its only");
        seen.insert(undo.row());
        verify(covers(undo.stamp()), "an undo set knows its latest write");
        if (undo.chain() == nullptr) continue;
        Timestamp later = undo.stamp().time();
        for (const OlderWrite& write : undo.chain()->elements() | std::views::reverse) {
            verify(write.time() < later, "an undo chain is ordered by time");
            later = write.time();
        }
    }
}

template <class Layout>
void check_rows(const Segment<typename Layout::Code>& segment, const Layout& layout) {
    verify(segment.start_of_run(segment.runs()) == segment.sorted_rows(), "the runs cover the sorted rows");
    for (size_t run = 0; run < segment.runs(); ++run) {
        verify(segment.start_of_run(run) < segment.start_of_run(run + 1), "no run is empty");
        verify(run == 0 || segment.first_of_run(run - 1) < segment.first_of_run(run), "runs ascend");
    }
    std::optional<Key> previous;
    for_each_row(segment, layout, [&](Key key, size_t row) {
        verify(!previous || *previous < key, "the keys of a segment ascend");
        verify(segment.range().contains(key), "a row lies between its segment's fences");
        verify(segment.find(key, *segment.code_at(row)) == row, "a row is found by its key");
        previous = key;
    });
}

void check_index(const Directory& directory) {
    const EpochGuard guard;
    directory.index().inspect([&](Key key, Retirable& value) {
        auto& leaf = static_cast<Leaf&>(value);
        verify(leaf.fence(0) == key, "the index maps a fence key to the leaf that starts there");
        // A leaf becomes obsolete only after the index has let go of it.
        verify(leaf.latch().begin_read() || directory.index().floor(key) != &leaf, "the index holds no obsolete leaf");
    });
}

std::ostream& operator<<(std::ostream& out, Key key) { return out << key.first << ':' << key.second; }

std::ostream& operator<<(std::ostream& out, const KeyRange& range) {
    out << '[' << range.low << ", ";
    return (range.high == Key::max() ? out << "end" : out << range.high) << ']';
}

void print_key(std::ostream& out, const EdgeLayout& /*layout*/, Key key) { out << key.first << " -> " << key.second; }
void print_key(std::ostream& out, const VertexLayout& /*layout*/, Key key) { out << "vertex " << key.second; }
void print_key(std::ostream& out, const TableLayout& /*layout*/, Key key) { out << "key " << key; }
void print_payload(std::ostream& out, const TableLayout& layout, uint64_t bits) {
    out << (layout.boxed ? "value at 0x" : "bits 0x") << std::hex << bits << std::dec;
}
void print_payload(std::ostream& out, const EdgeLayout& /*layout*/, uint64_t bits) {
    out << "weight " << std::bit_cast<double>(bits);
}
void print_payload(std::ostream& out, const VertexLayout& /*layout*/, uint64_t slot) { out << "slot " << slot; }

template <class Layout>
void print_row(std::ostream& out, const Layout& layout, Key key, const Segment<typename Layout::Code>& segment,
               size_t row) {
    const auto print_state = [&](RowState shown) {
        if (shown) {
            print_payload(out, layout, *shown);
        } else {
            out << "absent";
        }
    };
    const auto print_write = [&](Timestamp time, RowState before) {
        if (time == Timestamp::never) {
            out << "; before an open transaction: ";
        } else {
            out << "; before commit " << static_cast<uint64_t>(time) << ": ";
        }
        print_state(before);
    };
    print_key(out << "      ", layout, key);
    out << ": ";
    print_state(segment.state(row));
    if (const std::optional<Stamp> stamp = segment.versions().mark_of(row, segment.is_absent(row)))
        print_write(stamp->time(), segment.flipped_state(row));
    const Undo* undo = segment.versions().undo_of(row);
    if (undo != nullptr) print_write(undo->stamp().time(), undo->before());
    if (undo != nullptr && undo->chain() != nullptr) {
        for (const OlderWrite& write : undo->chain()->elements() | std::views::reverse) {
            print_write(write.time(), write.before());
        }
    }
    if (const Cohort* cohort = segment.versions().cohort_of(row)) print_write(cohort->stamp().time(), std::nullopt);
    for (const Trace::Kind kind : Trace::kinds) {
        if (const std::optional<Timestamp> time = segment.versions().traces().time_of(row, kind))
            out << (kind == Trace::came ? "; came" : "; went") << " at about commit " << static_cast<uint64_t>(*time);
    }
    out << '\n';
}

}  // namespace

template <class Layout>
int64_t TreeInspection<Layout>::check(const Tree<Layout>& tree, Viewpoint viewpoint, const Visit& visit) {
    const Directory& directory = tree.directory();
    check_index(directory);
    const auto check_leaf = [&](const Leaf& leaf) {
        verify(directory.leaves()[leaf.number()].load() == &leaf, "a leaf is found by its number");
        verify(directory.index().floor(leaf.high()) == &leaf, "the index leads to every leaf");
        for_each_locked_segment<Layout>(leaf, [&](const auto& segment, size_t at) {
            const Key high = at + 1 < leaf.size() ? leaf.fence(at + 1).previous() : leaf.high();
            verify(segment.range().low == leaf.fence(at) && segment.range().high == high && leaf.fence(at) <= high,
                   "the segments of a leaf cover its keys in order");
            verify(segment.leaf() == &leaf, "a segment knows its leaf");
            verify(leaf.tally(at) == Leaf::no_tally ||
                       (segment.has(SegmentHeader::tallied) && leaf.tally(at) == segment.present_rows()),
                   "a tally is the number of a segment's rows");
            check_versions(segment);
            check_rows(segment, tree.layout());
        });
    };
    for_each_locked_leaf(directory, check_leaf, [] {});

    int64_t count = 0;
    for (ScanPosition position{KeyRange::all()}; !position.done;) {
        const EpochGuard guard;
        tree.scan_rows(position, viewpoint, [&](uint64_t first, typename Layout::Code code, uint64_t payload) {
            visit(first, code, payload);
            ++count;
        });
    }
    return count;
}

template <class Layout>
void TreeInspection<Layout>::measure(const Tree<Layout>& tree, Statistics& statistics) {
    {
        const EpochGuard guard;
        statistics.memory_bytes += tree.journal().bytes();
    }
    const auto measure_leaf = [&](const Leaf& leaf) {
        ++statistics.leaves;
        for_each_locked_segment<Layout>(leaf, [&](const SegmentHeader& segment, size_t /*at*/) {
            ++statistics.segments;
            statistics.dense_segments += segment.is_dense() ? 1U : 0U;
            const Traces& traces = segment.versions().traces();
            for (const RowSet& rows : traces.rows()) statistics.versions += rows.count(0, max_rows);
            segment.versions().marks().for_each([&](Mark mark) {
                statistics.versions += traces.has(mark.row(), Trace::kind_for(segment.is_absent(mark.row()))) ? 0U : 1U;
            });
            statistics.memory_bytes += segment.versions().marks().heap_bytes() + traces.heap_bytes();
            if (segment.versions().undo_set() == nullptr) return;
            statistics.memory_bytes += segment.versions().undo_set()->bytes();
            if (const CohortSet* cohorts = segment.versions().cohorts()) {
                statistics.memory_bytes += cohorts->bytes();
                for (const Cohort& cohort : cohorts->elements())
                    statistics.versions += cohort.rows.load().count(0, max_rows);
            }
            for (const Undo& undo : segment.versions().undo_set()->elements()) {
                statistics.versions += undo.versions();
                statistics.memory_bytes += undo.chain() != nullptr ? undo.chain()->bytes() : 0;
            }
        });
    };
    for_each_locked_leaf(tree.directory(), measure_leaf, [] {});
    const EpochGuard guard;
    statistics.memory_bytes += tree.directory().index().inspect([](Key, Retirable&) {}).bytes;
}

template <class Layout>
void TreeInspection<Layout>::dump(const Tree<Layout>& tree, std::ostream& out) {
    RadixTree::Shape shape;
    {
        const EpochGuard guard;
        shape = tree.directory().index().inspect([](Key, Retirable&) {});
    }
    const auto [fences, n4, n16, n48, n256] = shape.items;
    out << "  index: " << fences << " fence keys under " << n4 << " N4, " << n16 << " N16, " << n48 << " N48, " << n256
        << " N256\n";

    std::ostringstream text;  // the user's stream may block or call back, so it is not written under a latch
    const auto print_leaf = [&](const Leaf& leaf) {
        text << "  leaf " << leaf.number() << ' ' << leaf.range() << '\n';
        for_each_locked_segment<Layout>(leaf, [&](const auto& segment, size_t at) {
            text << "    segment " << at << ' ' << segment.range() << (segment.is_dense() ? " dense, " : " sparse, ")
                 << segment.sorted_rows() << " sorted, " << segment.tail_rows() << " in the tail, "
                 << segment.gaps().count(0, max_rows) << " gaps\n";
            for_each_row(segment, tree.layout(),
                         [&](Key key, size_t row) { print_row(text, tree.layout(), key, segment, row); });
        });
    };
    for_each_locked_leaf(tree.directory(), print_leaf, [&] {
        out << text.view();
        text.str({});
    });
}

template struct TreeInspection<EdgeLayout>;
template struct TreeInspection<VertexLayout>;
template struct TreeInspection<TableLayout>;

}  // namespace teseo::detail
