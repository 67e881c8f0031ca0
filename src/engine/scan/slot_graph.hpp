// How a layer reads a graph if it keeps something for each vertex from one snapshot to the next.
//
// Ranks shift whenever a vertex comes or goes, so such state belongs by *slot*: a small number that a vertex keeps for
// as long as an open snapshot sees it. The engine stores edges by slot, so reading them this way needs no translation,
// and builds no cache.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "engine/base/key.hpp"
#include "engine/mvcc/timestamp.hpp"
#include "teseo/graph.hpp"

namespace teseo::detail {

class GraphStore;
class Timeline;

struct SlotEdge {
    Slot source;
    Slot destination;
};

// What leads from one snapshot to another, in no order.

struct VertexChanges {
    std::vector<Slot> added;
    std::vector<Slot> removed;
};

/// An undirected edge comes once.
struct EdgeChanges {
    /// An edge that is in both snapshots, and may have another weight, is in both lists.
    std::vector<SlotEdge> added;
    std::vector<SlotEdge> removed;
    size_t rewritten = 0;  ///< those come last
};

/// About what it takes to find the changes.
struct ChangeSize {
    size_t writes = 0;
    size_t segments = 0;  ///< that have to be compared, because the journal does not list the writes
};

/// A snapshot of one graph, in a read-only transaction of its own. Thread-safe.
///
/// A slot that is given to it must be that of one of its vertices, unless a call says otherwise.
class SlotGraph {
public:
    /// Throws a LogicalError unless the transaction of `snapshot` is read-only.
    explicit SlotGraph(const Graph& snapshot);
    /// Also unless it shows the same graph as `other`.
    SlotGraph(const Graph& snapshot, const SlotGraph& other);

    const Graph& graph() const noexcept { return graph_; }
    bool is_directed() const noexcept { return directed_; }

    std::optional<Slot> find(uint64_t id) const;
    /// The same, or a VertexError.
    Slot slot_of(uint64_t id) const;
    std::vector<Slot> slots_of(std::span<const uint64_t> ids) const;
    /// These two are for the vertices of any open snapshot.
    Key ids_of(SlotEdge edge) const;
    std::vector<uint64_t> ids_of(std::span<const Slot> vertices) const;
    std::vector<Slot> slots_by_rank() const;
    /// The other way round, for as long as this lives. It takes the ranks that kernels take.
    const Rank* ranks_by_slot() const;
    /// Calls `visit(id, slot)` for the vertices from `id` on, ascending, until it returns false.
    void visit_from(uint64_t id, const std::function<bool(uint64_t, Slot)>& visit) const;

    /// How many changes a kernel would first have to patch into the cached edges. Nothing if it would translate them
    /// all.
    std::optional<size_t> cache_backlog() const;
    /// About the share of the rows that it would then have to sort.
    double unsorted_share() const;

    ChangeSize estimate_changes_since(const SlotGraph& other) const;
    VertexChanges vertex_changes_since(const SlotGraph& other) const;
    /// On up to so many threads. The order does not depend on their number.
    EdgeChanges edge_changes_since(const SlotGraph& other, size_t threads) const;

    /// Nothing for an edge that is missing. The ends may be those of any open snapshot.
    std::vector<std::optional<double>> weights(std::span<const SlotEdge> edges) const;

    /// Calls `visit(index, neighbours, weights)` for some edges of `vertices[index]` at a time, in no order, until it
    /// returns false for that vertex. It takes the vertices in order, with their cache misses overlapped. The weights
    /// are null unless they are asked for. `visit` must not wait for another thread.
    template <class Visit>
    void scan(std::span<const Slot> vertices, Side side, bool weighted, const Visit& visit) const {
        const auto call_visit = [](const void* erased, size_t index, std::span<const Slot> neighbours,
                                   const double* weights) {
            return call(*static_cast<const Visit*>(erased), index, neighbours, weights);
        };
        scan_erased(vertices, side, weighted, call_visit, &visit);
    }

    /// The sides to scan for all edges of a vertex, with direction ignored.
    std::span<const Side> sides() const noexcept {
        static constexpr std::array both{Side::out, Side::in};
        return std::span(both).first(directed_ ? 2 : 1);
    }

private:
    using ErasedVisit = bool (*)(const void* visit, size_t index, std::span<const Slot> neighbours,
                                 const double* weights);

    void scan_erased(std::span<const Slot> vertices, Side side, bool weighted, ErasedVisit call_visit,
                     const void* visit) const;

    const GraphStore& store() const noexcept;
    const Timeline& timeline() const;
    Timestamp time() const;

    Graph graph_;
    bool directed_;
};

}  // namespace teseo::detail
