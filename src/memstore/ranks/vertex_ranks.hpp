#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "memstore/graph/graph_store.hpp"
#include "memstore/ranks/shared_cache.hpp"
#include "teseo/detail/graph/rank_runs.hpp"

namespace teseo::detail {

/// The vertices of one viewpoint in ascending order: the translation between logical ids and the rest. Immutable.
class VertexRanks {
public:
    /// Reads the whole vertex tree, in which the viewpoint sees `vertices`. Needs an EpochGuard.
    VertexRanks(const GraphStore& store, Viewpoint viewpoint, size_t vertices,
                const std::shared_ptr<SparePages>& spare);

    /// By rank.
    std::span<const uint64_t> ids() const noexcept { return ids_; }
    /// By slot. Only those of these vertices are set.
    const Rank* by_slot() const noexcept { return by_slot_; }

    /// The ranks among which that of `id` is, if it has one. They are few where the ids are spread evenly, and finding
    /// them reads a table that is small enough for the cache.
    Interval ranks_near(uint64_t id) const noexcept {
        const uint64_t stretch = (id - lowest_) >> stretch_bits_;
        return stretch < starts_.size() - 1 ? Interval{starts_[stretch], starts_[stretch + 1]} : Interval{};
    }

    size_t bytes() const noexcept { return pages_.size(); }

private:
    void index_stretches() noexcept;

    BorrowedPages pages_;
    std::span<uint64_t> ids_;
    std::span<Rank> starts_;  // the first rank in each of the equal stretches that the range of ids is cut into
    Rank* by_slot_;
    uint64_t lowest_ = 0;
    unsigned stretch_bits_ = 0;
};

/// VertexRanks, corrected for the vertices that a transaction has added and removed since they were read.
class Ranking {
public:
    explicit Ranking(std::shared_ptr<const VertexRanks> base) noexcept : base_(std::move(base)) {}

    const VertexRanks& base() const noexcept { return *base_; }
    size_t size() const noexcept { return base_->ids().size() + added_.size() - removed_.size(); }

    /// For a vertex that is there.
    uint64_t rank_of(Slot slot, const Slots& slots) const noexcept {
        const bool unchanged = added_.empty() && removed_.empty();
        return unchanged ? base_->by_slot()[static_cast<size_t>(slot)] : rank_of(slots.id_of(slot));
    }

    /// Throws if the rank is out of range.
    uint64_t id_at(uint64_t rank) const;

    /// Takes in a change. Returns false if the Ranking is of no use any more, and should be read anew when next needed.
    [[nodiscard]] bool follow(uint64_t id, bool added) noexcept;

private:
    uint64_t rank_of(uint64_t id) const noexcept;

    std::shared_ptr<const VertexRanks> base_;
    std::vector<uint64_t> added_;    // ascending; not in the base
    std::vector<uint64_t> removed_;  // ascending; in the base
};

}  // namespace teseo::detail
