#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>

#include "base/heap.hpp"
#include "base/key.hpp"
#include "base/latch.hpp"
#include "base/prefetch.hpp"
#include "base/racy.hpp"
#include "memstore/tree/segment.hpp"
#include "mvcc/timestamp.hpp"

namespace teseo::detail {

/// How long ago a leaf was written to. Writers heat it, and each round of maintenance cools it by a step.
enum class Heat : uint8_t { cold, warm, hot };

/// An array of neighbouring segments, with their low fence keys side by side.
///
/// The latch is for those who replace or move segments, and is taken before any segment's. A search takes no notice of
/// it: what it finds is a guess, which the segment's own fences confirm.
class Leaf : public Retirable {
public:
    static constexpr size_t capacity =
        (geometry::directory_bytes - geometry::cache_line - sizeof(Timestamp)) / (sizeof(Key) + sizeof(void*));

    /// An empty leaf, locked.
    static Leaf* create(uint32_t number, Heap& heap) {
        static_assert(sizeof(Leaf) <= geometry::directory_bytes);
        auto* leaf = new (heap.allocate_directory()) Leaf(number);
        leaf->latch_.lock();
        return leaf;
    }

    Latch& latch() const noexcept { return latch_; }
    uint32_t number() const noexcept { return number_; }
    size_t size() const noexcept { return size_.load(); }
    Key fence(size_t at) const noexcept { return fences_[at].load(); }
    Key high() const noexcept { return high_.load(); }
    KeyRange range() const noexcept { return {fence(0), high()}; }
    SegmentHeader* segment(size_t at) const noexcept { return segments_[at].load(); }

    Leaf* next() const noexcept { return next_.load(); }
    void set_next(Leaf* next) noexcept { next_.store(next); }

    /// The last position whose fence is not above `key`, or 0. The nearer `from` is, the less it reads.
    size_t search(Key key, size_t from) const noexcept {
        const size_t size = this->size();
        size_t low = std::min(from, size - 1);
        size_t high = low;
        size_t step = 1;
        if (fence(low) <= key) {
            for (; low + step < size && fence(low + step) <= key; step *= 2) low += step;
            high = std::min(low + step, size);
        } else {
            for (; high >= step && key < fence(high - step); step *= 2) high -= step;
            low = high >= step ? high - step : 0;
        }
        for (size_t width = high - low; width > 1; width -= width / 2) {
            low += fence(low + width / 2) <= key ? width / 2 : 0;
        }
        return low;
    }

    /// What a search from `at` is likely to read.
    void prefetch_around(size_t at) const noexcept {
        at = std::min(at, capacity - 1);
        prefetch(this);
        prefetch<3>(&fences_[at]);
        prefetch<2>(&segments_[at]);
    }

    /// Puts `segments` in the place of those at `positions`. The leaf must not become empty.
    void splice(Interval positions, std::span<SegmentHeader* const> segments) noexcept {
        const size_t old_size = size();
        const size_t new_size = old_size - positions.size() + segments.size();
        const size_t moved = old_size - positions.end;
        // Searches go on meanwhile, and must find a segment at every position below the size that they read.
        if (new_size > old_size) {
            for (size_t i = 1; i <= moved; ++i) place(new_size - i, fence(old_size - i), segment(old_size - i));
        } else if (new_size < old_size) {
            for (size_t i = moved; i > 0; --i) place(new_size - i, fence(old_size - i), segment(old_size - i));
        }
        for (size_t i = 0; i < segments.size(); ++i) place(positions.begin + i, segments[i]->range().low, segments[i]);
        size_.store(static_cast<uint16_t>(new_size));
        if (moved == 0) high_.store(segment(new_size - 1)->range().high);
        // Last: it may make a new leaf reachable.
        for (size_t i = 0; i < segments.size(); ++i) segments[i]->set_leaf(this, positions.begin + i);
    }

    void heat_up() noexcept {
        if (heat.load() != Heat::hot) heat.store(Heat::hot);
    }

    /// No version here that has been stamped is of a later write. For the holder of the latch.
    Timestamp newest_version() const noexcept { return newest_version_.load(); }

    /// Raises newest_version() in the leaf of a locked segment, which may be moving to another meanwhile.
    static void note_version(const SegmentHeader& segment, Timestamp time) noexcept {
        for (const Leaf* noted = nullptr; noted != segment.leaf();) {
            Leaf* leaf = segment.leaf();
            leaf->raise_newest_version(time);
            noted = leaf;
        }
    }

    /// After segments have come from `other`. Either this sees their note_version(), or that sees their new leaf.
    void inherit_versions(const Leaf& other) noexcept { raise_newest_version(other.newest_version()); }

    /// For maintenance alone: the latest write whose version it had to leave here.
    Timestamp newest_kept = Timestamp::origin;
    std::atomic<Heat> heat{Heat::cold};

private:
    /// The halves may be of different keys, which only makes a worse guess.
    struct RacyKey {
        Racy<uint64_t> first;
        Racy<uint64_t> second;

        Key load() const noexcept { return {first.load(), second.load()}; }
        void store(Key key) noexcept {
            first.store(key.first);
            second.store(key.second);
        }
    };

    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the arrays are filled as far as they are used
    explicit Leaf(uint32_t number) noexcept
        : Retirable([](Retirable& self, Heap&) noexcept { BlockPool::release(&self); }), number_(number) {}

    void raise_newest_version(Timestamp time) noexcept {
        for (Timestamp seen = newest_version_.load();
             seen < time && !newest_version_.compare_exchange_weak(seen, time);) {
        }
    }

    void place(size_t at, Key fence, SegmentHeader* segment) noexcept {
        fences_[at].store(fence);
        segments_[at].store(segment);
    }

    Racy<uint16_t> size_{0};
    const uint32_t number_;
    RacyKey high_;
    Racy<Leaf*> next_{nullptr};
    mutable Latch latch_;
    std::array<RacyKey, capacity> fences_;
    std::array<Racy<SegmentHeader*>, capacity> segments_;
    std::atomic<Timestamp> newest_version_{Timestamp::origin};  // away from what every search reads
};

}  // namespace teseo::detail
