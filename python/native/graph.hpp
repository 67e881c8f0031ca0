#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "edge_list.hpp"
#include "session.hpp"

namespace teseo::python {

/// The base of teseo.Graph. A vertex is an int or a str there, and an id here.
class GraphRef {
public:
    /// For a multigraph, it is the graph of its vertices.
    GraphRef(const std::shared_ptr<Session>& session, const std::string& name, bool is_multigraph);

    Session& session() const noexcept { return *session_; }
    /// Enters the session.
    SessionGraph& open() const {
        session_->enter();
        return entered();
    }
    SessionGraph& open_to_write() const {
        SessionGraph& graph = open();
        session_->require_writer();
        return graph;
    }

    /// Returns `work(graph, unlocked)`, as Session::run_long() does.
    template <class Work>
    auto run_long(Work work) const {
        return session_->run_long([&](Unlocked& released) { return work(entered(), released); });
    }

    /// The id of a vertex. Throws unless the graph has it.
    uint64_t require(nb::handle vertex) const;

    /// All ids, ascending, as a read-only array.
    nb::object ids() const;

private:
    SessionGraph& entered() const {
        if (graph_->is_dropped) [[unlikely]]
            throw Refusal("StateError", "the graph has been dropped");
        return *graph_;
    }

    std::shared_ptr<Session> session_;
    SessionGraph* graph_;
};

/// Nothing for an object that no graph can have. An object of the user's may run any code when it is taken for a
/// number, so a caller converts all its vertices before it enters a session. A name lasts as long as the object.
std::optional<detail::NumberOrName> vertex_in(nb::handle vertex);
/// The same, but it throws for such an object, and for ends of two kinds.
std::pair<detail::NumberOrName, detail::NumberOrName> ends_to_add(nb::handle source, nb::handle target);
double weight_in(nb::handle weight);
/// Throws unless the graph has it. `vertex` is what `given` has come from.
uint64_t require_vertex(const NamedGraph& graph, std::optional<detail::NumberOrName> given, nb::handle vertex);
/// The int or the str.
nb::object vertex_of(const NamedGraph& graph, uint64_t id);
/// Throws `error`, with the names of its edge's ends.
[[noreturn]] void refuse_edge(const NamedGraph& graph, const EdgeError& error);

/// It empties the list.
NamedGraph::Edges take_edges(EdgeList& list);

/// The sources, targets and weights, as arrays.
nb::tuple to_arrays(const std::vector<WeightedEdge>& edges);

void bind_batches(nb::class_<GraphRef>& graph);
void bind_attributes(nb::class_<GraphRef>& graph);
void bind_rows(nb::class_<GraphRef>& graph);
void bind_views(nb::module_& module, nb::class_<GraphRef>& graph);

}  // namespace teseo::python
