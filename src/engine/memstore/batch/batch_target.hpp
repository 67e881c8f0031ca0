#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>

#include "engine/base/crew.hpp"
#include "engine/base/meter.hpp"
#include "engine/memstore/graph/graph_store.hpp"
#include "engine/mvcc/timeline.hpp"

namespace teseo::detail {

/// Hears, from one thread at a time, what a batch does: first the vertices that it adds, then each edge once.
class BatchListener {
public:
    virtual void added_vertex(uint64_t id) = 0;
    virtual void added_edge(const WeightedEdge& edge) = 0;
    virtual void reweighted_edge(const WeightedEdge& edge) = 0;
    virtual void removed_edge(Key edge) = 0;

protected:
    ~BatchListener() = default;
};

/// Where a batch goes. The writer holds no EpochGuard.
struct BatchTarget {
    /// Below this many edges, the graph's size and the number of threads do not matter.
    static constexpr size_t small = geometry::tiny ? 8 : 64;

    GraphStore& store;
    Writer& writer;
    Timeline& timeline;
    uint64_t size;            ///< of the graph, in vertices and edges
    size_t threads;           ///< how many it may use
    BatchListener* listener;  ///< or null
    Meter& meter;             ///< to be told with no EpochGuard, and no latch but the worker's

    /// Calls `body(part, worker)` on up to `helping` threads, with the latch of each thread's worker held.
    template <class Body>
    void for_each_part(size_t parts, size_t helping, Body body) const {
        for_each_task(parts, helping, [&](size_t part) {
            Worker& worker = timeline.worker();
            std::unique_lock lock(worker.latch(), std::defer_lock);
            if (&worker != &writer.worker) lock.lock();
            body(part, worker);
        });
    }
};

}  // namespace teseo::detail
