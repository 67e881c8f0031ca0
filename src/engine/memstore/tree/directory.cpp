#include "engine/memstore/tree/directory.hpp"
#include "engine/base/geometry.hpp"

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

}  // namespace

void Directory::start(SegmentHeader& segment, Heap& heap) {
    Leaf* leaf = nullptr;
    try {
        const EpochGuard guard;
        leaf = Leaf::create(0, heap);
        leaf->splice({0, 0}, std::array{&segment});
        index_.put(Key::min(), *leaf, heap);
    } catch (...) {
        if (leaf != nullptr) leaf->dispose(heap);
        segment.dispose(heap);
        throw;
    }
    segment.set_leaf(leaf, 0);
    leaves_.unshared_elements()[0].store(leaf);
    leaf->latch().unlock();
}

void Directory::dispose(Heap& heap) noexcept {
    for (Racy<Leaf*>& pointer : leaves_.unshared_elements()) {
        Leaf* leaf = pointer.load();
        if (leaf == nullptr) continue;
        for (size_t at = 0; at < leaf->size(); ++at) leaf->segment(at)->dispose(heap);
        leaf->dispose(heap);
        pointer.store(nullptr);
    }
}

TESEO_FLATTEN Place Directory::search_from(Key key, Hint hint) const noexcept {
    const Leaf* leaf = leaf_of(hint);
    size_t at = position_of(hint);
    if (leaf != nullptr && leaf->high() < key) {
        // The leaf has split, or a hub goes on beyond it.
        at -= std::min(at, leaf->size());
        leaf = leaf->next();
        if (leaf != nullptr && leaf->high() < key) leaf = nullptr;
    }
    if (leaf == nullptr) return search_index(key);
    at = leaf->search(key, at);
    if (at == 0 && key < leaf->fence(0)) return search_index(key);
    return {leaf->segment(at), make_hint(*leaf, at)};
}

TESEO_FLATTEN Place Directory::search_in_run(Key key, Racy<Hint>& start) const noexcept {
    const Key lowest{key.first, 0};
    const Hint old = start.load();
    const Leaf* leaf = leaf_of(old);
    size_t at = position_of(old);
    if (leaf != nullptr && leaf->high() < lowest) {  // it has split
        at -= std::min(at, leaf->size());
        leaf = leaf->next();
    }
    if (leaf != nullptr && leaf->fence(at) <= lowest && lowest <= leaf->high()) {
        at = leaf->search_onward(lowest, at);
    } else {
        if (leaf == nullptr || !leaf->range().contains(lowest)) leaf = &indexed_leaf(lowest);
        at = leaf->search(lowest);
    }
    Hint hint = make_hint(*leaf, at);
    if (hint != old) start.store(hint);
    if (key < leaf->fence(at + 1) && key <= leaf->high()) return {leaf->segment(at), hint};

    // A hub. Where its first few segments cover about equal stretches, so may the rest.
    const Key one = leaf->fence(at + 1);
    const Key other = leaf->fence(at + Leaf::near - 1);
    if (one.first == key.first && other.first == key.first && one.second < other.second && other.second < key.second) {
        const double stretch = static_cast<double>(other.second - one.second) / (Leaf::near - 2);
        const double steps = std::min<double>(static_cast<double>(key.second - one.second) / stretch, Leaf::capacity);
        hint = make_hint(*leaf, std::min(at + 1 + static_cast<size_t>(steps), Leaf::capacity));
        leaf->prefetch_around(position_of(hint) - Leaf::near / 2);
    }
    return search_from(key, hint);
}

Place Directory::search_index(Key key) const noexcept {
    const Leaf& leaf = indexed_leaf(key);
    const size_t at = leaf.search(key);
    return {leaf.segment(at), make_hint(leaf, at)};
}

Place Directory::look_up(Key key) const noexcept {
    for (;;) {
        if (const Place place = search_index(key); place.segment->range().contains(key)) return place;
        static_cast<void>(indexed_leaf(key).latch().begin_read());  // it is being changed
    }
}

