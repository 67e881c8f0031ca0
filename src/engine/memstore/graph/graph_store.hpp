#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/memstore/tree/layouts.hpp"
#include "engine/memstore/tree/listing_tree.hpp"
#include "engine/memstore/tree/tree.hpp"
#include "engine/memstore/vertices/vertex_table.hpp"
#include "teseo/detail/graph/rank_runs.hpp"
#include "teseo/edge.hpp"
#include "teseo/errors.hpp"

namespace teseo::detail {

using VertexTree = ListingTree<VertexLayout>;
using EdgeTree = Tree<EdgeLayout>;

/// One graph in all its versions: a tree of vertices, two rows for each edge, and the table that leads from a vertex to
/// its rows. Thread-safe; every call needs an EpochGuard, unless it says otherwise.
///
/// The edge a -> b has the row (a, b) in the tree of outgoing edges, and (b, a) in that of incoming ones. In an
/// undirected graph those are one tree.
///
/// A write that throws may have written some of its rows. The caller takes them back through the writer's list of
/// writes.
class GraphStore final : public Versioned {
public:
    GraphStore(Direction direction, Arenas& arenas, Heap& heap);

    bool is_directed() const noexcept { return own_in_edges_ != nullptr; }

    void insert_vertex(Writer& writer, uint64_t id);
    /// Returns the number of edges that went with it. Takes EpochGuards of its own, since a hub takes long.
    uint64_t remove_vertex(Writer& writer, uint64_t id);
    /// Only their own rows, with the cache misses overlapped. It takes EpochGuards too.
    void erase_vertices(Writer& writer, std::span<const uint64_t> ids);
    /// Returns false if the edge is there.
    bool try_insert_edge(Writer& writer, uint64_t source, uint64_t destination, double weight);
    void remove_edge(Writer& writer, uint64_t source, uint64_t destination);
    void set_weight(Writer& writer, uint64_t source, uint64_t destination, double weight);

    // For the list's writes to edges.

    Journal& journal() const noexcept override { return out_edges_.journal(); }
    void undo(std::span<const Write> writes, Heap& heap) noexcept override;
    void prune(std::span<const Write> writes, Pruning& pruning) noexcept override;

    /// Null if the viewpoint does not see the vertex.
    const Vertex* find_vertex(Viewpoint viewpoint, uint64_t id) const noexcept {
        return if_seen(viewpoint, table_.find(id));
    }
    const Vertex* if_seen(Viewpoint viewpoint, const Vertex* vertex) const noexcept {
        return vertex != nullptr && (vertex->is_settled() || sight(viewpoint, vertex->id()).state) ? vertex : nullptr;
    }
    const Vertex& require_vertex(Viewpoint viewpoint, uint64_t id) const;

    /// Throws unless the viewpoint sees the vertex, and its latest write. `vertex` is the table's entry for `id`, or
    /// null.
    void require_uncontested(Viewpoint viewpoint, const Vertex* vertex, uint64_t id) const {
        if (vertex == nullptr || !vertex->is_settled()) [[unlikely]]
            require_uncontested_row(viewpoint, id);
    }

    std::optional<double> weight(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept;
    /// The bits of the weights of many edges, with their cache misses overlapped.
    std::vector<RowState> weights(Viewpoint viewpoint, std::span<const Key> edges) const;
    bool has_edge(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept;
    /// Whether there is a write to it, committed or not, that the viewpoint does not see.
    bool is_edge_contested(Viewpoint viewpoint, Key edge) const noexcept;
    /// As that of a Tree. `destination` is the slot of that end.
    bool is_removed_by_another(Viewpoint viewpoint, Key edge, Slot destination) const noexcept;
    bool is_vertex_contested(Viewpoint viewpoint, uint64_t id) const noexcept;
    uint64_t degree(Viewpoint viewpoint, const Vertex& vertex, Side side) const noexcept;

    /// The start of a scan over the vertex's rows in edges(side).
    ScanPosition edges_of(const Vertex& vertex, Side side) const noexcept;

    /// The same for a few vertices, with their cache misses overlapped. It starts loading their first rows, and the
    /// weights of those if they are wanted.
    void edges_of(std::span<const Slot> vertices, Side side, Wanted wanted,
                  std::span<ScanPosition> starts) const noexcept;

    VertexTable& table() noexcept { return table_; }
    const VertexTable& table() const noexcept { return table_; }
    VertexTree& vertices() noexcept { return vertices_; }
    const VertexTree& vertices() const noexcept { return vertices_; }
    EdgeTree& edges(Side side) noexcept { return *edges_[side]; }
    const EdgeTree& edges(Side side) const noexcept { return *edges_[side]; }

    /// Calls `visit(side)` once for each tree of edges.
    template <class Visit>
    void for_each_side(Visit&& visit) const {
        visit(Side::out);
        if (is_directed()) visit(Side::in);
    }

private:
    friend class EdgeAccess;

    /// For a vertex that is not settled.
    [[gnu::noinline]] Sighting sight(Viewpoint viewpoint, uint64_t id) const noexcept;
    [[gnu::noinline]] void require_uncontested_row(Viewpoint viewpoint, uint64_t id) const;

    Racy<Hint>& hint_of(const Vertex& vertex, Side side) const noexcept {
        return side == Side::in && is_directed() ? table_.slots().hint_of(vertex.slot()) : vertex.hint();
    }

    void prune_many(std::span<const Write> writes, Pruning& pruning) noexcept;
    template <Wanted wanted>
    Sighting read_edge(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept;
    Written erase_vertex(Writer& writer, const VertexTree::Target& target, Origin origin = {});
    uint64_t remove_edges(Writer& writer, uint64_t id, Side side);
    void require_uncontested_edges(Viewpoint viewpoint, const ScanPosition& start, Side side) const;

    VertexTable table_;
    VertexTree vertices_;
    EdgeTree out_edges_;
    const std::unique_ptr<EdgeTree> own_in_edges_;
    const BySide<EdgeTree*> edges_;
};

}  // namespace teseo::detail
