#pragma once

#include <iosfwd>
#include <optional>

#include "memstore/graph_store.hpp"
#include "memstore/rank_column.hpp"
#include "memstore/shared_cache.hpp"
#include "memstore/tree_care.hpp"
#include "memstore/vertex_ranks.hpp"
#include "mvcc/timeline.hpp"
#include "teseo/statistics.hpp"

namespace teseo::detail {

/// A graph as a database owns it: the store, the caches that its snapshots share, and its upkeep.
class StoredGraph {
public:
    StoredGraph(Arenas& arenas, Heap& heap) : store(arenas, heap) {}

    // For maintenance, which holds its worker's latch.

    /// Returns whether another round has work to do.
    bool tend(const Round& round, const Timeline& timeline);
    void evacuate(Worker& worker);
    /// Returns when to call again.
    Deadline expire_caches(Deadline now) noexcept;

    // For any thread.

    /// Verifies the structures, and the graph that a snapshot sees.
    void check(Viewpoint viewpoint) const;
    void measure(Statistics& statistics) const;
    void dump(std::ostream& out) const;

    GraphStore store;
    SharedCache<const VertexRanks> ranks;
    SharedCache<RankColumn> columns;

private:
    bool free_slots(Worker& worker, const Timeline& timeline);

    std::optional<Timestamp> vacancies_expired_;
};

}  // namespace teseo::detail
