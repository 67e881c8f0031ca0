// Ranks the ends of the edges and sorts their rows, as a bulk load does, and then marks the rows in key order.
#include "engine/memstore/batch/bulk.hpp"

#include <algorithm>
#include <list>
#include <mutex>
#include <optional>
#include <ranges>

#include "engine/base/geometry.hpp"
#include "engine/base/search.hpp"
#include "engine/memstore/batch/bulk_rows.hpp"
#include "engine/memstore/refusals.hpp"
#include "teseo/detail/base/large_vector.hpp"

namespace teseo::detail {
namespace {

/// The rows that a bulk removal has taken out of one tree. It is one entry of the transaction's list of writes, which
/// owns it.
class RemovedRows final : public Versioned {
public:
    /// Ascending rows, in two columns.
    struct Stretch {
        std::vector<uint64_t> firsts;
        std::vector<Slot> codes;
        std::vector<std::pair<size_t, uint64_t>> own_payloads;  ///< of those that the transaction had written before
    };

    static RemovedRows& begin(EdgeTree& tree, Writer& writer) {
        writer.writes.reserve(writer.worker.heap());
        auto* rows = new RemovedRows(tree);
        writer.writes.push_bulk(*rows, Revisit::followers);
        return *rows;
    }

    /// Thread-safe.
    Stretch& add_stretch(size_t capacity) {
        Stretch stretch;
        stretch.firsts.reserve(capacity);
        stretch.codes.reserve(capacity);
        const std::scoped_lock lock(latch_);
        return stretches_.emplace_back(std::move(stretch));
    }

    Journal& journal() const noexcept override { return tree_.journal(); }

    void undo(std::span<const Write> /*writes*/, Heap& heap) noexcept override {
        for (const Stretch& stretch : stretches_) {
            auto own = stretch.own_payloads.rbegin();
            Hint hint = Hint::none;
            for (size_t index = stretch.codes.size(); index-- > 0;) {
                const Key key = key_at(stretch, index);
                const Place place = tree_.directory().find(key, hint);
                hint = place.hint;
                const bool first = own == stretch.own_payloads.rend() || own->first != index;
                tree_.undo({key, stretch.codes[index], place}, first, first ? RowState() : own++->second, heap);
            }
        }
        delete this;
    }

    void prune(std::span<const Write> /*writes*/, Pruning& pruning) noexcept override {
        for (const Stretch& stretch : stretches_) {
            Hint hint = Hint::none;
            for (size_t index = 0; index < stretch.codes.size();) {
                const Key key = key_at(stretch, index);
                tree_.directory().prefetch_onward(hint = tree_.directory().guess(key, hint).hint);
                Key high = key;  // of the segment that is locked: the one that was found may have split since
                tree_.for_each_locked({key, key}, hint, [&](Segment<Slot>& segment) {
                    prune_versions(segment, tree_.layout(), pruning.horizon, false, pruning.heap);
                    high = segment.range().high;
                });
                const auto indexes = std::views::iota(index, stretch.codes.size());
                index += count_while(indexes, [&](size_t at) {
                    return stretch.firsts[at] != high.first ? stretch.firsts[at] < high.first
                                                            : key_at(stretch, at) <= high;
                });
            }
        }
        delete this;
    }

    void pass_over() noexcept override { delete this; }

private:
    explicit RemovedRows(EdgeTree& tree) noexcept : tree_(tree) {}
    ~RemovedRows() = default;

    Key key_at(const Stretch& stretch, size_t index) const noexcept {
        return {stretch.firsts[index], tree_.layout().decoder()(stretch.codes[index])};
    }

    EdgeTree& tree_;
    Latch latch_;
    std::list<Stretch> stretches_;
};

class BulkRemoval {
public:
    BulkRemoval(const BatchTarget& target, size_t edges)
        : target_(target),
          store_(target.store),
          threads_(bulk_threads(edges, target.threads)),
          parts_(bulk_parts(threads_)) {}

    uint64_t run(std::vector<WeightedEdge> edges) {
        target_.meter.stage(0.25, edges.size());
        ids_ = rank_ends(edges, SelfLoop::nothing, threads_, target_.meter);
        if (ids_.empty()) return 0;
        find_slots();
        std::vector<BulkRows> rows = BulkRows::by_side(in_blocks(edges, threads_), ids_.size(), store_.is_directed(),
                                                       threads_, target_.meter, 0.4);
        target_.meter.stage(1, rows.size() * rows.front().size());
        edges = std::vector<WeightedEdge>();
        store_.for_each_side([&](Side side) { remove_rows(rows[static_cast<size_t>(side)], side); });
        return removed_rows_ / 2;
    }

private:
    static constexpr Slot no_slot{UINT32_MAX};

    /// A vertex that the transaction does not see may lose its slot at any time. Its edges are none of its business.
    void find_slots() {
        slots_ = large_vector<Slot>(ids_.size());
        for_each_task(parts_, threads_, [&](size_t part) {
            const EpochGuard guard;
            store_.table().find_each(
                share_of(std::span(ids_), part, parts_), [&](const uint64_t& id, const Vertex* vertex) {
                    const bool seen = store_.if_seen(target_.writer.viewpoint, vertex) != nullptr;
                    slots_[static_cast<size_t>(&id - ids_.data())] = seen ? vertex->slot() : no_slot;
                });
        });
    }

