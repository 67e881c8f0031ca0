#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/base/scope.hpp"
#include "engine/memstore/batch/batch_target.hpp"
#include "engine/memstore/batch/bulk_rows.hpp"
#include "teseo/detail/graph/bulk.hpp"

namespace teseo::detail {

/// The rows of a batch by their keys, and then in the order in which they came. The key of a vertex is (0, id), and
/// that of an undirected edge has the lower end first.
class BatchOrder : Immovable {
public:
    /// Its payload is the number of a row. Two have the same `key` exactly if they are of one vertex or edge.
    using Entry = SortRow;

    /// It leaves out self-loops, and may overwrite the ends of the edges.
    BatchOrder(const BatchTarget& target, std::span<WeightedEdge> edges, SelfLoop loop);
    explicit BatchOrder(std::span<const uint64_t> vertices);

    /// The caller may rearrange them.
    std::span<Entry> entries() const noexcept { return entries_; }

    /// The ends that the entries point to.
    std::span<const uint64_t> ids() const noexcept { return ids_; }
    /// Whether those ascend, so that a place among them is a rank.
    bool has_ranks() const noexcept { return ranked_.has_value(); }
    size_t first_of(const Entry& entry) const noexcept { return entry.key >> place_bits_; }
    size_t second_of(const Entry& entry) const noexcept { return entry.key & ((uint64_t{1} << place_bits_) - 1); }
    Key key_of(const Entry& entry) const noexcept { return {ids_[first_of(entry)], ids_[second_of(entry)]}; }

private:
    void sort_few(std::vector<std::pair<Key, size_t>> rows);

    std::vector<uint64_t> ids_;
    unsigned place_bits_ = 32;
    std::optional<BulkRows> ranked_;
    std::vector<Entry> few_;
    std::span<Entry> entries_;  // of either
};

}  // namespace teseo::detail
