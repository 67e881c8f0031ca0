#pragma once

#include "engine/memstore/attributes/columns.hpp"
#include "engine/memstore/catalog/stored_object.hpp"
#include "engine/memstore/catalog/vertex_guard.hpp"
#include "engine/memstore/graph/graph_store.hpp"
#include "engine/memstore/ranks/graph_caches.hpp"

namespace teseo::detail {

/// A graph's store, the caches that its snapshots share, and its upkeep.
class StoredGraph final : public StoredObject {
public:
    StoredGraph(uint64_t number, Label label, Direction direction, GraphStore& empty)
        : StoredObject(number, std::move(label)), direction(direction), store_(empty) {}

    ~StoredGraph() override { delete columns(); }

    const StoredGraph* as_graph() const noexcept override { return this; }
    const GraphStore& store() const noexcept { return store_.read(); }
    GraphStore& store_for(Writer& writer) {
        return store_.write(direction, writer.worker.heap().arenas(), writer.worker.heap());
    }

    /// Null until a transaction writes a value. Sequentially consistent, as Columns::newest() is.
    Columns* columns() const noexcept { return columns_.load(); }
    Columns& columns_for(Writer& writer);
    /// Those of the attributes that the viewpoint has, oldest first. It needs no EpochGuard.
    std::vector<Column*> columns_at(Viewpoint viewpoint) const;

    GraphCaches& caches() const noexcept { return caches_; }

    void evacuate(Worker& worker) override;
    Deadline expire_caches(Deadline now) noexcept override;
    void check(Viewpoint viewpoint) const override;
    void measure(Statistics& statistics) const override;
    void dump(std::ostream& out) const override;
    uint64_t stored_bytes() const noexcept override;
    uint64_t replaced_bytes(Timestamp older, Timestamp newer) const noexcept override;

    const Direction direction;
    VertexGuard vertex_guard;

private:
    Leftover tend_store(const Round& round) override;
    bool free_slots(GraphStore& store, Worker& worker);

    LazyStore<GraphStore> store_;
    mutable GraphCaches caches_;  // after the store, in whose journals it has bookmarks
    std::atomic<Columns*> columns_{nullptr};
    size_t vacancies_left_ = 0;  // by the last sweep
};

}  // namespace teseo::detail
