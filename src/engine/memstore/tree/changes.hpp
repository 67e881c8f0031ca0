// What differs between two states of a tree. The journal mostly tells. Where it does not, because of a bulk write or
// because very much differs, the versions do: that takes a step for each segment. All of it needs an EpochGuard.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "engine/memstore/tree/tree.hpp"
#include "engine/mvcc/timeline.hpp"

namespace teseo::detail {

/// The states that some rows of a locked segment have for a viewpoint, as far as it takes to compare them with those
/// for another.
class StatesOf {
public:
    template <class Code>
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the payloads are set for those rows
    StatesOf(const Segment<Code>& segment, const RowSet& rows, Viewpoint viewpoint) noexcept
        : hidden_(segment.absent_rows()), may_differ_(segment.versions().undo_set() != nullptr) {
        if (may_differ_) rows.for_each([&](size_t row) { payloads_[row] = segment.payload(row); });
        segment.versions().rewind(viewpoint, hidden_, may_differ_ ? payloads_.data() : nullptr);
    }

    RowState operator()(size_t row) const noexcept {
        return hidden_.contains(row) ? std::nullopt : RowState(may_differ_ ? payloads_[row] : 0);
    }

private:
    RowSet hidden_;
    bool may_differ_;  // without an Undo, a row has one payload for all who see it
    Payloads payloads_;
};

/// Calls `visit(row, was_present, is_present)` for the rows of a locked segment that differ. `newer` must see all that
/// `older` does.
template <class Code, class Visit>
void compare_in(const Segment<Code>& segment, Viewpoint older, Viewpoint newer, Visit visit) {
    const Versions& versions = segment.versions();
    if (versions.undo_set() == nullptr && versions.traces().newest() <= older.time) {
        if (versions.marks().newest() <= older.time) return;
        versions.marks().prefetch_overflow(true);
        if (versions.marks().size() > 1) segment.prefetch_all_keys();
        versions.marks().for_each([&](Mark mark) {
            if (older.sees(mark.stamp()) || !newer.sees(mark.stamp())) return;
            visit(mark.row(), segment.is_absent(mark.row()), !segment.is_absent(mark.row()));
        });
        return;
    }
    RowSet rows;
    versions.for_each_unseen(older, [&](size_t row) { rows.insert(row); });
    if (rows.empty()) return;
    const StatesOf before(segment, rows, older);
    const StatesOf after(segment, rows, newer);
    rows.for_each([&](size_t row) {
        if (before(row) != after(row)) visit(row, before(row).has_value(), after(row).has_value());
    });
}

/// The same for a range of keys, with `visit(first, code, was_present, is_present)`.
template <class Layout, class Visit>
void compare_range(const Tree<Layout>& tree, KeyRange range, Viewpoint older, Viewpoint newer, Visit visit) {
    Key next = range.low;  // a segment may have been written anew meanwhile, with rows that have been compared
    tree.for_each_locked(range, Hint::none, [&](const auto& segment) {
        const KeyRange rest{std::exchange(next, segment.range().high.next()), range.high};
        const bool is_whole = rest.low <= segment.range().low && segment.range().high <= rest.high;
        compare_in(segment, older, newer, [&](size_t row, bool was_present, bool is_present) {
            const uint64_t first = segment.first_of(row);
            const auto code = *segment.code_at(row);
            if (is_whole || rest.contains({first, tree.layout().decoder()(code)}))
                visit(first, code, was_present, is_present);
        });
    });
}

/// The same for all keys, as the journal would list them.
template <class Layout>
std::vector<NetChange> compare_versions(const Tree<Layout>& tree, Viewpoint older, Viewpoint newer) {
    std::vector<NetChange> changes;
    compare_range(tree, KeyRange::all(), older, newer, [&](uint64_t first, auto code, bool was, bool is) {
        const Key key{first, tree.layout().decoder()(code)};
        if (!tree.journal().ignores_direction() || key.first < key.second) changes.push_back({key, was, is});
    });
    return changes;
}

/// What comparing the versions of a whole tree would come to, by a sample of its segments.
struct ComparisonSize {
    size_t segments = 0;
    size_t changed_rows = 0;
};

template <class Layout>
ComparisonSize estimate_comparison(const Tree<Layout>& tree, Viewpoint older, Viewpoint newer) {
    ComparisonSize size;
    tree.directory().sample(256, [&](const SegmentHeader& sampled, size_t segments) {
        size.segments += segments;
        const Key key = sampled.range().low;
        tree.for_each_locked({key, key}, Hint::none, [&](const auto& segment) {
            compare_in(segment, older, newer, [&](size_t, bool, bool) { size.changed_rows += segments; });
        });
    });
    return size;
}

/// The changes, in no order, that lead from one open snapshot to another. Either may be the older.
template <class Layout>
std::vector<NetChange> changes_between(const Tree<Layout>& tree, Timestamp from, Timestamp to,
                                       const Timeline& timeline) {
    timeline.record_commits(std::max(from, to));
    if (std::optional<std::vector<NetChange>> known = tree.journal().changes(from, to)) return std::move(*known);
    std::vector<NetChange> changes = compare_versions(tree, {std::min(from, to)}, {std::max(from, to)});
    if (to < from) {
        for (NetChange& change : changes) std::swap(change.was_present, change.is_present);
    }
    return changes;
}

/// The same, ascending.
template <class Layout>
std::vector<NetChange> sorted_changes(const Tree<Layout>& tree, Timestamp from, Timestamp to,
                                      const Timeline& timeline) {
    std::vector<NetChange> changes = changes_between(tree, from, to, timeline);
    std::ranges::sort(changes, {}, [](const NetChange& change) { return change.key.number(); });
    return changes;
}

/// Calls `visit(changes)` for the commits between two open snapshots. Some of them may come as one.
template <class Layout, class Visit>
void for_each_commit(const Tree<Layout>& tree, Timestamp older, Timestamp newer, const Timeline& timeline,
                     Visit visit) {
    timeline.record_commits(newer);
    const auto writes = tree.journal().writes(older, newer);
    if (!writes) {
        visit(compare_versions(tree, {older}, {newer}));
        return;
    }
    std::vector<NetChange> changes;
    for (auto next = writes->begin(); next != writes->end(); changes.clear()) {
        for (const Timestamp time = next->first; next != writes->end() && next->first == time; ++next)
            changes.push_back(next->second);
        combine(changes);
        visit(changes);
    }
}

/// The keys, ascending, that have another state for the writer than for an open snapshot at `since`, as
/// `differs(key)` tells.
template <class Layout, class Differs>
std::vector<Key> keys_changed_since(const Tree<Layout>& tree, Timestamp since, const Writer& writer, Differs differs) {
    const auto sort = [](std::vector<Key>& keys) {
        std::ranges::sort(keys, {}, &Key::number);
        keys.erase(std::ranges::unique(keys).begin(), keys.end());
    };
    Journal& journal = tree.journal();
    writer.worker.timeline().record_commits(writer.viewpoint.time);
    const std::optional<std::vector<NetChange>> own = journal.changes_of(writer.writes);
    std::optional<std::vector<Key>> keys = own ? journal.keys(since, writer.viewpoint.time) : std::nullopt;
    if (!keys) {
        keys.emplace();
        for (const NetChange& change : compare_versions(tree, {since}, writer.viewpoint)) keys->push_back(change.key);
        sort(*keys);
        return std::move(*keys);
    }

    for (const NetChange& change : *own) keys->push_back(change.key);
    sort(*keys);
    std::erase_if(*keys, [&](Key key) { return !differs(key); });
    std::vector<Key> before_own_writes = *keys;
    for (const NetChange& change : *own) before_own_writes.push_back(change.key);
    journal.set_shortcut(since, writer.viewpoint.time, std::move(before_own_writes));
    return std::move(*keys);
}

}  // namespace teseo::detail
