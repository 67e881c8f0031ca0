// Reading the values of all vertices or edges, and their changes.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "data/names/returns.hpp"
#include "graph.hpp"
#include "teseo/attributes.hpp"
#include "values.hpp"

namespace teseo::python {
namespace {

/// Those with these names, or else all.
nb::list columns_of(const GraphRef& self, bool of_edges, const std::optional<std::vector<std::string>>& names) {
    return to_tuples(self.run_long([&](const NamedGraph& graph, Unlocked&) {
        const Attributes attributes(graph.graph());
        if (!names) return of_edges ? attributes.edge_columns() : attributes.vertex_columns();
        std::vector<AttributeColumn> columns;
        for (const std::string& name : *names)
            columns.push_back(of_edges ? attributes.edge_column(name) : attributes.vertex_column(name));
        return columns;
    }));
}

nb::list attribute_names(const GraphRef& self, bool of_edges) {
    const Attributes attributes(self.open().graph());
    nb::list names;
    for (const Attribute& attribute : of_edges ? attributes.of_edges() : attributes.of_vertices())
        names.append(to_text(attribute.name));
    return names;
}

/// Two lists of tuples: an attribute, a vertex or the two ends of an edge, and the values before and after.
nb::tuple value_changes_to(const GraphRef& self, const GraphRef& later) {
    const NamedGraph from = self.open().snapshot();
    const NamedGraph to = later.open().snapshot();
    const AttributeChanges found = unlocked([&] {
        AttributeChanges by_id = changes(Attributes(from.graph()), Attributes(to.graph()));
        detail::Returns::require_between(from, to).apply_to(by_id, to.graph().direction());
        return by_id;
    });
    const auto vertex = [&](uint64_t id) { return vertex_of(to.graph().has_vertex(id) ? to : from, id); };
    nb::list of_vertices;
    for (const auto& [id, name, before, after] : found.vertices)
        of_vertices.append(nb::make_tuple(to_text(name), vertex(id), to_object(before), to_object(after)));
    nb::list of_edges;
    for (const auto& [source, target, name, before, after] : found.edges)
        of_edges.append(
            nb::make_tuple(to_text(name), vertex(source), vertex(target), to_object(before), to_object(after)));
    return nb::make_tuple(of_vertices, of_edges);
}

/// A list of values as one of the tuples of to_tuples().
nb::object column_of_objects(const nb::tuple& objects) {
    ValueColumn column("values");
    column.read(objects, nb::none(), false);
    return to_tuples({std::move(column).finish()})[0];
}

}  // namespace

void bind_attributes(nb::class_<GraphRef>& graph) {
    graph.def("_columns", columns_of, nb::arg(), nb::arg().none())
        .def("_attribute_names", attribute_names)
        .def("_value_changes_to", value_changes_to)
        .def_static("_column_of", column_of_objects);
}

}  // namespace teseo::python
