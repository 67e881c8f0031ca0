// Reading and writing one vertex or edge. Python calls these without a frame of its own, and they keep the GIL.
#include "graph.hpp"

#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <cmath>

#include "engine/scan/still_graph.hpp"
#include "teseo/attributes.hpp"
#include "teseo/detail/base/large_vector.hpp"
#include "values.hpp"

namespace teseo::python {
namespace {

using namespace nb::literals;

using detail::NumberOrName;

std::string spelling_of(nb::handle object) { return nb::repr(object).c_str(); }

std::string spelling_of(nb::handle source, nb::handle target) {
    return "from " + spelling_of(source) + " to " + spelling_of(target);
}

bool is_integer(nb::handle object) noexcept {
    return PyLong_CheckExact(object.ptr()) || (PyIndex_Check(object.ptr()) != 0 && !PyBool_Check(object.ptr()));
}

/// Throws for an object that no graph can have.
NumberOrName vertex_to_add(nb::handle vertex) {
    if (const std::optional<NumberOrName> given = vertex_in(vertex)) return *given;
    if (is_integer(vertex))
        throw Refusal("InputError", "an id lies from 0 to 2**64 - 2, and this is " + spelling_of(vertex));
    throw Refusal("InputTypeError", "a vertex is an int or a str, and this is " + spelling_of(vertex));
}

/// The ends of an edge, as the user has given them.
class Ends {
public:
    Ends(nb::handle source, nb::handle target)
        : source_(source), target_(target), from_(vertex_in(source)), to_(vertex_in(target)) {}

    /// Their ids, if the graph has the edge.
    std::optional<std::pair<uint64_t, uint64_t>> find(const NamedGraph& graph) const {
        const std::optional<uint64_t> from = from_ ? graph.find(*from_) : std::nullopt;
        const std::optional<uint64_t> to = to_ ? graph.find(*to_) : std::nullopt;
        return from && to && graph.graph().has_edge(*from, *to) ? std::optional(std::pair(*from, *to)) : std::nullopt;
    }

