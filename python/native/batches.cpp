// Reading and writing many edges at once, without the GIL.
#include <algorithm>
#include <utility>

#include "data/names/returns.hpp"
#include "edge_list.hpp"
#include "graph.hpp"
#include "teseo/changes.hpp"
#include "teseo/detail/base/large_vector.hpp"
#include "teseo/layer.hpp"

namespace teseo::python {
namespace {

struct EdgeColumns {
    explicit EdgeColumns(size_t size) {
        detail::reserve_large(sources, size);
        detail::reserve_large(targets, size);
        detail::reserve_large(weights, size);
    }

    void add(uint64_t source, uint64_t target, double weight) {
        sources.push_back(source);
        targets.push_back(target);
        weights.push_back(weight);
    }

    nb::tuple arrays() && {
        return nb::make_tuple(to_array(std::move(sources)), to_array(std::move(targets)), to_array(std::move(weights)));
    }

    std::vector<uint64_t> sources;
    std::vector<uint64_t> targets;
    std::vector<double> weights;
};

/// Returns how many edges it has added, and whether the rows of a repeated edge differ. `vertices` may be null, or are
/// added first in the same write.
nb::tuple insert_list(const GraphRef& self, EdgeList& list, Repeated repeated, nb::handle on_differing,
                      nb::handle listener, EdgeList* vertices) {
    self.open_to_write();
    const auto insert = [&](NamedGraph& graph, Unlocked& released) {
        NamedGraph::Edges edges = take_edges(list);
        edges.repeated = repeated;
        if (!on_differing.is_none()) edges.on_differing = [&] { released.locked([&] { call_back(on_differing); }); };
        return released.heard_by(listener, [&] {
            if (vertices == nullptr || vertices->edges.empty())
                return graph.insert_edges(std::move(edges), detail::SelfLoop::nothing);
            detail::BulkCounts counts;
            graph.add(vertices->kind, [&](VertexNames&) {
                layer::atomically(graph.transaction(), [&] {
                    graph.insert_vertices(take_edges(*vertices));
                    if (!edges.edges.empty()) counts = graph.insert_edges(std::move(edges), detail::SelfLoop::nothing);
                });
            });
            return counts;
        });
    };
    const detail::BulkCounts added =
        list.edges.empty() && vertices == nullptr ? detail::BulkCounts() : self.run_long(insert);
    return nb::make_tuple(added.edges, added.repeats_differ);
}

uint64_t insert_vertices(const GraphRef& self, EdgeList& list) {
    self.open_to_write();
    if (list.edges.empty()) return 0;
    return self.run_long([&](NamedGraph& graph, Unlocked& released) {
        return released.heard_by(nb::handle(Py_None), [&] { return graph.insert_vertices(take_edges(list)); });
    });
}

void set_list(const GraphRef& self, EdgeList& list) {
    self.open_to_write();
    if (list.edges.empty()) return;
    self.run_long([&](NamedGraph& graph, Unlocked& released) {
        return released.heard_by(nb::handle(Py_None), [&] {
            try {
                graph.set_edges(take_edges(list));
            } catch (const EdgeError& error) {
                throw Refusal("NotFoundError", error.what());
            }
            return true;
        });
    });
}

uint64_t remove_list(const GraphRef& self, EdgeList& list, nb::handle listener) {
    self.open_to_write();
    if (list.edges.empty()) return 0;
    return self.run_long([&](NamedGraph& graph, Unlocked& released) {
        return released.heard_by(listener, [&] { return graph.remove_edges(take_edges(list)); });
    });
}

nb::tuple all_edges(const GraphRef& self) {
    const auto list = [](const NamedGraph& graph, Unlocked& released) {
        const std::function<void(double)> progress = released.progress(nb::handle(Py_None));
        EdgeColumns edges(graph.graph().num_edges());
        graph.graph().for_each_edge([&](uint64_t source, uint64_t target, double weight) {
            if (edges.sources.size() % 65536 == 0) progress(0);
            edges.add(source, target, weight);
        });
        return edges;
    };
    return self.run_long(list).arrays();
}

// These two call `take` with the arrays of `rows` rows at a time, and last with the rest, which may be none.

void stream_ids(const GraphRef& self, size_t rows, const nb::callable& take) {
    self.run_long([&](const NamedGraph& graph, Unlocked& released) {
        std::vector<uint64_t> ids;
        const auto hand_over = [&] { released.locked([&] { call_back(take, to_array(std::exchange(ids, {}))); }); };
        graph.graph().for_each_vertex([&](uint64_t id) {
            ids.push_back(id);
            if (ids.size() == rows) hand_over();
        });
        hand_over();
    });
}

void stream_edges(const GraphRef& self, size_t rows, const nb::callable& take) {
    self.run_long([&](const NamedGraph& graph, Unlocked& released) {
        EdgeColumns edges(rows);
        const auto hand_over = [&] {
            released.locked([&] { call_back(take, std::exchange(edges, EdgeColumns(rows)).arrays()); });
        };
        graph.graph().for_each_edge([&](uint64_t source, uint64_t target, double weight) {
            edges.add(source, target, weight);
            if (edges.sources.size() == rows) hand_over();
        });
        hand_over();
    });
}

nb::list names_of(const GraphRef& self, const nb::ndarray<const uint64_t, nb::ndim<1>, nb::c_contig>& ids) {
    const std::vector<uint64_t> wanted(ids.data(), ids.data() + ids.size());
    return to_texts(self.run_long([&](const NamedGraph& graph, Unlocked&) { return graph.names().names_of(wanted); }));
}

/// Unless it is `by_name`, a name that has come back under a new id has been removed and added.
nb::tuple changes_to(const GraphRef& self, const GraphRef& later, bool by_name) {
    if (!self.session().is_read_only() || !later.session().is_read_only())
        throw Refusal("StateError", "changes lie between two snapshots, and one of these is a transaction");
    const NamedGraph from = self.open().snapshot();
    const NamedGraph to = later.open().snapshot();
    GraphChanges found = unlocked([&] {
        const detail::Returns returns = detail::Returns::require_between(from, to);
        GraphChanges by_id = changes(from.graph(), to.graph());
        if (by_name) returns.apply_to(by_id, to.graph().direction());
        return by_id;
    });
    EdgeColumns reweighted(found.reweighted_edges.size());
    std::vector<double> earlier;
    earlier.reserve(found.reweighted_edges.size());
    for (const auto& [source, target, before, after] : found.reweighted_edges) {
        reweighted.add(source, target, after);
        earlier.push_back(before);
    }
    return nb::make_tuple(to_array(std::move(found.added_vertices)), to_array(std::move(found.removed_vertices)),
                          to_arrays(found.added_edges), to_arrays(found.removed_edges), std::move(reweighted).arrays(),
                          to_array(std::move(earlier)));
}

}  // namespace

NamedGraph::Edges take_edges(EdgeList& list) {
    return {std::move(list.edges),
            list.kind == Kind::names ? &list.codes.names() : nullptr,
            {},
            Repeated::first,
            list.attributes};
}

nb::tuple to_arrays(const std::vector<WeightedEdge>& edges) {
    EdgeColumns columns(edges.size());
    for (const auto& [source, target, weight] : edges) columns.add(source, target, weight);
    return std::move(columns).arrays();
}

void bind_batches(nb::class_<GraphRef>& graph) {
    graph
        .def("_insert", insert_list, nb::arg(), nb::arg(), nb::arg().none() = nb::none(), nb::arg().none() = nb::none(),
             nb::arg().none() = nb::none())
        .def("_insert_vertices", insert_vertices)
        .def("_set_edges", set_list)
        .def("_remove", remove_list, nb::arg(), nb::arg().none())
        .def("_edges", all_edges)
        .def("_stream_ids", stream_ids)
        .def("_stream_edges", stream_edges)
        .def("_names_of", names_of)
        .def("_changes_to", changes_to);
}

}  // namespace teseo::python
