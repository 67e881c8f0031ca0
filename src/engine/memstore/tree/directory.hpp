#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "engine/base/heap.hpp"
#include "engine/base/pipeline.hpp"
#include "engine/base/shared_array.hpp"
#include "engine/index/radix_tree.hpp"
#include "engine/memstore/tree/leaf.hpp"
#include "engine/memstore/tree/segment.hpp"
#include "engine/mvcc/write_list.hpp"

namespace teseo::detail {

/// A segment, and a hint that leads back to it.
struct Place {
    SegmentHeader* segment;
    Hint hint;
};

/// A leaf whose latch is held. While it is, the leaf's segments are current, and stay where they are.
struct LockedLeaf {
    Leaf& leaf;
    std::unique_lock<Latch> lock;
};

/// The upper part of a fat B+tree: its leaves, and the index from their first fence keys to them. The segments' ranges
/// cover all keys. Thread-safe; every call needs an EpochGuard.
///
/// There are two ways to a segment. A hint names a leaf and a position in it, and spares most look-ups the index.
class Directory {
public:
    /// Takes the first segment, which covers all keys, whether or not it throws.
    void start(SegmentHeader& segment, Heap& heap);
    /// Frees all leaves and segments at once, but no undo chain.
    void dispose(Heap& heap) noexcept;

    /// Probably the segment for `key`. This does not touch the segment, so it can be prefetched.
    [[gnu::always_inline]] Place guess(Key key, Hint hint) const noexcept {
        const Leaf* leaf = leaf_of(hint);
        const size_t from = position_of(hint);
        const size_t at = leaf != nullptr ? leaf->search_near(key, from) : 0;
        if (leaf == nullptr || !is_sure(*leaf, key, from, at)) return search_from(key, hint);
        return {leaf->segment(at), moved(hint, at - from)};
    }

    /// The same, where `start` is the way to the first key with that first half. Keeps it near enough.
    [[gnu::always_inline]] Place guess_in_run(Key key, Racy<Hint>& start) const noexcept {
        const Hint hint = start.load();
        const Leaf* leaf = leaf_of(hint);
        const size_t from = position_of(hint);
        const size_t at = leaf != nullptr ? leaf->search_near(key, from) : 0;
        if (leaf == nullptr || !is_sure(*leaf, key, from, at)) return search_in_run(key, start);
        const Hint found = moved(hint, at - from);
        if (at != from && leaf->fence(from + 1).first < key.first) {
            // Of a vertex that has several segments, the first may be any of these. It is written to soon again.
            start.store(leaf->fence(at).first < key.first ? found : moved(hint, 1));
        }
        return {leaf->segment(at), found};
    }

    /// Gives each of a few targets a guess as its `place`, for its `key`, with no hint to go by. The searches in their
    /// leaves take their steps in turns.
    template <class Target>
    void guess_each(std::span<Target> targets) const noexcept {
        struct Search {
            const Leaf* leaf;
            size_t low;
            size_t width;
        };
        in_groups<Search>(targets.size(), [&](size_t begin, std::span<Search> searches) {
            for (size_t at = 0; at < searches.size(); ++at) searches[at].leaf = &indexed_leaf(targets[begin + at].key);
            for (Search& search : searches) search = {search.leaf, 0, search.leaf->size()};
            for (size_t widest = Leaf::capacity; widest > 1; widest -= widest / 2) {
                for (size_t at = 0; at < searches.size(); ++at) {
                    auto& [leaf, low, width] = searches[at];
                    low += leaf->fence(low + width / 2) <= targets[begin + at].key ? width / 2 : 0;
                    width -= width / 2;
                }
            }
            for (size_t at = 0; const auto& [leaf, low, width] : searches)
                targets[begin + at++].place = {leaf->segment(low), make_hint(*leaf, low)};
        });
    }

    /// The segment whose range has `key`. It may be obsolete by the time its latch is looked at.
    Place confirm(Key key, Place guess) const noexcept {
        return guess.segment->range().contains(key) ? guess : look_up(key);
    }
    Place find(Key key, Hint hint) const noexcept { return confirm(key, guess(key, hint)); }
    /// The same, for a path that is seldom taken.
    [[gnu::noinline]] Place find_again(Key key, Hint hint) const noexcept { return find(key, hint); }

    /// As confirm(), but locks the segment, which is then current.
    Place lock(Key key, Place guess) const noexcept {
        const bool right = guess.segment->range().contains(key) && guess.segment->latch().try_lock();
        return right ? guess : find_and_lock(key, guess.hint);
    }

    [[gnu::always_inline]] void prefetch(Hint hint) const noexcept {
        if (const Leaf* leaf = leaf_of(hint)) leaf->prefetch_around(position_of(hint));
    }

    /// The segment that lies `distance` after the hinted one in the same leaf, or null.
    SegmentHeader* peek(Hint hint, size_t distance) const noexcept {
        const Leaf* leaf = leaf_of(hint);
        const size_t at = position_of(hint) + distance;
        return leaf != nullptr && at < leaf->size() ? leaf->segment(at) : nullptr;
    }

