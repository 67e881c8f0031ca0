// Filters, and the views that they make. Each view is the one graph of a session of its own.
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>

#include "edge_list.hpp"
#include "graph.hpp"
#include "teseo/views.hpp"
#include "values.hpp"

namespace teseo::python {
namespace {

template <class Make>
std::shared_ptr<Session> session_of_view(const GraphRef& source, Make make) {
    return std::make_shared<Session>(source.run_long([&](const NamedGraph& graph, Unlocked& released) {
        return released.heard_by(nb::handle(Py_None), [&] { return make(graph); });
    }));
}

std::shared_ptr<Session> filtered(const GraphRef& self, const ViewOptions& options) {
    return session_of_view(self, [&](const NamedGraph& graph) { return view(graph.graph(), options); });
}

std::shared_ptr<Session> induced(const GraphRef& self, const EdgeList& list) {
    return session_of_view(self, [&](const NamedGraph& graph) {
        std::vector<uint64_t> ids;
        for (const WeightedEdge& loop : list.edges) {
            const bool is_name = list.kind == Kind::names;
            const std::string name = is_name ? list.codes.names()[loop.source] : "";
            const std::optional<uint64_t> id = graph.find_present(is_name ? detail::NumberOrName(name) : loop.source);
            if (!id)
                throw Refusal("NotFoundError",
                              "there is no vertex " + (is_name ? "'" + name + "'" : std::to_string(loop.source)));
            ids.push_back(*id);
        }
        return subgraph(graph.graph(), std::move(ids));
    });
}

std::shared_ptr<Session> around(const GraphRef& self, nb::handle vertex, uint64_t hops) {
    return session_of_view(
        self, [&, id = self.require(vertex)](const NamedGraph& graph) { return ego(graph.graph(), id, hops); });
}

/// A bound that is the Ellipsis stays as it is.
std::shared_ptr<Session> moved(const GraphRef& self, const GraphRef& snapshot, nb::handle start, nb::handle end) {
    const bool keeps_start = start.is(nb::ellipsis());
    const bool keeps_end = end.is(nb::ellipsis());
    Period period = period_of(keeps_start ? nb::handle(Py_None) : start, keeps_end ? nb::handle(Py_None) : end);
    self.open();
    const View own = self.session().view().value();
    if (keeps_start) period.start = own.period().value_or(Period()).start;
    if (keeps_end) period.end = own.period().value_or(Period()).end;
    if (snapshot.session().view())
        throw Refusal("InputTypeError", "at() takes a snapshot of the database, and this is a view");
    return session_of_view(snapshot, [&](const NamedGraph& graph) {
        return keeps_start && keeps_end ? own.at(graph.transaction()) : own.at(graph.transaction(), period);
    });
}

Filter comparison(const std::string& name, std::string_view sign, nb::handle object) {
    const Col column(name);
    const AttributeValue value = value_of(object, "the comparison of '" + name + "'");
    if (sign == "==" || sign == "!=") return sign == "==" ? column == value : column != value;
    if (sign == "<" || sign == "<=") return sign == "<" ? column < value : column <= value;
    return sign == ">" ? column > value : column >= value;
}

Filter membership(const std::string& name, const nb::list& objects) {
    std::vector<AttributeValue> values;
    for (const nb::handle object : objects) values.push_back(value_of(object, "the comparison of '" + name + "'"));
    return col(name).isin(std::move(values));
}

}  // namespace

void bind_views(nb::module_& module, nb::class_<GraphRef>& graph) {
    nb::enum_<ViewDirection>(module, "ViewDirection")
        .value("same", ViewDirection::same)
        .value("reversed", ViewDirection::reversed)
        .value("undirected", ViewDirection::undirected);
    nb::class_<Filter>(module, "Filter")
        .def(nb::init<>())
        .def_static("parse", [](const std::string& text) { return Filter::parse(text); })
        .def_static(
            "comparison",
            [](const std::string& name, const std::string& sign, nb::handle value) {
                return comparison(name, sign, value);
            },
            nb::arg(), nb::arg(), nb::arg().none())
        .def_static("membership", membership)
        .def_static("is_null", [](const std::string& name) { return col(name).is_null(); })
        .def("both", [](const Filter& one, const Filter& other) { return one && other; })
        .def("either", [](const Filter& one, const Filter& other) { return one || other; })
        .def("negated", [](const Filter& filter) { return !filter; });
    nb::class_<ViewOptions>(module, "ViewOptions")
        .def(nb::init<Filter, Filter, std::variant<bool, std::string>, ViewDirection, Repeated>());
    graph.def("_view", filtered)
        .def("_subgraph", induced)
        .def("_ego", around, nb::arg().none(), nb::arg())
        .def("_at", moved, nb::arg(), nb::arg().none(), nb::arg().none());
}

}  // namespace teseo::python