Place Directory::find_and_lock(Key key, Hint hint) const noexcept {
    for (Place place = find(key, hint);; place = find(key, place.hint)) {
        if (place.segment->latch().lock_if_current()) return place;
    }
}

/// A fence that is read while it changes may be any key, which serves as well.
std::vector<KeyRange> Directory::partition(size_t parts) const {
    std::vector<Key> fences;
    for (const Racy<Leaf*>& pointer : leaves()) {
        if (const Leaf* leaf = pointer.load()) fences.push_back(leaf->fence(0));
    }
    std::ranges::sort(fences, {}, &Key::number);
    std::vector<KeyRange> ranges{KeyRange::all()};
    for (size_t part = 1; part < parts && !fences.empty(); ++part) {
        const Key fence = fences[part * fences.size() / parts];
        if (fence <= ranges.back().low) continue;
        ranges.back().high = fence.previous();
        ranges.push_back({fence, Key::max()});
    }
    return ranges;
}

LockedLeaf Directory::lock_leaf(Key key, Leaf* guess) const noexcept {
    for (;; guess = nullptr) {
        Leaf& leaf = guess != nullptr ? *guess : indexed_leaf(key);
        if (!leaf.latch().lock_if_current()) continue;
        std::unique_lock lock(leaf.latch(), std::adopt_lock);
        if (leaf.range().contains(key)) return {leaf, std::move(lock)};
    }
}

void Directory::replace(Leaf& leaf, Interval positions, std::span<SegmentHeader* const> fresh, Heap& heap) noexcept {
    SegmentList list;
    const std::span<SegmentHeader* const> old = list_segments(leaf, positions, list);
    if (std::ranges::any_of(old, [](const SegmentHeader* one) { return one->has(SegmentHeader::known_empty); })) {
        for (SegmentHeader* segment : fresh) segment->set(SegmentHeader::known_empty, true);
    }
    // The old ones stay locked meanwhile, so none can pass for current once a fresh one has been written to.
    leaf.adopt(fresh, positions.begin);
    leaf.splice(positions, fresh);
    for (SegmentHeader* segment : old) {
        segment->latch().unlock_obsolete();
        heap.retire(*segment);
    }
}

void Directory::drop_tally(SegmentHeader& segment) const noexcept {
    const LockedLeaf locked = lock_leaf(segment.range().low, segment.leaf());
    const size_t at = locked.leaf.search(segment.range().low, segment.old_position());
    if (locked.leaf.segment(at) != &segment) return;
    const std::scoped_lock lock(segment.latch());
    locked.leaf.set_tally(at, Leaf::no_tally, Timestamp::origin);
    segment.set(SegmentHeader::tallied, false);
}

void Directory::split(Leaf& leaf, Heap& heap) {
    const std::scoped_lock lock(numbering_);
    while (first_free_ < leaves().size() && leaves()[first_free_].load() != nullptr) ++first_free_;
    if (first_free_ == leaves().size()) leaves_.grow(heap);
    Leaf& upper = *Leaf::create(first_free_, heap);

    SegmentList list;
    const Interval moved{leaf.size() / 2, leaf.size()};
    const std::span<SegmentHeader* const> segments = list_segments(leaf, moved, list);
    upper.splice({0, 0}, segments);
    upper.set_next(leaf.next());
    try {
        index_.put(upper.fence(0), upper, heap);
    } catch (...) {
        upper.dispose(heap);
        throw;
    }
    upper.adopt(segments, 0);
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
    const std::span<SegmentHeader* const> segments = list_segments(upper.leaf, {0, upper.leaf.size()}, list);
    const size_t at = lower.leaf.size();
    lower.leaf.splice({at, at}, segments);
    lower.leaf.adopt(segments, at);
    index_.erase(upper.leaf.fence(0), heap);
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
