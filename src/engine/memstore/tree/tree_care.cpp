#include "engine/memstore/tree/tree_care.hpp"

#include <mutex>
#include <optional>

#include "engine/base/crew.hpp"
#include "engine/memstore/tree/layouts.hpp"
#include "engine/mvcc/timeline.hpp"

namespace teseo::detail {
namespace {

/// Calls `visit(leaf)` in an EpochGuard of its own for each, so that what the visits retire is reused as they go.
template <class Visit>
void for_each_leaf(Directory& directory, Heap& heap, Visit visit) {
    for (size_t number = 0;; ++number) {
        if (heap.has_retired()) heap.reclaim();
        const EpochGuard guard;
        if (number >= directory.leaves().size()) return;
        if (Leaf* leaf = directory.leaves()[number].load()) visit(*leaf);
    }
}

/// Only maintenance merges leaves, so the leaf cannot be obsolete.
KeyRange range_of(const Leaf& leaf) noexcept {
    const std::scoped_lock lock(leaf.latch());
    return leaf.range();
}

template <class Layout>
Timestamp prune_range(Tree<Layout>& tree, KeyRange range, Worker& worker) noexcept {
    Timestamp newest = Timestamp::origin;
    tree.for_each_locked(range, Hint::none, [&](auto& segment) {
        newest = std::max(newest, prune_versions(segment, tree.layout(), worker.horizon(), true, worker.heap()));
    });
    return newest;
}

template <class Layout>
void tend_leaf(Tree<Layout>& tree, Leaf& leaf, bool quiet, Worker& worker) {
    const KeyRange range = range_of(leaf);
    leaf.newest_kept = prune_range(tree, range, worker);
    const size_t segments = leaf.size();
    try {
        Rebalancer<Layout>(tree.directory(), tree.layout(), worker).compact(range, quiet);
    } catch (...) {
        leaf.heat_up();
        throw;
    }
    if (leaf.size() <= segments / 2) leaf.heat_up();  // what neighbouring windows have left may fit together too
    while (tree.directory().merge_with_next(range.low, worker.heap())) {
    }
    if (range.low != Key::min()) tree.directory().merge_with_next(range.low.previous(), worker.heap());
}

}  // namespace

template <class Layout>
Leftover TreeCare<Layout>::tend(Tree<Layout>& tree, const Round& round) {
    const Horizon& horizon = round.worker.horizon();
    const auto record_commits = [&] { round.worker.timeline().record_commits(horizon.ceiling); };
    // With several changes for each segment, comparing the versions of all segments costs little more than a list.
    const auto most_listed = [&] {
        size_t segments = 0;
        for_each_leaf(tree.directory(), round.worker.heap(), [&](const Leaf& leaf) { segments += leaf.size(); });
        return 4 * segments;
    };
    Leftover leftover{false, tree.journal().tend(horizon, record_commits, most_listed)};
    for_each_leaf(tree.directory(), round.worker.heap(), [&](Leaf& leaf) {
        Heat heat = leaf.heat.load();
        const bool due = heat != Heat::cold || leaf.newest_kept > round.released;
        leftover |= {due, leaf.newest_kept};
        if (!due) return;
        if (heat != Heat::hot && round.gives_way && Crew::have_all_cores()) {
            leaf.heat.compare_exchange_strong(heat, Heat::warm);  // so that it stays due
            round.has_given_way = true;
            return;
        }
        // Cooled before the visit: a write that the visit misses has heated the leaf again.
        if (heat == Heat::hot) leaf.heat.store(Heat::warm);
        const bool quiet =
            heat == Heat::cold || (heat == Heat::warm && leaf.heat.compare_exchange_strong(heat, Heat::cold));
        // Sorting a segment that is being written to is wasted, and writers prune the segments that they touch.
        if (quiet || round.patrol) tend_leaf(tree, leaf, quiet, round.worker);
    });
    return leftover;
}

template <class Layout>
void TreeCare<Layout>::prune_all(Tree<Layout>& tree, Worker& worker,
                                 const std::function<void(const Segment<typename Layout::Code>&)>& visit) {
    // By key, not by leaf number, so that a split cannot move a segment past the sweep.
    for (std::optional<Key> next = Key::min(); next; worker.heap().reclaim()) {
        const EpochGuard guard;
        const KeyRange range{*next, tree.directory().lock_leaf(*next).leaf.high()};
        tree.for_each_locked(range, Hint::none, [&](auto& segment) {
            prune_versions(segment, tree.layout(), worker.horizon(), true, worker.heap());
            visit(segment);
        });
        next = range.high != Key::max() ? std::optional(range.high.next()) : std::nullopt;
    }
}

template <class Layout>
void TreeCare<Layout>::evacuate(Tree<Layout>& tree, Worker& worker) {
    for_each_leaf(tree.directory(), worker.heap(), [&](Leaf& leaf) {
        worker.heap().trim();  // or the blocks just left would be the next ones moved into
        Rebalancer<Layout>(tree.directory(), tree.layout(), worker).evacuate(range_of(leaf));
    });
}

template struct TreeCare<EdgeLayout>;
template struct TreeCare<VertexLayout>;
template struct TreeCare<TableLayout>;

}  // namespace teseo::detail
