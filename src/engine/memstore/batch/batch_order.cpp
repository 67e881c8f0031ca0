#include "engine/memstore/batch/batch_order.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "engine/memstore/batch/bulk.hpp"

namespace teseo::detail {

BatchOrder::BatchOrder(const BatchTarget& target, std::span<WeightedEdge> edges, SelfLoop loop) {
    constexpr size_t least_ranked = geometry::tiny ? 32 : 4096;
    const auto key_of_edge = [directed = target.store.is_directed()](const WeightedEdge& edge) {
        const Key key{edge.source, edge.destination};
        return directed || key.first < key.second ? key : key.swapped();
    };
    if (edges.size() < least_ranked) {
        std::vector<std::pair<Key, size_t>> rows;
        rows.reserve(edges.size());
        for (size_t row = 0; row < edges.size(); ++row) {
            if (edges[row].source != edges[row].destination) rows.emplace_back(key_of_edge(edges[row]), row);
        }
        sort_few(std::move(rows));
        return;
    }
    const size_t threads = bulk_threads(edges.size(), target.threads);
    const size_t blocks = bulk_blocks(edges.size(), threads);
    target.meter.stage(0.15, edges.size());
    ids_ = rank_ends(edges, loop, threads, target.meter);
    const auto read = [&](size_t block, std::vector<WeightedEdge>& buffer) {
        const std::span<const WeightedEdge> own = share_of(edges, block, blocks);
        buffer.resize(own.size());
        auto row = static_cast<uint64_t>(own.data() - edges.data());
        std::ranges::transform(own, buffer.begin(), [&](const WeightedEdge& edge) {
            const Key key = key_of_edge(edge);
            return WeightedEdge{key.first, key.second, std::bit_cast<double>(row++)};
        });
        return std::span<const WeightedEdge>(buffer);
    };
    target.meter.stage(0.25, 2 * blocks);
    ranked_.emplace(RankedEdges{edges.size(), blocks, read}, ids_.size(), BulkRows::Shape::forward, threads,
                    target.meter);
    place_bits_ = ranked_->rank_bits();
    entries_ = ranked_->sort_all(threads, target.meter);
}

BatchOrder::BatchOrder(std::span<const uint64_t> vertices) {
    std::vector<std::pair<Key, size_t>> rows;
    rows.reserve(vertices.size());
    for (const uint64_t id : vertices) rows.emplace_back(Key{0, id}, rows.size());
    sort_few(std::move(rows));
}

void BatchOrder::sort_few(std::vector<std::pair<Key, size_t>> rows) {
    std::ranges::sort(rows, [](const auto& one, const auto& other) {
        return one.first != other.first ? one.first < other.first : one.second < other.second;
    });
    ids_.reserve(2 * rows.size());
    few_.reserve(rows.size());
    for (const auto& [key, row] : rows) {
        if (few_.empty() || key != key_of(few_.back())) ids_.insert(ids_.end(), {key.first, key.second});
        few_.push_back({(ids_.size() - 2) << place_bits_ | (ids_.size() - 1), row});
    }
    entries_ = few_;
}

}  // namespace teseo::detail
