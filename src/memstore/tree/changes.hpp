#pragma once

#include <algorithm>
#include <mutex>
#include <optional>
#include <vector>

#include "memstore/tree/tree.hpp"

namespace teseo::detail {

/// Calls `visit(segment)`, with its latch held, for the segments with versions in the leaves that have changed since.
template <class Layout, class Visit>
void for_each_changed_segment(const Tree<Layout>& tree, Timestamp since, bool everywhere, Visit visit) {
    Leaf* guess = nullptr;
    for (std::optional<Key> next = Key::min(); next;) {
        const LockedLeaf locked = tree.directory().lock_leaf(*next, guess);
        const Leaf& leaf = locked.leaf;
        const size_t size = everywhere || leaf.newest_version() > since ? leaf.size() : 0;
        for (size_t at = 0; at < size; ++at) prefetch(leaf.segment(at));
        for (size_t at = 0; at < size; ++at) {
            auto& segment = static_cast<Segment<typename Layout::Code>&>(*leaf.segment(at));
            if (!segment.has_versions()) continue;
            const std::scoped_lock lock(segment.latch());
            visit(segment);
        }
        next = leaf.high() != Key::max() ? std::optional(leaf.high().next()) : std::nullopt;
        guess = leaf.next();
    }
}

/// The keys, ascending, whose state may differ between an open snapshot at `since` and the writer. The commits between
/// them must have been pruned, which is what marks their leaves. Needs an EpochGuard.
///
/// It takes a step for each leaf, one for each segment of the leaves that have changed, and one for each version in the
/// segments that have.
template <class Layout>
std::vector<Key> keys_written_since(const Tree<Layout>& tree, const Versioned& store, Timestamp since,
                                    const Writer& writer) {
    std::vector<Key> keys;
    writer.log.for_each_stretch([&](std::span<const Write> writes) {
        if (&writes.front().store() != &store) return;
        for (const Write& write : writes) keys.push_back(write.key());
    });
    const bool everywhere = writer.log.has_bulk();  // the log does not list those rows, and their leaves are not marked
    for_each_changed_segment(tree, since, everywhere, [&](const auto& segment) {
        for_each_unseen_row(segment, {since}, [&](size_t row) {
            keys.push_back({segment.first_of(row), tree.layout().decoder()(*segment.code_at(row))});
        });
    });
    // Reverts to one snapshot leave writes that cancel out, and each would go through those of all before it.
    if (Worker& worker = writer.worker; keys.size() >= geometry::prune_batch / 2 + worker.horizon().open.size()) {
        worker.refresh_horizon();
        for_each_changed_segment(tree, since, false, [&](auto& segment) {
            prune_versions(segment, tree.layout(), worker.horizon(), true, worker.heap());
        });
    }
    std::ranges::sort(keys, {}, &Key::number);
    keys.erase(std::ranges::unique(keys).begin(), keys.end());
    return keys;
}

}  // namespace teseo::detail
