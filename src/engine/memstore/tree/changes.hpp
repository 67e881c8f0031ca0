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

/// The states that some rows of a locked segment have for a viewpoint.
class StatesOf {
public:
    template <class Code>
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the payloads are set for those rows
    StatesOf(const Segment<Code>& segment, const RowSet& rows, Viewpoint viewpoint) noexcept
        : hidden_(segment.absent_rows()) {
        rows.for_each([&](size_t row) { payloads_[row] = segment.payload(row); });
        segment.versions().rewind(viewpoint, hidden_, payloads_.data());
    }

    RowState operator()(size_t row) const noexcept {
        return hidden_.contains(row) ? std::nullopt : RowState(payloads_[row]);
    }

private:
    RowSet hidden_;
    Payloads payloads_;
};

/// From the versions. `newer` must see all that `older` does.
template <class Layout>
std::vector<NetChange> compare_versions(const Tree<Layout>& tree, Viewpoint older, Viewpoint newer) {
    std::vector<NetChange> changes;
    Key next = Key::min();  // a segment may have been written anew meanwhile, with rows that have been compared
    tree.for_each_locked(KeyRange::all(), Hint::none, [&](const auto& segment) {
        RowSet rows;
        segment.versions().for_each_unseen(older, [&](size_t row) { rows.insert(row); });
        const Key first = std::exchange(next, segment.range().high.next());
        if (rows.empty()) return;
        const StatesOf before(segment, rows, older);
        const StatesOf after(segment, rows, newer);
        rows.for_each([&](size_t row) {
            if (before(row) == after(row)) return;
            const Key key{segment.first_of(row), tree.layout().decoder()(*segment.code_at(row))};
            if (first <= key && (!tree.journal().ignores_direction() || key.first < key.second))
                changes.push_back({key, before(row).has_value(), after(row).has_value()});
        });
    });
    return changes;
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
