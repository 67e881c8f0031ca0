#pragma once

#include "memstore/catalog/stored_object.hpp"
#include "memstore/graph/graph_store.hpp"
#include "memstore/ranks/rank_column.hpp"
#include "memstore/ranks/shared_cache.hpp"
#include "memstore/ranks/vertex_ranks.hpp"

namespace teseo::detail {

/// A graph's store, the caches that its snapshots share, and its upkeep.
class StoredGraph final : public StoredObject {
public:
    StoredGraph(uint64_t number, Label label, Direction direction, GraphStore& empty)
        : StoredObject(number, std::move(label)), direction(direction), store_(empty) {}

    const GraphStore& store() const noexcept { return store_.read(); }
    GraphStore& store_for(Writer& writer) {
        return store_.write(direction, writer.worker.heap().arenas(), writer.worker.heap());
    }

    void evacuate(Worker& worker) override;
    Deadline expire_caches(Deadline now) noexcept override;
    void check(Viewpoint viewpoint) const override;
    void measure(Statistics& statistics) const override;
    void dump(std::ostream& out) const override;

    const Direction direction;
    SharedCache<const VertexRanks> ranks;
    BySide<SharedCache<RankColumn>> columns;  ///< an undirected graph uses only the outgoing one
    std::atomic<bool> uses_caches{false};     ///< set after a cache has been filled

private:
    Leftover tend_store(const Round& round) override;
    bool free_slots(GraphStore& store, Worker& worker);

    LazyStore<GraphStore> store_;
    size_t vacancies_left_ = 0;  // by the last sweep
};

}  // namespace teseo::detail
