#include <algorithm>
#include <utility>

#include "engine/api/stored_values.hpp"
#include "engine/base/item_conflict.hpp"
#include "engine/base/value_text.hpp"
#include "io/options.hpp"
#include "io/text/file_names.hpp"
#include "teseo/attributes.hpp"
#include "teseo/detail/base/control.hpp"
#include "teseo/detail/base/large_vector.hpp"
#include "teseo/detail/transaction/access.hpp"
#include "teseo/detail/transaction/savepoint.hpp"
#include "teseo/io.hpp"

namespace teseo::io {
namespace {

/// A file may happen to have only digits for an attribute that the graph has as texts.
void spell_integers(std::vector<AttributeColumn>& columns, const std::vector<Attribute>& known) {
    for (AttributeColumn& column : columns) {
        AttributeColumn texts({column.attribute().name, AttributeType::text});
        if (column.attribute().type != AttributeType::integer || std::ranges::count(known, texts.attribute()) == 0)
            continue;
        for (size_t row = 0; row < column.size(); ++row)
            texts.push_back(column[row].index() != 0 ? detail::text_of(column[row]) : AttributeValue());
        column = std::move(texts);
    }
}

/// Gives the file's vertices the ids that their names have in the graph, or new ones, and returns `write()`.
template <class Write>
auto with_ids(VertexNames& names, GraphFile& file, Write write) {
    const VertexNames::Kind kind = names.kind();
    if (!file.names.empty() && kind == VertexNames::Kind::numbers)
        throw LogicalError("the input has names, and the graph's vertices are numbers");
    if (file.names.empty() && kind == VertexNames::Kind::names)
        throw LogicalError("the graph's vertices have names, and the input has numbers; if those are names, say so" +
                           advise(Option::names));
    return detail::atomically(detail::Access::handle(names.graph()), [&] {
        const std::vector<uint64_t> ids = detail::under({}, [&] { return names.find_or_add_all(file.names); });
        ids.empty() ? names.forget() : renumber(file, [&](uint64_t id) { return ids.at(id); });
        try {
            return write();
        } catch (const EdgeError& error) {
            if (ids.empty()) throw;
            throw detail::with_names(error, names);
        }
    });
}

}  // namespace

Skipped load(Graph& graph, GraphFile file) { return load(graph, std::move(file), Repeated::first); }

Skipped load(Graph& graph, GraphFile file, Repeated repeated) {
    using namespace detail;
    const uint64_t listed = file.edges.size();
    const auto self_loops = static_cast<uint64_t>(
        std::ranges::count_if(file.edges, [](const WeightedEdge& edge) { return edge.source == edge.destination; }));
    if (!file.vertex_attributes.empty()) spell_integers(file.vertex_attributes, Attributes(graph).of_vertices());
    if (!file.edge_attributes.empty()) spell_integers(file.edge_attributes, Attributes(graph).of_edges());
    reserve_large(file.edges, listed + file.vertices.size());
    for (const uint64_t vertex : file.vertices) file.edges.push_back({vertex, vertex, 0});
    for (AttributeColumn& column : file.edge_attributes) {
        if (column.size() == listed) ColumnAccess::words(column).resize(file.edges.size());
    }
    return atomically(Access::handle(graph), [&]() -> Skipped {
        const BulkCounts added = stored::merge_edges(graph, std::exchange(file.edges, {}), repeated,
                                                     SelfLoop::its_vertex, file.edge_attributes);
        if (!file.vertex_attributes.empty())
            under({}, [&] { Attributes(graph).set_vertices(file.vertices, file.vertex_attributes); });
        const bool has_values = !file.edge_attributes.empty();
        return {self_loops, repeated == Repeated::first ? listed - self_loops - added.edges : 0,
                added.repeats_differ && !has_values, added.repeats_differ && has_values};
    });
}

Skipped load_named(VertexNames& names, GraphFile file) { return load_named(names, std::move(file), Repeated::first); }

Skipped load_named(VertexNames& names, GraphFile file, Repeated repeated) {
    if (file.edges.empty() && file.vertices.empty()) return {};
    Graph graph = names.graph();
    return with_ids(names, file, [&] { return load(graph, std::move(file), repeated); });
}

void load(Multigraph& multigraph, GraphFile file) {
    if (file.edges.empty() && file.vertices.empty()) return;
    spell_integers(file.vertex_attributes, Attributes(multigraph.vertices()).of_vertices());
    spell_integers(file.edge_attributes, multigraph.edge_attributes());
    VertexNames names = multigraph.names();
    with_ids(names, file, [&] {
        detail::under({}, [&] { multigraph.add_vertices(file.vertices, file.vertex_attributes); });
        multigraph.add_edges({std::move(file.edges), std::move(file.times), std::move(file.edge_attributes)});
    });
}

}  // namespace teseo::io