    void remove_rows(BulkRows& rows, Side side) {
        RemovedRows& removed = RemovedRows::begin(store_.edges(side), target_.writer);
        target_.for_each_part(parts_, threads_, [&](size_t part, Worker& worker) {
            Writer writer{target_.writer.viewpoint, target_.writer.writes, worker};
            rows.consume(part, parts_, [&](std::span<const SortRow> sorted) {
                if (sorted.empty()) return;
                const size_t size = sorted.size();
                RemovedRows::Stretch& stretch = removed.add_stretch(size);
                for (Hint hint = Hint::none; !sorted.empty(); worker.heap().reclaim()) {
                    const EpochGuard guard;
                    for (size_t segments = 0; segments < geometry::prune_batch && !sorted.empty(); ++segments)
                        sorted = sorted.subspan(remove_in_segment(writer, side, rows, sorted, hint, stretch));
                }
                report(stretch, side);
                target_.meter.count(size);
            });
        });
    }

    /// Removes the rows that belong in the same segment as the first, and returns their number.
    TESEO_FLATTEN size_t remove_in_segment(Writer& writer, Side side, const BulkRows& rows,
                                           std::span<const SortRow> sorted, Hint& hint, RemovedRows::Stretch& removed) {
        constexpr size_t ahead = 16;
        const auto key_of = [&](const SortRow& row) {
            return Key{ids_[rows.first_of(row)], ids_[rows.second_of(row)]};
        };
        EdgeTree& tree = store_.edges(side);
        const Place place =
            tree.lock_for_writing(writer, key_of(sorted[0]), tree.directory().guess(key_of(sorted[0]), hint));
        const std::scoped_lock lock(std::adopt_lock, place.segment->latch());
        if (const SegmentHeader* next = tree.directory().peek(hint = place.hint, 1))
            next->versions().marks().prefetch_overflow(true);
        if (const SegmentHeader* after_next = tree.directory().peek(hint, 2))
            static_cast<const Segment<Slot>*>(after_next)->prefetch_keys();

        const Segment<Slot>& segment = EdgeTree::segment_at(place);
        const size_t count =
            count_while(sorted, [&](const SortRow& row) { return key_of(row) <= segment.range().high; });
        std::optional<uint64_t> last_first;
        Interval rest;  // of that run
        for (size_t i = 0; i < count; ++i) {
            prefetch(&slots_[rows.second_of(sorted[std::min(i + ahead, sorted.size() - 1)])]);
            const uint64_t first = ids_[rows.first_of(sorted[i])];
            const Slot code = slots_[rows.second_of(sorted[i])];
            if (code == no_slot || slots_[rows.first_of(sorted[i])] == no_slot) continue;
            if (std::exchange(last_first, first) != first) rest = segment.rows_with(first);
            const size_t row = segment.find(first, code, rest);
            if (row == Segment<Slot>::no_row) continue;
            if (row < rest.end) rest.begin = row;

            if (removed.own_payloads.size() == removed.own_payloads.capacity() && !segment.versions().empty())
                [[unlikely]]
                removed.own_payloads.reserve(2 * removed.own_payloads.size() + 1);
            const Written written = tree.erase_row(writer, place, row, [] {});
            if (written.outcome == Outcome::conflict) refuse_row(key_of(sorted[i]), side);
            if (written.outcome != Outcome::written) continue;
            if (!written.first) removed.own_payloads.emplace_back(removed.codes.size(), written.old_payload);
            removed.firsts.push_back(first);
            removed.codes.push_back(code);
        }
        return count;
    }

    void report(const RemovedRows::Stretch& removed, Side side) {
        const std::scoped_lock lock(mutex_);
        removed_rows_ += removed.codes.size();
        if (target_.listener == nullptr || side != Side::out) return;
        const EpochGuard guard;
        const Slots::Ids id_of = store_.table().slots().ids();
        for (size_t i = 0; i < removed.codes.size(); ++i) {
            id_of.prefetch(removed.codes[std::min(i + 16, removed.codes.size() - 1)]);
            const Key edge{removed.firsts[i], id_of(removed.codes[i])};
            if (store_.is_directed() || edge.first < edge.second) target_.listener->removed_edge(edge);
        }
    }

    [[noreturn]] static void refuse_row(Key key, Side side) {
        refuse::contested_edge(side == Side::out ? key.first : key.second, side == Side::out ? key.second : key.first);
    }

    const BatchTarget& target_;
    GraphStore& store_;
    const size_t threads_;
    const size_t parts_;
    std::vector<uint64_t> ids_;  // by rank
    std::vector<Slot> slots_;    // by rank

    std::mutex mutex_;  // guards the listener and the count
    uint64_t removed_rows_ = 0;
};

}  // namespace

uint64_t bulk_remove(const BatchTarget& target, std::vector<std::pair<uint64_t, uint64_t>> edges) {
    std::vector<WeightedEdge> possible;
    reserve_large(possible, edges.size());
    for (const auto& [source, destination] : edges) {
        if (std::max(source, destination) != max_word) possible.push_back({source, destination, 0});
    }
    edges = {};
    edges.shrink_to_fit();
    BulkRemoval removal(target, possible.size());
    return removal.run(std::move(possible));
}

}  // namespace teseo::detail
