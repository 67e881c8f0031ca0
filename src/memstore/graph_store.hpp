#pragma once

#include <cstdint>
#include <optional>

#include "memstore/layouts.hpp"
#include "memstore/tree.hpp"
#include "memstore/vertex_table.hpp"
#include "mvcc/census.hpp"

namespace teseo::detail {

using VertexTree = Tree<VertexLayout>;
using EdgeTree = Tree<EdgeLayout>;

/// One graph in all its versions: a tree of vertices, a tree with a row for each direction of each edge, and the table
/// that leads from a vertex to its rows. Thread-safe; every call needs an EpochGuard.
///
/// A write that throws may have written some of its rows. The caller takes them back through the writer's log.
class GraphStore {
public:
    GraphStore(Arenas& arenas, Heap& heap);

    void insert_vertex(Writer& writer, uint64_t id);
    /// Returns the number of edges that went with it.
    uint64_t remove_vertex(Writer& writer, uint64_t id);
    void insert_edge(Writer& writer, uint64_t source, uint64_t destination, double weight);
    /// Gives an edge a new weight, or with none removes it.
    void change_edge(Writer& writer, uint64_t source, uint64_t destination, std::optional<double> weight);

    /// Null if the viewpoint does not see the vertex.
    const Vertex* find_vertex(Viewpoint viewpoint, uint64_t id) const noexcept {
        return if_seen(viewpoint, table_.find(id));
    }
    const Vertex* if_seen(Viewpoint viewpoint, const Vertex* vertex) const noexcept {
        return vertex != nullptr && (vertex->is_settled() || sight(viewpoint, vertex->id()).state) ? vertex : nullptr;
    }
    const Vertex& require_vertex(Viewpoint viewpoint, uint64_t id) const;

    std::optional<double> weight(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept;
    bool has_edge(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept;
    uint64_t degree(Viewpoint viewpoint, const Vertex& vertex) const noexcept;

    /// The start of a scan over the vertex's edges.
    ScanPosition edges_of(const Vertex& vertex) const noexcept {
        return {KeyRange::of_firsts(vertex.id(), vertex.id()), first_segment(vertex)};
    }

    VertexTable& table() noexcept { return table_; }
    const VertexTable& table() const noexcept { return table_; }
    VertexTree& vertices() noexcept { return vertices_; }
    const VertexTree& vertices() const noexcept { return vertices_; }
    EdgeTree& edges() noexcept { return edges_; }
    const EdgeTree& edges() const noexcept { return edges_; }
    CensusLog& census() noexcept { return census_; }
    const CensusLog& census() const noexcept { return census_; }

private:
    struct Ends {
        const Vertex* source;
        const Vertex* destination;
    };

    /// For a vertex that is not settled.
    Sighting sight(Viewpoint viewpoint, uint64_t id) const noexcept;

    /// The vertex's hint, brought up to date.
    Hint first_segment(const Vertex& vertex) const noexcept {
        const Hint hint = edges_.directory().guess({vertex.id(), 0}, vertex.hint()).hint;
        if (hint != vertex.hint()) vertex.set_hint(hint);
        return hint;
    }

    EdgeTree::Target aim(const Vertex& from, const Vertex& to) const noexcept {
        return edges_.aim<Intent::write>({from.id(), to.id()}, to.slot(), from.hint());
    }

    Ends find_ends(uint64_t source, uint64_t destination) const noexcept;
    std::optional<EdgeTree::Target> aim_at_edge(uint64_t source, uint64_t destination) const noexcept;
    void require_uncontested(Viewpoint viewpoint, const Vertex* vertex, uint64_t id) const;
    void require_uncontested_edges(Viewpoint viewpoint, const Vertex& vertex) const;

    VertexTable table_;
    VertexTree vertices_;
    EdgeTree edges_;
    CensusLog census_;
};

}  // namespace teseo::detail
