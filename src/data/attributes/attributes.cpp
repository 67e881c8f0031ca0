#include "teseo/attributes.hpp"

#include <algorithm>

#include "data/attributes/shown_values.hpp"
#include "engine/api/deriving.hpp"
#include "engine/api/stored_values.hpp"
#include "teseo/batches.hpp"
#include "teseo/detail/transaction/savepoint.hpp"

namespace teseo {

using namespace detail;

namespace {

AttributeValues values_of(const Graph& graph, Bearer bearer, Key key) {
    AttributeValues own = stored::read(graph, bearer, key);  // it throws if the vertex or edge is missing
    if (derivation_of(graph) == nullptr) return own;
    for (const AttributeColumn& column : shown::read(graph, bearer, shown::attributes(graph, bearer), {key})) {
        if (AttributeValue value = column[0]; value.index() != 0)
            own.emplace(column.attribute().name, std::move(value));
    }
    return own;
}

void set_values(Graph& graph, Bearer bearer, Key key, const AttributeValues& values) {
    stored::write(graph, bearer, {&key, 1}, as_one_row(values));
}

AttributeColumn whole_column(const Graph& graph, Bearer bearer, std::string_view name) {
    std::optional<AttributeColumn> column = shown::read(graph, bearer, name, shown::all_keys(graph, bearer));
    if (!column) refuse_attribute(bearer, name, shown::attributes(graph, bearer));
    return std::move(*column);
}

std::vector<AttributeColumn> whole_columns(const Graph& graph, Bearer bearer) {
    const std::vector<Attribute> attributes = shown::attributes(graph, bearer);
    if (attributes.empty()) return {};
    return shown::read(graph, bearer, attributes, shown::all_keys(graph, bearer));
}

}  // namespace

std::vector<Attribute> Attributes::of_vertices() const { return shown::attributes(graph_, Bearer::vertex); }
std::vector<Attribute> Attributes::of_edges() const { return shown::attributes(graph_, Bearer::edge); }

void Attributes::set_vertex(uint64_t vertex, const AttributeValues& values) {
    set_values(graph_, Bearer::vertex, {0, vertex}, values);
}

void Attributes::set_edge(uint64_t source, uint64_t destination, const AttributeValues& values) {
    set_values(graph_, Bearer::edge, {source, destination}, values);
}

AttributeValues Attributes::vertex(uint64_t vertex) const { return values_of(graph_, Bearer::vertex, {0, vertex}); }

AttributeValues Attributes::edge(uint64_t source, uint64_t destination) const {
    return values_of(graph_, Bearer::edge, {source, destination});
}

void Attributes::set_vertices(const std::vector<uint64_t>& vertices, const std::vector<AttributeColumn>& columns) {
    std::vector<Key> keys(vertices.size());
    std::ranges::transform(vertices, keys.begin(), [](uint64_t vertex) { return Key{0, vertex}; });
    stored::write(graph_, Bearer::vertex, keys, columns);
}

void Attributes::set_edges(const std::vector<Ends>& edges, const std::vector<AttributeColumn>& columns) {
    std::vector<Key> keys(edges.size());
    std::ranges::transform(edges, keys.begin(), [](const Ends& edge) { return Key{edge.first, edge.second}; });
    stored::write(graph_, Bearer::edge, keys, columns);
}

AttributeColumn Attributes::vertex_column(std::string_view name) const {
    return whole_column(graph_, Bearer::vertex, name);
}
AttributeColumn Attributes::edge_column(std::string_view name) const {
    return whole_column(graph_, Bearer::edge, name);
}

std::vector<AttributeColumn> Attributes::vertex_columns() const { return whole_columns(graph_, Bearer::vertex); }
std::vector<AttributeColumn> Attributes::edge_columns() const { return whole_columns(graph_, Bearer::edge); }

uint64_t add_edges(Graph& graph, std::vector<WeightedEdge> edges, Repeated repeated,
                   const std::vector<AttributeColumn>& columns) {
    return stored::merge_edges(graph, std::move(edges), repeated, SelfLoop::nothing, columns).edges;
}

uint64_t add_vertices(Graph& graph, const std::vector<uint64_t>& vertices,
                      const std::vector<AttributeColumn>& columns) {
    std::vector<WeightedEdge> loops(vertices.size());
    std::ranges::transform(vertices, loops.begin(), [](uint64_t id) { return WeightedEdge{id, id, 0}; });
    return stored::merge_vertices(graph, std::move(loops), columns);
}

}  // namespace teseo
