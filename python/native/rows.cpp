// The calls of teseo.Multigraph. They are those of the graph of its vertices, which knows the multigraph.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>

#include <algorithm>
#include <utility>

#include "engine/base/flat_map.hpp"
#include "graph.hpp"
#include "teseo/layer.hpp"
#include "values.hpp"

namespace teseo::python {
namespace {

/// Returns `work(graph, rows)`, which runs without the GIL, and can be stopped.
template <class Work>
auto run_on_rows(const GraphRef& self, Work work, nb::handle listener = nb::handle(Py_None)) {
    return self.run_long([&](SessionGraph& graph, Unlocked& released) {
        return released.heard_by(listener, [&] { return work(graph, graph.rows.value()); });
    });
}

/// `vertices` may be null, or are added first in the same write.
void add_rows(const GraphRef& self, EdgeList& list, nb::handle listener, EdgeList* vertices) {
    self.open_to_write();
    const auto add = [&](SessionGraph& graph, Multigraph& rows) {
        const bool has_vertices = vertices != nullptr && !vertices->edges.empty();
        if (list.edges.empty() && !has_vertices) return;
        graph.add(has_vertices ? vertices->kind : list.kind, [&](VertexNames&) {
            layer::atomically(graph.transaction(), [&] {
                if (has_vertices) detail::under({}, [&] { graph.insert_vertices(take_edges(*vertices)); });
                if (list.edges.empty()) return;
                NamedGraph::Edges given = take_edges(list);
                graph.add_ends(given, [&] {
                    rows.add_edges({std::move(given.edges), std::move(list.times), std::move(list.attributes)});
                });
            });
        });
    };
    run_on_rows(self, add, listener);
}

void add_row(const GraphRef& self, nb::handle source, nb::handle target, nb::handle weight, nb::handle time,
             nb::handle mapping) {
    const double number = weight_in(weight);
    const AttributeValue moment = value_of(time, "the time");
    const AttributeValues values = mapping.is_none() ? AttributeValues() : values_of(mapping);
    const auto [from, to] = ends_to_add(source, target);
    SessionGraph& graph = self.open_to_write();
    graph.add_ends(from, to, [&](uint64_t first, uint64_t second) {
        graph.rows->add_edge(first, second, number, moment, values);
    });
}

RowChoice choice_of(const GraphRef& self, nb::handle start, nb::handle end, nb::handle vertex, const Filter& where) {
    RowChoice choice{period_of(start, end), {}, where};
    if (!vertex.is_none()) choice.vertex = self.require(vertex);
    return choice;
}

/// Replaces the ends by their places among the names that it returns.
std::vector<std::string> name_ends(const NamedGraph& graph, std::vector<WeightedEdge>& edges) {
    detail::FlatMap<uint64_t, uint64_t> places;
    std::vector<uint64_t> ids;
    const auto for_each_end = [&](auto visit) {
        for (size_t at = 0; at < edges.size(); ++at) {
            const WeightedEdge& later = edges[std::min(at + 8, edges.size() - 1)];
            for (const uint64_t end : {later.source, later.destination}) places.prefetch(end);
            for (uint64_t* end : {&edges[at].source, &edges[at].destination}) visit(*end);
        }
    };
    for_each_end([&](uint64_t id) {
        if (std::exchange(places[id], 1) == 0) ids.push_back(id);
    });
    std::ranges::sort(ids);
    for (size_t place = 0; place < ids.size(); ++place) places[ids[place]] = place;
    for_each_end([&](uint64_t& id) { id = *places.find(id); });
    return graph.names().names_of(ids);
}

/// The names or None; the sources, targets and weights; and the other columns as to_tuples() gives them.
nb::tuple list_rows(const GraphRef& self, nb::handle start, nb::handle end, nb::handle vertex, const Filter& where) {
    std::optional<std::vector<std::string>> names;
    EdgeRows found = run_on_rows(
        self, [&, choice = choice_of(self, start, end, vertex, where)](SessionGraph& graph, Multigraph& rows) {
            EdgeRows chosen = rows.edges(choice);
            if (graph.has_names()) names = name_ends(graph, chosen.edges);
            return chosen;
        });
    if (found.times) found.attributes.insert(found.attributes.begin(), std::move(*found.times));
    return nb::make_tuple(names ? nb::object(to_texts(*names)) : nb::none(), to_arrays(found.edges),
                          to_tuples(found.attributes));
}

/// Returns `remove(rows)`.
template <class Remove>
uint64_t removing(const GraphRef& self, Remove remove) {
    self.open_to_write();
    return run_on_rows(self, [&](SessionGraph& graph, Multigraph& rows) {
        return graph.remove_through([&] { return remove(rows); });
    });
}

uint64_t remove_rows(const GraphRef& self, nb::handle start, nb::handle end, nb::handle vertex, const Filter& where) {
    return removing(self, [choice = choice_of(self, start, end, vertex, where)](Multigraph& rows) {
        return rows.remove_edges(choice);
    });
}

uint64_t expire(const GraphRef& self, nb::handle before) {
    return removing(self, [time = period_of(nb::none(), before).end](Multigraph& rows) { return rows.expire(time); });
}

uint64_t remove_with_rows(const GraphRef& self, nb::handle vertex) {
    return removing(self, [id = self.require(vertex)](Multigraph& rows) { return rows.remove_vertex(id); });
}

std::shared_ptr<Session> window(const GraphRef& self, nb::handle start, nb::handle end, const ViewOptions& options) {
    return std::make_shared<Session>(run_on_rows(
        self,
        [&, period = period_of(start, end)](SessionGraph&, Multigraph& rows) { return rows.view(period, options); }));
}

nb::tuple arrivals(const GraphRef& self, nb::handle source, nb::handle start, nb::handle end, const Filter& where,
                   nb::handle listener) {
    const auto find = [&, period = period_of(start, end), id = self.require(source)](SessionGraph&, Multigraph& rows) {
        return earliest_arrival(rows, id, period, where);
    };
    ArrivalTimes found = run_on_rows(self, find, listener);
    return nb::make_tuple(to_array(std::move(found.vertices)), to_tuples({std::move(found.times)})[0]);
}

}  // namespace

void bind_rows(nb::class_<GraphRef>& graph) {
    const auto any = nb::arg().none();
    graph.def("_add_rows", add_rows, nb::arg(), any, nb::arg().none() = nb::none())
        .def("_add_row", add_row, any, any, any, any, any)
        .def("_num_rows", [](const GraphRef& self) { return self.open().rows.value().num_edges(); })
        .def("_rows", list_rows, any, any, any, nb::arg())
        .def("_remove_rows", remove_rows, any, any, any, nb::arg())
        .def("_expire", expire, any)
        .def("_remove_with_rows", remove_with_rows, any)
        .def("_window", window, any, any, nb::arg())
        .def("_arrivals", arrivals, any, any, any, nb::arg(), any);
}

}  // namespace teseo::python