    std::pair<uint64_t, uint64_t> require(const NamedGraph& graph) const {
        if (const auto ids = find(graph)) return *ids;
        throw Refusal("NotFoundError", "there is no edge " + spelling_of(source_, target_));
    }

private:
    nb::handle source_;
    nb::handle target_;
    std::optional<NumberOrName> from_;
    std::optional<NumberOrName> to_;
};

bool has_edge(const GraphRef& self, nb::handle source, nb::handle target) {
    const Ends ends(source, target);
    return ends.find(self.open()).has_value();
}

double weight_of(const GraphRef& self, nb::handle source, nb::handle target) {
    const Ends ends(source, target);
    const NamedGraph& graph = self.open();
    const auto [from, to] = ends.require(graph);
    return graph.graph().get_weight(from, to);
}

bool add_edge(const GraphRef& self, nb::handle source, nb::handle target, nb::handle weight) {
    const double number = weight_in(weight);
    const auto [from, to] = ends_to_add(source, target);
    NamedGraph& graph = self.open_to_write();
    if (from == to) throw Refusal("InputError", "a graph has no self-loops, and this is one at " + spelling_of(source));
    return graph.put_edge(from, to, number);
}

void remove_edge(const GraphRef& self, nb::handle source, nb::handle target) {
    const Ends ends(source, target);
    NamedGraph& graph = self.open_to_write();
    const auto [from, to] = ends.require(graph);
    graph.remove_edge(from, to);
}

bool add_vertex(const GraphRef& self, nb::handle vertex) {
    const NumberOrName given = vertex_to_add(vertex);
    return self.open_to_write().put_vertex(given);
}

uint64_t remove_vertex(const GraphRef& self, nb::handle vertex) {
    const std::optional<NumberOrName> given = vertex_in(vertex);
    NamedGraph& graph = self.open_to_write();
    return graph.remove_vertex(require_vertex(graph, given, vertex));
}

bool has_vertex(const GraphRef& self, nb::handle vertex) {
    const std::optional<NumberOrName> given = vertex_in(vertex);
    const NamedGraph& graph = self.open();
    return given && graph.find_present(*given);
}

template <bool incoming>
uint64_t degree_of(const GraphRef& self, nb::handle vertex) {
    const std::optional<NumberOrName> given = vertex_in(vertex);
    const NamedGraph& graph = self.open();
    const uint64_t id = require_vertex(graph, given, vertex);
    return incoming ? graph.graph().in_degree(id) : graph.graph().degree(id);
}

template <bool incoming>
nb::object neighbours_of(const GraphRef& self, nb::handle vertex) {
    const std::optional<NumberOrName> given = vertex_in(vertex);
    const NamedGraph& graph = self.open();
    const uint64_t id = require_vertex(graph, given, vertex);
    std::vector<uint64_t> ids;
    const auto add = [&](uint64_t other) { ids.push_back(other); };
    if (const Iterator iterator = graph.graph().iterator(); incoming) {
        iterator.in_edges(id, false, add);
    } else {
        iterator.edges(id, false, add);
    }
    return graph.has_names() ? to_texts(graph.names().names_of(ids)) : nb::cast(ids);
}

nb::dict values_of_vertex(const GraphRef& self, nb::handle vertex) {
    const std::optional<NumberOrName> given = vertex_in(vertex);
    const NamedGraph& graph = self.open();
    return to_dict(Attributes(graph.graph()).vertex(require_vertex(graph, given, vertex)));
}

nb::dict values_of_edge(const GraphRef& self, nb::handle source, nb::handle target) {
    const Ends ends(source, target);
    const NamedGraph& graph = self.open();
    const auto [from, to] = ends.require(graph);
    return to_dict(Attributes(graph.graph()).edge(from, to));
}

void set_vertex(const GraphRef& self, nb::handle vertex, nb::handle mapping) {
    const AttributeValues values = values_of(mapping);
    const std::optional<NumberOrName> given = vertex_in(vertex);
    NamedGraph& graph = self.open_to_write();
    graph.set_vertex(require_vertex(graph, given, vertex), values);
}

void set_edge(const GraphRef& self, nb::handle source, nb::handle target, nb::handle mapping) {
    const AttributeValues values = values_of(mapping);
    const Ends ends(source, target);
    NamedGraph& graph = self.open_to_write();
    const auto [from, to] = ends.require(graph);
    graph.set_edge(from, to, values);
}

}  // namespace

std::optional<NumberOrName> vertex_in(nb::handle vertex) {
    if (PyUnicode_Check(vertex.ptr())) return utf8_of(vertex);
    if (!is_integer(vertex)) return std::nullopt;
    const uint64_t id =
        PyLong_AsUnsignedLongLong(PyLong_CheckExact(vertex.ptr()) ? vertex.ptr() : nb::int_(vertex).ptr());
    if (id != UINT64_MAX) return id;
    PyErr_Clear();
    return std::nullopt;
}

std::pair<NumberOrName, NumberOrName> ends_to_add(nb::handle source, nb::handle target) {
    const NumberOrName from = vertex_to_add(source);
    const NumberOrName to = vertex_to_add(target);
    if (from.index() == to.index()) return {from, to};
    throw Refusal("InputTypeError", "the vertices of one graph are all int, or all str, and these are " +
                                        spelling_of(source) + " and " + spelling_of(target));
}

double weight_in(nb::handle weight) {
    const double number = PyFloat_AsDouble(weight.ptr());
    if (std::isnan(number)) throw Refusal("InputError", "a weight is a number, and this is NaN");
    if (number != -1 || PyErr_Occurred() == nullptr) return number;
    PyErr_Clear();
    throw Refusal("InputTypeError", "a weight is a number, and this is " + spelling_of(weight));
}

uint64_t require_vertex(const NamedGraph& graph, std::optional<NumberOrName> given, nb::handle vertex) {
    if (const std::optional<uint64_t> id = given ? graph.find_present(*given) : std::nullopt) return *id;
    throw Refusal("NotFoundError", "there is no vertex " + spelling_of(vertex));
}

nb::object vertex_of(const NamedGraph& graph, uint64_t id) {
    return graph.has_names() ? to_text(graph.names().name_of(id)) : nb::int_(id);
}

void refuse_edge(const NamedGraph& graph, const EdgeError& error) {
    if (!graph.has_names()) throw Refusal("InputError", error.what());
    const std::string ends = spelling_of(vertex_of(graph, error.source()), vertex_of(graph, error.destination()));
    throw Refusal("InputError", error.what() + (" (" + ends + ")"));
}

GraphRef::GraphRef(const std::shared_ptr<Session>& session, const std::string& name, bool is_multigraph)
    : session_(session),
      graph_((session->enter(), is_multigraph ? &session->multigraph(name) : &session->graph(name))) {}

uint64_t GraphRef::require(nb::handle vertex) const {
    const std::optional<NumberOrName> given = vertex_in(vertex);
    return require_vertex(open(), given, vertex);
}

nb::object GraphRef::ids() const {
    if (nb::object known = open().ids) return known;
    nb::object array = to_array(run_long([&](const NamedGraph& graph, Unlocked&) {
        const detail::StillGraph still(graph.graph());
        std::vector<uint64_t> ids;
        const uint64_t count = still.graph().num_vertices();
        detail::reserve_large(ids, count);
        if (count != 0) ids.assign(still.ids(), still.ids() + count);
        return ids;
    }));
    array.attr("setflags")(false);
    if (session_->is_read_only()) open().ids = array;
    return array;
}

void bind_graph(nb::module_& module) {
    nb::class_<GraphRef> graph(module, "Graph");
    graph.def(nb::init<const std::shared_ptr<Session>&, const std::string&, bool>())
        .def_prop_ro(
            "num_vertices", [](const GraphRef& self) { return self.open().graph().num_vertices(); },
            "The number of vertices.")
        .def_prop_ro(
            "num_edges", [](const GraphRef& self) { return self.open().graph().num_edges(); }, "The number of edges.")
        .def_prop_ro(
            "directed", [](const GraphRef& self) { return self.open().graph().direction() == Direction::directed; },
            "Whether the edges have a direction.")
        .def("__contains__", has_vertex, "vertex"_a.none())
        .def("has_vertex", has_vertex, "vertex"_a.none(), "The same as `vertex in graph`.")
        .def("has_edge", has_edge, "source"_a.none(), "target"_a.none(),
             "Whether there is that edge. It is False if an end is missing.")
        .def("weight", weight_of, "source"_a.none(), "target"_a.none(),
             "The weight of an edge. Raises NotFoundError if it is missing.")
        .def("degree", degree_of<false>, "vertex"_a.none(),
             "The number of a vertex's edges; in a directed graph, of the outgoing ones.")
        .def("in_degree", degree_of<true>, "vertex"_a.none(), "The number of a vertex's incoming edges.")
        .def("neighbors", neighbours_of<false>, "vertex"_a.none(), "The vertices that its edges lead to.")
        .def("in_neighbors", neighbours_of<true>, "vertex"_a.none(), "The vertices whose edges lead to it.")
        .def("add_edge", add_edge, "source"_a.none(), "target"_a.none(), "weight"_a.none() = 1.0,
             "Adds the edge and any missing end, or gives it that weight. Returns whether the edge is new.")
        .def("add_vertex", add_vertex, "vertex"_a.none(),
             "Adds the vertex if it is missing, and returns whether it was.")
        .def("remove_edge", remove_edge, "source"_a.none(), "target"_a.none(),
             "Removes an edge. Raises NotFoundError if it is missing.")
        .def("remove_vertex", remove_vertex, "vertex"_a.none(),
             "Removes a vertex with its edges, and returns their number. Raises NotFoundError if it is missing.")
        .def("vertex", values_of_vertex, "vertex"_a.none(), "A dict of the values that the vertex has.")
        .def("edge", values_of_edge, "source"_a.none(), "target"_a.none(),
             "A dict of the values that the edge has, without its weight.")
        .def("set_vertex", set_vertex, "vertex"_a.none(), "values"_a.none(),
             "Gives a vertex the values in a dict, and leaves its others as they are. None takes a value away.")
        .def("set_edge", set_edge, "source"_a.none(), "target"_a.none(), "values"_a.none(),
             "The same as set_vertex, for an edge.")
        .def_prop_ro("_named", [](const GraphRef& self) { return self.open().names().kind() == Kind::names; })
        .def("_require", &GraphRef::require, "vertex"_a.none())
        .def("_ids", &GraphRef::ids);
    bind_batches(graph);
    bind_attributes(graph);
    bind_rows(graph);
    bind_views(module, graph);
}

}  // namespace teseo::python
