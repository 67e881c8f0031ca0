#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/base/scope.hpp"
#include "engine/memstore/graph/graph_store.hpp"
#include "engine/memstore/ranks/column_arena.hpp"
#include "engine/memstore/ranks/vertex_ranks.hpp"
#include "teseo/detail/graph/rank_runs.hpp"

namespace teseo::detail {

/// Where the columns of one side of a graph lie. Weights come and go apart from ranks, and so have pages of their own.
struct ColumnMemory {
    size_t spare() const noexcept { return ranks->spare() + weights->spare(); }
    void trim() const noexcept {
        ranks->trim();
        weights->trim();
    }

    const std::shared_ptr<ColumnArena> ranks = std::make_shared<ColumnArena>();
    const std::shared_ptr<ColumnArena> weights = std::make_shared<ColumnArena>();
};

/// The edges of one viewpoint, outgoing or incoming, with their destinations translated to ranks, so that a scan by
/// logical ids is a scan of an array. Thread-safe; every call needs an EpochGuard.
///
/// It consists of groups of vertices, which the columns of several snapshots share, and which never change while a
/// column has them. Those that
/// it does not get from another column, the scanning threads translate, once a group has shown to be wanted.
class RankColumn : Immovable {
public:
    /// What it is made from. For a column that is shared, any viewpoint that sees the same graph will do.
    struct Source {
        const GraphStore& store;
        Side side;
        Viewpoint viewpoint;
    };

    /// With no group yet.
    RankColumn(std::shared_ptr<const VertexRanks> ranks, size_t rows, std::shared_ptr<ColumnMemory> memory);
    /// Needs no EpochGuard.
    ~RankColumn();

    const RankRuns& runs() const noexcept { return runs_; }
    const VertexRanks& ranks() const noexcept { return *ranks_; }

    /// Before other threads know of it: takes over the groups of `basis`, patched with the changes to the edges since.
    void inherit(std::shared_ptr<RankColumn> basis, std::span<const NetChange> changes, const Source& source,
                 size_t threads);

    /// Notes a wish for the run of `rank`, and translates its group if that is due and no other thread is at it.
    void request(uint64_t rank, const Source& source) noexcept;
    /// Translates all groups that no other thread is at.
    void fill(const Source& source, size_t threads);

    /// Notes that the weights of a translated run were wanted out of rank order, which costs a search of the tree. Once
    /// that is common in its group, copies the group's weights. Narrow ones are also copied for a second pass in order.
    void request_weights(uint64_t rank, const Source& source) noexcept;

    /// Patching in a change takes as long as translating some 250 rows.
    size_t most_changes() const noexcept { return (geometry::tiny ? rows_ : rows_ / 256) + 16; }
    size_t bytes() const noexcept;

private:
    friend class ColumnPatch;

    using Block = ColumnArena::Block;

    /// What it has of a group, beside the pointers that scans read. A block is set before its pointer.
    struct Holding {
        std::atomic<uint32_t> requests{0};
        std::atomic<uint32_t> weight_requests{0};
        Block ranks;
        Block weights;
    };

    static constexpr uint32_t claimed = UINT32_MAX;

    Block allocate_group(size_t rows) const;
    /// For a format with no width, it has the one weight already.
    Block allocate_weights(size_t rows, WeightFormat format) const;
    void set_group(size_t group, Block block) noexcept;
    void set_weights(size_t group, Block block, Width width) noexcept;

    std::span<const uint64_t> ids_in(size_t group) const noexcept;
    /// For a group that this thread has claimed. If there is no memory, it stays untranslated.
    void translate(size_t group, const Source& source) noexcept;

    const std::shared_ptr<const VertexRanks> ranks_;
    const size_t rows_;
    const std::shared_ptr<ColumnMemory> memory_;
    std::vector<std::atomic<const RankGroup*>> groups_;
    std::vector<std::atomic<GroupWeights>> weights_;
    std::vector<Holding> holdings_;
    std::atomic<bool> weights_read_{false};
    size_t weights_unread_for_ = 0;  // so many columns before this one
    const RankRuns runs_;
};

}  // namespace teseo::detail
