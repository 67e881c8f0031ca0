#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "engine/base/prefetch.hpp"
#include "engine/memstore/graph/graph_store.hpp"
#include "engine/memstore/ranks/spare_pages.hpp"
#include "teseo/detail/graph/rank_runs.hpp"

namespace teseo::detail {

/// The vertices of one viewpoint in ascending order: the translation between logical ids and the rest. Immutable.
class VertexRanks {
public:
    /// Reads the whole vertex tree, in which the viewpoint sees `vertices`. Needs an EpochGuard.
    VertexRanks(const GraphStore& store, Viewpoint viewpoint, size_t vertices,
                const std::shared_ptr<SparePages>& spare);

    /// Those of `base` without the ids `removed`, and then with those `added`. Both ascend. Needs an EpochGuard.
    VertexRanks(const VertexRanks& base, std::span<const uint64_t> removed, std::span<const uint64_t> added,
                const GraphStore& store, const std::shared_ptr<SparePages>& spare);

    /// By rank.
    std::span<const uint64_t> ids() const noexcept { return ids_; }
    /// By slot. Only those of these vertices mean anything.
    const Rank* by_slot() const noexcept { return by_slot_.data(); }

    /// The ranks among which that of `id` is, if it has one. They are few where the ids are spread evenly, and finding
    /// them reads a table that is small enough for the cache.
    Interval ranks_near(uint64_t id) const noexcept {
        const uint64_t stretch = (id - lowest_) >> stretch_bits_;
        return stretch < starts_.size() - 1 ? Interval{starts_[stretch], starts_[stretch + 1]} : Interval{};
    }

    /// The rank that `id` has, or would have.
    Rank count_below(uint64_t id) const noexcept;

    size_t most_changes() const noexcept { return ids_.size() / 16 + 16; }
    size_t bytes() const noexcept { return pages_.size(); }

    /// Orders the slots of these vertices as their ids do, from an array that is half as large.
    struct Order {
        uint64_t operator()(Slot slot) const noexcept { return by_slot[static_cast<size_t>(slot)]; }
        void prefetch(Slot slot) const noexcept { detail::prefetch(by_slot + static_cast<size_t>(slot)); }

        const Rank* by_slot;
    };
    Order order() const noexcept { return {by_slot()}; }

private:
    VertexRanks(size_t vertices, size_t slots, const std::shared_ptr<SparePages>& spare);
    void index_stretches() noexcept;
    /// In a graph that has lost most of its vertices, the slots that have none are left as they are in memory.
    bool is_sparse() const noexcept { return by_slot_.size() / 64 > ids_.size(); }

    BorrowedPages pages_;
    std::span<uint64_t> ids_;
    std::span<Rank> starts_;  // the first rank in each of the equal stretches that the range of ids is cut into
    std::span<Rank> by_slot_;
    uint64_t lowest_ = 0;
    unsigned stretch_bits_ = 0;
};

}  // namespace teseo::detail
