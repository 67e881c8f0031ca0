#include "memstore/ranks/vertex_ranks.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <new>
#include <ranges>

#include "base/search.hpp"
#include "memstore/refusals.hpp"

namespace teseo::detail {
namespace {

/// A change costs a step for each one before it, and reading anew a step for each vertex.
constexpr size_t most_changes = geometry::tiny ? 8 : 4096;

/// For about a cache line of ids in each stretch, and the end of the last.
size_t starts_for(size_t vertices) noexcept { return vertices / 6 + 3; }

size_t count_below(std::span<const uint64_t> ascending, uint64_t id) noexcept {
    return static_cast<size_t>(std::ranges::lower_bound(ascending, id) - ascending.begin());
}

}  // namespace

VertexRanks::VertexRanks(const GraphStore& store, Viewpoint viewpoint, size_t vertices,
                         const std::shared_ptr<SparePages>& spare)
    : pages_(spare,
             vertices * sizeof(uint64_t) + (starts_for(vertices) + store.table().slots().bound()) * sizeof(Rank)),
      ids_(reinterpret_cast<uint64_t*>(pages_.data()), vertices),
      starts_(reinterpret_cast<Rank*>(ids_.data() + vertices), starts_for(vertices)),
      by_slot_(starts_.data() + starts_.size()) {
    const VertexTree& tree = store.vertices();
    Payloads slots;
    Rank rank = 0;
    for (ScanPosition position{KeyRange::all()}; !position.done;) {
        const EpochGuard guard;
        tree.scan_segment(position, viewpoint, &slots, [&](const auto& reader, const KeyRange& range) {
            if (const auto* next = tree.upcoming(position, reader.segment())) prefetch(next, geometry::segment_bytes);
            reader.for_each(range, [&](uint64_t /*first*/, Interval rows) {
                assert(rank + rows.size() <= vertices);
                std::ranges::copy(reader.codes(rows), &ids_[rank]);
                for (size_t row = rows.begin; row < rows.end; ++row) by_slot_[slots[row]] = rank++;
            });
        });
    }
    assert(rank == vertices);
    index_stretches();
}

void VertexRanks::index_stretches() noexcept {
    std::ranges::fill(starts_, 0);
    if (ids_.empty()) return;
    lowest_ = ids_.front();
    stretch_bits_ = static_cast<unsigned>(std::bit_width((ids_.back() - lowest_) / (starts_.size() - 1)));
    Rank end = 0;
    for (const uint64_t id : ids_) starts_[((id - lowest_) >> stretch_bits_) + 1] = ++end;
    for (size_t i = 1; i < starts_.size(); ++i) starts_[i] = std::max(starts_[i], starts_[i - 1]);
}

uint64_t Ranking::rank_of(uint64_t id) const noexcept {
    return count_below(base_->ids(), id) + count_below(added_, id) - count_below(removed_, id);
}

uint64_t Ranking::id_at(uint64_t rank) const {
    if (rank >= size()) refuse::rank_out_of_range(rank, size());
    const size_t added_before =
        count_while(std::views::iota(size_t{0}, added_.size()), [&](size_t i) { return rank_of(added_[i]) < rank; });
    if (added_before < added_.size() && rank_of(added_[added_before]) == rank) return added_[added_before];

    const size_t survivors_before = rank - added_before;
    const size_t removed_before = count_while(std::views::iota(size_t{0}, removed_.size()), [&](size_t i) {
        return count_below(base_->ids(), removed_[i]) - i <= survivors_before;
    });
    return base_->ids()[survivors_before + removed_before];
}

bool Ranking::follow(uint64_t id, bool added) noexcept {
    std::vector<uint64_t>& same = added ? added_ : removed_;
    std::vector<uint64_t>& opposite = added ? removed_ : added_;
    if (const auto undone = std::ranges::lower_bound(opposite, id); undone != opposite.end() && *undone == id) {
        opposite.erase(undone);
        return true;
    }
    if (same.size() == most_changes) return false;
    try {
        same.insert(std::ranges::lower_bound(same, id), id);
        return true;
    } catch (const std::bad_alloc&) {
        return false;
    }
}

}  // namespace teseo::detail
