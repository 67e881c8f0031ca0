#include "memstore/tree/directory.hpp"

#include <algorithm>
#include <array>

namespace teseo::detail {
namespace {

/// Leaves merge well below the size at which they split, so that they do not go back and forth.
constexpr size_t merged_leaf_limit = Leaf::capacity * 3 / 4;

using SegmentList = std::array<SegmentHeader*, Leaf::capacity>;

std::span<SegmentHeader* const> list_segments(const Leaf& leaf, Interval positions, SegmentList& list) noexcept {
    for (size_t i = 0; i < positions.size(); ++i) list[i] = leaf.segment(positions.begin + i);
    return std::span(list).first(positions.size());
}

bool has_fence(const Leaf& leaf, Interval positions, Key fence) noexcept {
    return leaf.fence(leaf.search(fence, positions.begin)) == fence;
}

}  // namespace

void Directory::start(SegmentHeader& segment, Heap& heap) {
    try {
        index_.put(Key::min(), segment, heap);
        Leaf* leaf = Leaf::create(0, heap);
        leaf->splice({0, 0}, std::array{&segment});
        leaves()[0].store(leaf);
        leaf->latch().unlock();
    } catch (...) {
        segment.dispose(heap);
        throw;
    }
}

void Directory::dispose(Heap& heap) noexcept {
    for (Racy<Leaf*>& pointer : leaves_.elements()) {
        Leaf* leaf = pointer.load();
        if (leaf == nullptr) continue;
        for (size_t at = 0; at < leaf->size(); ++at) leaf->segment(at)->dispose(heap);
        leaf->dispose(heap);
        pointer.store(nullptr);
    }
}

Place Directory::look_up(Key key) const noexcept {
    for (;;) {
        auto* segment = static_cast<SegmentHeader*>(index_.floor(key));
        detail::prefetch<6>(segment);
        if (segment->range().contains(key)) {
            const Leaf& leaf = *segment->leaf();
            leaf.prefetch_around(segment->old_position());
            return {segment, make_hint(leaf, leaf.search(key, segment->old_position()))};
        }
        // The index is in the middle of replace(), which holds this segment's latch until it is done.
        static_cast<void>(segment->latch().begin_read());
    }
}

Place Directory::find_and_lock(Key key, Hint hint) const noexcept {
    for (Place place = find(key, hint);; place = find(key, place.hint)) {
        if (place.segment->latch().lock_if_current()) return place;
    }
}

LockedLeaf Directory::lock_leaf(Key key, Leaf* guess) const noexcept {
    for (;; guess = nullptr) {
        Leaf& leaf = guess != nullptr ? *guess : *look_up(key).segment->leaf();
        if (!leaf.latch().lock_if_current()) continue;
        std::unique_lock lock(leaf.latch(), std::adopt_lock);
        if (leaf.range().contains(key)) return {leaf, std::move(lock)};
    }
}

void Directory::index_new_fences(const Leaf& leaf, Interval positions, std::span<SegmentHeader* const> fresh,
                                 Heap& heap) {
    const auto is_new = [&](const SegmentHeader* segment) { return !has_fence(leaf, positions, segment->range().low); };
    try {
        for (SegmentHeader* segment : fresh) {
            if (is_new(segment)) index_.put(segment->range().low, *segment, heap);
        }
    } catch (...) {
        for (SegmentHeader* segment : fresh) {
            if (is_new(segment)) index_.erase(segment->range().low, heap);
        }
        throw;
    }
}

void Directory::replace(Leaf& leaf, Interval positions, std::span<SegmentHeader* const> fresh, Heap& heap) {
    for (SegmentHeader* segment : fresh) segment->set_leaf(&leaf, positions.begin);
    // Only new keys can fail, so they come first. Whoever finds a fresh segment through them waits for its latch.
    index_new_fences(leaf, positions, fresh, heap);
    for (SegmentHeader* segment : fresh) {
        if (has_fence(leaf, positions, segment->range().low)) index_.put(segment->range().low, *segment, heap);
    }

    SegmentList list;
    const std::span<SegmentHeader* const> old = list_segments(leaf, positions, list);
    leaf.splice(positions, fresh);
    for (SegmentHeader* segment : old) {
        if (!has_fence(leaf, positions, segment->range().low)) index_.erase(segment->range().low, heap);
    }
    for (SegmentHeader* segment : fresh) segment->latch().unlock();
    for (SegmentHeader* segment : old) {
        segment->latch().unlock_obsolete();
        heap.retire(*segment);
    }
}

void Directory::split(Leaf& leaf, Heap& heap) {
    const std::scoped_lock lock(numbering_);
    while (first_free_ < leaves().size() && leaves()[first_free_].load() != nullptr) ++first_free_;
    if (first_free_ == leaves().size()) leaves_.grow(heap);
    Leaf& upper = *Leaf::create(first_free_, heap);

    SegmentList list;
    const Interval moved{leaf.size() / 2, leaf.size()};
    upper.splice({0, 0}, list_segments(leaf, moved, list));
    upper.inherit_versions(leaf);
    upper.set_next(leaf.next());
    leaves()[upper.number()].store(&upper);
    leaf.set_next(&upper);
    leaf.splice(moved, {});
    upper.heat_up();
    leaf.heat_up();
    upper.latch().unlock();
}

bool Directory::merge_with_next(Key key, Heap& heap) noexcept {
    const LockedLeaf lower = lock_leaf(key);
    if (lower.leaf.high() == Key::max() || lower.leaf.size() >= merged_leaf_limit) return false;
    LockedLeaf upper = lock_leaf(lower.leaf.high().next());
    if (lower.leaf.size() + upper.leaf.size() > merged_leaf_limit) return false;

    SegmentList list;
    lower.leaf.splice({lower.leaf.size(), lower.leaf.size()}, list_segments(upper.leaf, {0, upper.leaf.size()}, list));
    lower.leaf.inherit_versions(upper.leaf);
    lower.leaf.set_next(upper.leaf.next());
    lower.leaf.heat_up();
    {
        const std::scoped_lock lock(numbering_);
        leaves()[upper.leaf.number()].store(nullptr);
        first_free_ = std::min(first_free_, upper.leaf.number());
    }
    upper.lock.release()->unlock_obsolete();
    heap.retire(upper.leaf);
    return true;
}

}  // namespace teseo::detail
