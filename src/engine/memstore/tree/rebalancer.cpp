#include "engine/memstore/tree/rebalancer.hpp"

#include <algorithm>

#include "engine/memstore/tree/layouts.hpp"
#include "engine/memstore/tree/window.hpp"

namespace teseo::detail {
namespace {

// How full segments are made, in percent. A writer leaves room, since the next rebalance comes when that is used up:
// against spreading at 82%, this saves 6% of an insert, and takes a fifth more memory until the leaf has gone quiet.
// Maintenance packs it then; among writers, it packs only segments that are mostly empty.
constexpr size_t spread_percent = 72;
constexpr size_t undivided_percent = 85;
constexpr size_t underfull_percent = 40;
constexpr size_t resting_percent = 97;

/// How many segments maintenance packs at once.
constexpr size_t compaction_segments = std::min<size_t>(48, Leaf::capacity / 2);

template <class Code>
const Segment<Code>& segment_in(const Leaf& leaf, size_t at) noexcept {
    return static_cast<const Segment<Code>&>(*leaf.segment(at));
}

/// The most segments from `at` on whose rows would fit in fewer at `fill`, or 0.
template <class Layout>
size_t count_packable(const Leaf& leaf, size_t at, size_t fill, bool may_narrow) noexcept {
    size_t packable = 0;
    for (size_t size = 1, bytes = 0; size <= compaction_segments && at + size <= leaf.size(); ++size) {
        const auto& segment = segment_in<typename Layout::Code>(leaf, at + size - 1);
        bytes += segment.packed_bytes(may_narrow ? segment.needed_width() : segment.width());
        if (size > 1 && bytes <= (size - 1) * fill) packable = size;
        if (bytes > size * fill) break;
    }
    return packable;
}

}  // namespace

template <class Layout>
bool Rebalancer<Layout>::publish(Window<Layout>& window, size_t first_cut) {
    Leaf& leaf = window.leaf();
    if (leaf.size() - window.positions().size() + window.cut(first_cut) > Leaf::capacity) return false;
    window.replace();
    return true;
}

template <class Layout>
void Rebalancer<Layout>::make_room(const Segment<Code>& full, RowState coming) {
    prefetch(&full, geometry::segment_bytes);
    const LockedLeaf locked = directory_.lock_leaf(full.range().low, full.leaf());
    Leaf& leaf = locked.leaf;
    const size_t at = leaf.search(full.range().low, full.old_position());
    if (leaf.segment(at) != &full) return;
    {
        const Interval reach{at, std::min(at + (coming ? 1 : geometry::window_segments), leaf.size())};
        Window<Layout> window(leaf, reach,
                              {Window<Layout>::fill(spread_percent), Window<Layout>::fill(undivided_percent)}, layout_,
                              worker_, coming);
        window.extend();
        size_t first_cut = 0;
        if (!window.has_room() && !coming) {
            // An ordered stream would use up the neighbours' room at once. It gets a segment to itself instead.
            first_cut = std::min(window.end_of_burst(), Window<Layout>::fill(packed_percent));
        }
        // If even a whole window is too full, cutting it makes one segment more.
        while (first_cut == 0 && !window.has_room() && window.positions().end < reach.end) {
            prefetch(leaf.segment(window.positions().end), geometry::segment_bytes);
            window.extend();
        }
        if (publish(window, first_cut)) return;
    }
    directory_.split(leaf, worker_.heap());
}

/// `choose(leaf, at)` gives the number of segments from `at` on to write anew, or 0 to pass over that one.
template <class Layout>
template <class Choose>
void Rebalancer<Layout>::rewrite_each(KeyRange range, size_t fill, Choose choose) {
    for (Leaf* previous = nullptr;;) {
        // The latch is given up after each window, so that a writer never waits for more than one.
        const LockedLeaf locked = directory_.lock_leaf(range.low, previous);
        Leaf& leaf = *(previous = &locked.leaf);
        size_t at = leaf.search(range.low);
        size_t size = 0;
        while ((size = choose(leaf, at)) == 0 && at + 1 < leaf.size()) ++at;

        const Key high = size != 0 ? leaf.segment(at + size - 1)->range().high : leaf.high();
        if (size != 0) {
            // The next window fills up the last segment of this one.
            const bool goes_on = size > 1 && high < std::min(leaf.high(), range.high);
            bool published = false;
            {
                Window<Layout> window(leaf, {at, at + size}, {.fill = fill, .is_tight = goes_on}, layout_, worker_);
                for (size_t i = 0; i < size; ++i) {
                    if (at + i + 1 < leaf.size()) prefetch(leaf.segment(at + i + 1), geometry::segment_bytes);
                    window.extend();
                }
                published = publish(window, 0);
            }
            if (!published) {
                directory_.split(leaf, worker_.heap());
                continue;
            }
            if (goes_on) {
                range.low = leaf.fence(leaf.search(high));
                continue;
            }
        }
        if (range.high <= high) return;
        range.low = high.next();
    }
}

template <class Layout>
void Rebalancer<Layout>::compact(KeyRange range, bool quiet) {
    const size_t fill = Window<Layout>::fill(quiet ? resting_percent : spread_percent);
    const size_t threshold = quiet ? fill : Window<Layout>::fill(underfull_percent);
    rewrite_each(range, fill, [&](const Leaf& leaf, size_t at) -> size_t {
        if (const size_t size = count_packable<Layout>(leaf, at, threshold, quiet)) return size;
        if (!quiet) return 0;
        const Segment<Code>& segment = segment_in<Code>(leaf, at);
        const bool has_gaps = 8 * segment.gaps().count(0, max_rows) > segment.rows();
        return segment.is_dense() || has_gaps || segment.needed_width() != segment.width() ? 1 : 0;
    });
}

template <class Layout>
void Rebalancer<Layout>::evacuate(KeyRange range) {
    rewrite_each(range, Window<Layout>::fill(resting_percent), [](const Leaf& leaf, size_t at) -> size_t {
        return BlockPool::is_draining(leaf.segment(at)) ? 1 : 0;
    });
}

template class Rebalancer<EdgeLayout>;
template class Rebalancer<VertexLayout>;
template class Rebalancer<TableLayout>;

}  // namespace teseo::detail
