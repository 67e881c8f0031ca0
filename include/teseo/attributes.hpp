// The attributes of a graph's vertices and edges.
#pragma once

#if __cplusplus < 202002L
#error "teseo/attributes.hpp needs C++20: compile with -std=c++20"
#else

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "teseo/attribute_values.hpp"
#include "teseo/graph.hpp"

namespace teseo {

/// The attributes of one graph, as its transaction sees them. A cheap handle, under the rules of a Graph.
///
/// Vertices and edges have attributes of their own, and each may have a value of each. An attribute comes to be with
/// its first value, which gives it its type, and then stays. An integer may go into an attribute of reals, if one of
/// those is equal to it. A graph has at most 1,024 attributes, each with a name of 1 to 1,024 bytes. That is not
/// "vertex" for a vertex, nor "source", "target" or "weight" for an edge.
///
/// Values go with their vertex or edge, by whichever call that is removed, and one that comes back has none.
///
/// A write of a value conflicts with another write of that value, and with the removal of its vertex or edge. Two first
/// values of an attribute also conflict if their types differ.
///
/// A missing vertex is a VertexError, and a missing edge an EdgeError. A wrong type or name is a LogicalError.
class Attributes {
public:
    using Ends = std::pair<uint64_t, uint64_t>;

    explicit Attributes(Graph graph) noexcept : graph_(std::move(graph)) {}

    const Graph& graph() const noexcept { return graph_; }

    /// In the order in which they have come to be.
    std::vector<Attribute> of_vertices() const;
    std::vector<Attribute> of_edges() const;

    // These two leave the other attributes as they are. std::monostate takes a value away.

    void set_vertex(uint64_t vertex, const AttributeValues& values);
    void set_edge(uint64_t source, uint64_t destination, const AttributeValues& values);

    /// The values that are set.
    AttributeValues vertex(uint64_t vertex) const;
    AttributeValues edge(uint64_t source, uint64_t destination) const;

    // The same for many, much faster than a loop. Each column has a row for each vertex or edge, and gives its type to
    // an attribute that is new. Of several rows for one vertex or edge, the last holds.

    void set_vertices(const std::vector<uint64_t>& vertices, const std::vector<AttributeColumn>& columns);
    void set_edges(const std::vector<Ends>& edges, const std::vector<AttributeColumn>& columns);

    /// With a row for each vertex or edge, in the order of Graph::for_each_vertex() or for_each_edge().
    AttributeColumn vertex_column(std::string_view name) const;
    AttributeColumn edge_column(std::string_view name) const;
    /// The same for all attributes.
    std::vector<AttributeColumn> vertex_columns() const;
    std::vector<AttributeColumn> edge_columns() const;

private:
    Graph graph_;
};

/// Each list ascends by vertex or edge, and then by name. The values of what has been added or removed are among them.
struct AttributeChanges {
    struct OfVertex {
        uint64_t vertex;
        std::string name;
        AttributeValue before;
        AttributeValue after;
    };
    struct OfEdge {
        uint64_t source;
        uint64_t destination;
        std::string name;
        AttributeValue before;
        AttributeValue after;
    };

    std::vector<OfVertex> vertices;
    std::vector<OfEdge> edges;
};

/// The values that differ between two snapshots, under the rules of teseo/changes.hpp.
AttributeChanges changes(const Attributes& from, const Attributes& to);

}  // namespace teseo

#endif
