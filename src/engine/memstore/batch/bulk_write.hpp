#pragma once

#include <algorithm>
#include <atomic>
#include <cassert>
#include <mutex>
#include <ranges>
#include <vector>

#include "engine/base/search.hpp"
#include "engine/memstore/tree/tree.hpp"
#include "engine/memstore/tree/window.hpp"

namespace teseo::detail {

/// Adds many rows to one tree for one transaction, by writing its segments anew with the rows as cohorts. Several
/// threads may merge at once. It is one entry of the transaction's list of writes, which owns it.
template <class Layout>
class BulkWrite final : public Versioned {
public:
    using Code = Layout::Code;

    /// What merge() could not add, as indexes of its arrivals.
    struct Rest {
        size_t present = 0;               ///< how many were there already
        std::vector<size_t> removed;      ///< absent, but with versions: for an ordinary write
        std::optional<size_t> contested;  ///< the merge has stopped there
    };

    static BulkWrite& begin(Tree<Layout>& tree, Writer& writer) {
        writer.writes.reserve(writer.worker.heap());
        auto* bulk = new BulkWrite(tree, writer.viewpoint);
        writer.writes.push_bulk(*bulk, Revisit::all);
        return *bulk;
    }

    /// For the caller to fill, with distinct keys in ascending order.
    Arrivals<Code> new_arrivals() const noexcept { return {id_, viewpoint_.own}; }

    /// Calls `admit(index)` under the segment's latch before it adds a row; that may still set the payload. The caller
    /// holds the worker's latch, and no EpochGuard.
    template <class Admit>
    Rest merge(const Arrivals<Code>& arrivals, Worker& worker, Admit admit) {
        Rest rest;
        for (size_t next = 0; next < arrivals.codes.size() && !rest.contested; worker.heap().reclaim()) {
            const EpochGuard guard;
            const LockedLeaf locked = tree_.directory().lock_leaf(key_of(arrivals, next));
            if (locked.leaf.size() + most_growth > Leaf::capacity) {
                tree_.directory().split(locked.leaf, worker.heap());
            } else {
                next = merge_window(arrivals, next, locked.leaf, worker, admit, rest);
            }
        }
        return rest;
    }

    Journal& journal() const noexcept override { return tree_.journal(); }

    void undo(std::span<const Write> /*writes*/, Heap& heap) noexcept override {
        finish([&](Segment<Code>& segment) {
            Cohort* cohort =
                segment.versions().cohorts() != nullptr ? segment.versions().cohorts()->find(id_) : nullptr;
            if (cohort == nullptr) return;
            segment.leaf()->heat_up();
            cohort->rows.load().for_each([&](size_t row) { segment.set_absent(row, true); });
            remove_cohort(segment, *cohort, tree_.layout());
            drop_empty_undo_set(segment.versions(), heap);
        });
    }

    void prune(std::span<const Write> /*writes*/, Pruning& pruning) noexcept override {
        finish([&](Segment<Code>& segment) {
            prune_versions(segment, tree_.layout(), pruning.horizon, false, pruning.heap);
        });
    }

private:
    static constexpr size_t fill = Window<Layout>::fill(packed_percent);
    /// A step takes in at most this many segments, and as many rows as fill that many more. Other threads wait for no
    /// more than one step.
    static constexpr size_t step_segments = std::max<size_t>(1, Leaf::capacity / 16);
    static constexpr size_t step_fills = Leaf::capacity / 8;
    static constexpr size_t step_rows = step_fills * fill / Cutter<Code>::slack;
    /// Wide weights may make the old rows take three times their bytes. The old segments may be fuller than `fill`, and
    /// cuts repeat runs.
    static constexpr size_t most_growth = 3 * step_segments + step_fills + 3;
    static_assert(most_growth + 2 <= Leaf::capacity);

    BulkWrite(Tree<Layout>& tree, Viewpoint viewpoint) noexcept : tree_(tree), viewpoint_(viewpoint) {}
    ~BulkWrite() = default;

    Key key_of(const Arrivals<Code>& arrivals, size_t index) const noexcept {
        return {arrivals.firsts[index], tree_.layout().decoder()(arrivals.codes[index])};
    }

    /// The first of `rows` that is above `high`.
    size_t first_above(const Arrivals<Code>& arrivals, Interval rows, Key high) const noexcept {
        const auto is_inside = [&](size_t index) { return key_of(arrivals, index) <= high; };
        return rows.begin + count_while(std::views::iota(rows.begin, rows.end), is_inside);
    }

    /// Merges the arrivals from `begin` on into the next few segments that get any. Returns where it has stopped.
    template <class Admit>
    size_t merge_window(const Arrivals<Code>& arrivals, size_t begin, Leaf& leaf, Worker& worker, Admit& admit,
                        Rest& rest) {
        const size_t limit = std::min(arrivals.codes.size(), begin + step_rows);
        const size_t start = leaf.search(key_of(arrivals, begin));
        const Interval reach{start, std::min(start + step_segments, leaf.size())};
        Window<Layout> window(leaf, reach, {.fill = fill, .is_tight = true}, tree_.layout(), worker);
        size_t end = begin;
        for (size_t at = reach.begin; at < reach.end; ++at) {
            const size_t before =
                std::exchange(end, first_above(arrivals, {end, limit}, leaf.segment(at)->range().high));
            if (end == before) break;
            if (at + 1 < leaf.size() && end < limit) detail::prefetch(leaf.segment(at + 1), geometry::segment_bytes);
            window.extend();
        }
        {
            const std::scoped_lock lock(latch_);
            ranges_.push_back({key_of(arrivals, begin), key_of(arrivals, end - 1)});
        }

        std::vector<Code> admitted;  // for a layout that has to hear if they never arrive
        admitted.reserve(Layout::follows_versions ? end - begin : 0);
        size_t refused = 0;
        const auto on_new = [&](size_t index) {
            admit(index);
            if constexpr (Layout::follows_versions) admitted.push_back(arrivals.codes[index]);
        };
        try {
            window.interleave(arrivals, {begin, end}, on_new,
                              [&](size_t index, const Segment<Code>* segment, size_t row) {
                                  ++refused;
                                  sort_out(index, segment, row, rest);
                              });
            if (refused == end - begin) return end;
            [[maybe_unused]] const size_t segments = window.cut(0);
            assert(segments <= window.positions().size() + most_growth);
            leaf.heat_up();
            tree_.empty_stretches().forget({key_of(arrivals, begin), key_of(arrivals, end - 1)});
            window.replace();
        } catch (...) {
            for (const Code code : admitted) tree_.layout().on_clean(code, false);
            throw;
        }
        return end;
    }

    void sort_out(size_t index, const Segment<Code>* versioned, size_t row, Rest& rest) const {
        if (versioned != nullptr && versioned->is_contested(row, viewpoint_)) {
            rest.contested = index;
        } else if (versioned != nullptr && versioned->is_absent(row)) {
            rest.removed.push_back(index);
        } else {
            ++rest.present;
        }
    }

    template <class Visit>
    void finish(Visit visit) noexcept {
        for (const KeyRange& range : ranges_) tree_.for_each_locked(range, Hint::none, visit);
        delete this;
    }

    static inline std::atomic<uint64_t> next_id{0};

    Tree<Layout>& tree_;
    const Viewpoint viewpoint_;
    const BulkId id_{next_id++};
    Latch latch_;
    std::vector<KeyRange> ranges_;  // where its rows are
};

}  // namespace teseo::detail
