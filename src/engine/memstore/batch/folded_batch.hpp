#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "engine/memstore/batch/batch_order.hpp"
#include "teseo/repeated.hpp"

namespace teseo::detail {

/// A batch of edges in which the rows of each pair, and the edge that the graph has, are folded into one.
class FoldedBatch : Immovable {
public:
    /// What becomes of an entry of the order.
    enum class Fate : uint8_t {
        nothing,      ///< another row, or the graph's edge, has won
        overwritten,  ///< even with the same weight, so that it conflicts as a single write would
        added,
    };

    /// Whether two rows differ in more than their weights. Threads call it at once.
    using Differ = std::function<bool(size_t row, size_t other)>;

    /// Writes nothing yet. Throws if the rule is Repeated::error and there is a repeat.
    FoldedBatch(const BatchTarget& target, std::vector<WeightedEdge> edges, Repeated rule, SelfLoop loop,
                const Differ& differ);

    /// Returns what it has added.
    BulkCounts write() const;

    BatchOrder& order() noexcept { return order_; }
    /// By entry.
    std::span<const Fate> fates() const noexcept { return fates_; }

private:
    struct Tally;

    static std::vector<WeightedEdge> loops_among(std::span<const WeightedEdge> edges, SelfLoop loop);
    /// Gives the entries whose edges the graph has their weight there, and a fate, until they are folded.
    void find_old_weights(size_t begin, size_t end);
    /// The entries from `begin` to `end` are all those of their keys.
    void fold_part(size_t begin, size_t end, std::span<const WeightedEdge> edges, Repeated rule, const Differ& differ,
                   Tally& tally);
    std::vector<WeightedEdge> list(Fate fate, size_t count) const;
    BulkCounts add_in_bulk() const;

    const BatchTarget& target_;
    const std::vector<WeightedEdge> loops_;  // that stand for their vertices
    BatchOrder order_;
    std::vector<Fate> fates_;
    LargeArray<double> weights_;  // by entry
    size_t added_ = 0;
    size_t overwritten_ = 0;
    size_t reweighted_ = 0;
    bool repeats_differ_ = false;
};

}  // namespace teseo::detail