    /// A guess, from 0 to 4, at the logarithm of how many segments hold the rows with `first`, from the hinted one on.
    unsigned spread(Hint hint, uint64_t first) const noexcept {
        const Leaf* leaf = leaf_of(hint);
        if (leaf == nullptr) return 0;
        const size_t last = leaf->size() - 1;
        unsigned steps = 0;
        for (size_t distance = 1; distance <= 8; distance *= 2) {
            steps += leaf->fence(std::min(position_of(hint) + distance, last)).first == first ? 1U : 0U;
        }
        return steps;
    }

    /// For a scan that is at the hinted segment: now and then, starts loading the headers of those that come soon. A
    /// prefetch stalls for its TLB miss, but the misses of several overlap.
    void prefetch_onward(Hint hint) const noexcept {
        constexpr size_t step = 8;
        if (position_of(hint) % step != 0) return;
        for (size_t distance = position_of(hint) == 0 ? 1 : 2; distance < 2 + step; ++distance) {
            const auto* block = reinterpret_cast<const std::byte*>(peek(hint, distance));
            if (block == nullptr) return;
            detail::prefetch<3>(block);
            detail::prefetch(block + geometry::segment_bytes - 1);  // for the second page that a block may reach into
        }
    }

    /// The leaf whose range has `key`. It tries `guess` first.
    LockedLeaf lock_leaf(Key key, Leaf* guess = nullptr) const noexcept;

    /// Puts `fresh` in the place of the segments at `positions`, which cover the same keys. Those and the leaf
    /// are locked. Afterwards the old ones are retired.
    static void replace(Leaf& leaf, Interval positions, std::span<SegmentHeader* const> fresh, Heap& heap) noexcept;

    /// Takes back the tally of a segment, unless that has been replaced. The caller holds no latch.
    [[gnu::noinline]] void drop_tally(SegmentHeader& segment) const noexcept;

    /// Moves the upper half of a locked leaf to a new one.
    void split(Leaf& leaf, Heap& heap);
    /// Merges the leaf that has `key` with the next, if both are small. One thread at a time.
    bool merge_with_next(Key key, Heap& heap) noexcept;

    static Hint make_hint(const Leaf& leaf, size_t at) noexcept {
        return Hint{leaf.number() << position_bits | static_cast<uint32_t>(at)};
    }

    /// By leaf number; null where a number is unused.
    std::span<Racy<Leaf*>> leaves() const noexcept { return leaves_.elements(); }
    /// Calls `visit(segment, how many it stands for)` for at most so many segments, from all over the tree.
    template <class Visit>
    void sample(size_t most, Visit visit) const {
        const std::span<Racy<Leaf*>> leaves = this->leaves();
        const size_t stride = leaves.size() / most + 1;
        for (size_t number = 0; number < leaves.size(); number += stride) {
            const Leaf* leaf = leaves[number].load();
            if (const size_t size = leaf != nullptr ? leaf->size() : 0)
                visit(*leaf->segment(mix(number) % size), size * stride);
        }
    }
    /// At most so many ranges that cover all keys, in order, with about as many leaves in each.
    std::vector<KeyRange> partition(size_t parts) const;
    /// While no other thread can reach it.
    std::span<Racy<Leaf*>> unshared_leaves() noexcept { return leaves_.unshared_elements(); }
    const RadixTree& index() const noexcept { return index_; }

private:
    static constexpr unsigned position_bits = 8;
    static_assert(Leaf::capacity < size_t{1} << position_bits);

    static size_t position_of(Hint hint) noexcept { return static_cast<uint8_t>(hint); }

    [[gnu::always_inline]] const Leaf* leaf_of(Hint hint) const noexcept {
        const std::span<Racy<Leaf*>> leaves = this->leaves();
        const size_t number = static_cast<size_t>(hint) >> position_bits;
        return number < leaves.size() ? leaves[number].load() : nullptr;
    }

    static Hint moved(Hint hint, size_t positions) noexcept {
        return Hint{static_cast<uint32_t>(hint) + static_cast<uint32_t>(positions)};
    }

    /// Whether `at`, from search_near(), is the position for `key`, and not just the nearest that it could reach.
    [[gnu::always_inline]] static bool is_sure(const Leaf& leaf, Key key, size_t from, size_t at) noexcept {
        const size_t size = leaf.size();
        if (at + 1 >= size && (at >= size || leaf.high() < key)) return false;
        return at == from ? leaf.fence(at) <= key : at != from + Leaf::near - 1;
    }

    Leaf& indexed_leaf(Key key) const noexcept { return static_cast<Leaf&>(*index_.floor(key)); }
    [[gnu::noinline]] Place search_from(Key key, Hint hint) const noexcept;
    [[gnu::noinline]] Place search_in_run(Key key, Racy<Hint>& start) const noexcept;
    Place search_index(Key key) const noexcept;
    [[gnu::noinline]] Place look_up(Key key) const noexcept;
    [[gnu::noinline]] Place find_and_lock(Key key, Hint hint) const noexcept;

    SharedArray<Leaf*> leaves_;
    Latch numbering_;          // guards changes to `leaves_`; taken last of all latches
    uint32_t first_free_ = 1;  // no lower leaf number is unused
    RadixTree index_;
};

}  // namespace teseo::detail
