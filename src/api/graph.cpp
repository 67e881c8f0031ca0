#include "teseo/graph.hpp"

#include <optional>

#include "api/graph_view.hpp"
#include "api/transaction_state.hpp"
#include "memstore/refusals.hpp"

namespace teseo {

using detail::GraphView;
using detail::Viewpoint;
using detail::Writer;

void Graph::insert_vertex(uint64_t vertex) {
    handle_.transaction().write([&](Writer& writer) {
        GraphView& view = GraphView::of(view_);
        view.store().insert_vertex(writer, vertex);
        view.count_vertex(vertex, true);
    });
}

uint64_t Graph::remove_vertex(uint64_t vertex) {
    return handle_.transaction().write([&](Writer& writer) {
        GraphView& view = GraphView::of(view_);
        const uint64_t edges = view.store().remove_vertex(writer, vertex);
        view.count_vertex(vertex, false);
        view.count_edges(-static_cast<int64_t>(edges));
        return edges;
    });
}

bool Graph::has_vertex(uint64_t vertex) const {
    return handle_.transaction().read(
        [&](Viewpoint viewpoint) { return GraphView::of(view_).store().find_vertex(viewpoint, vertex) != nullptr; });
}

void Graph::insert_edge(uint64_t source, uint64_t destination, double weight) {
    handle_.transaction().write([&](Writer& writer) {
        GraphView& view = GraphView::of(view_);
        view.store().insert_edge(writer, source, destination, weight);
        view.count_edges(1);
    });
}

bool Graph::has_edge(uint64_t source, uint64_t destination) const {
    detail::TransactionState& transaction = handle_.transaction();
    return transaction.read([&](Viewpoint viewpoint) {
        GraphView& view = GraphView::of(view_);
        if (transaction.is_read_only()) {
            if (const std::optional<bool> found = view.search_runs(viewpoint, source, destination)) return *found;
        }
        return view.store().has_edge(viewpoint, source, destination);
    });
}

void Graph::remove_edge(uint64_t source, uint64_t destination) {
    handle_.transaction().write([&](Writer& writer) {
        GraphView& view = GraphView::of(view_);
        view.store().change_edge(writer, source, destination, std::nullopt);
        view.count_edges(-1);
    });
}

double Graph::get_weight(uint64_t source, uint64_t destination) const {
    const std::optional<double> weight = handle_.transaction().read(
        [&](Viewpoint viewpoint) { return GraphView::of(view_).store().weight(viewpoint, source, destination); });
    if (!weight) detail::refuse::missing_edge(source, destination);
    return *weight;
}

void Graph::set_weight(uint64_t source, uint64_t destination, double weight) {
    handle_.transaction().write(
        [&](Writer& writer) { GraphView::of(view_).store().change_edge(writer, source, destination, weight); });
}

uint64_t Graph::count_edges(uint64_t vertex, bool logical) const {
    detail::TransactionState& transaction = handle_.transaction();
    return transaction.read([&](Viewpoint viewpoint) -> uint64_t {
        GraphView& view = GraphView::of(view_);
        if (logical && transaction.is_read_only()) {
            if (const detail::RankRun run = view.request_run(viewpoint, vertex)) return run.size();
        }
        return view.store().degree(viewpoint, view.vertex(viewpoint, vertex, logical));
    });
}

uint64_t Graph::num_vertices() const {
    return handle_.transaction().read(
        [&](Viewpoint viewpoint) { return GraphView::of(view_).num_vertices(viewpoint); });
}

uint64_t Graph::num_edges() const {
    return handle_.transaction().read([&](Viewpoint viewpoint) { return GraphView::of(view_).num_edges(viewpoint); });
}

uint64_t Graph::logical_id(uint64_t vertex) const {
    return handle_.transaction().read([&](Viewpoint viewpoint) {
        GraphView& view = GraphView::of(view_);
        const detail::Slot slot = view.store().require_vertex(viewpoint, vertex).slot();
        return view.ranking(viewpoint).rank_of(slot, view.store().table().slots());
    });
}

uint64_t Graph::vertex_id(uint64_t logical) const {
    return handle_.transaction().read(
        [&](Viewpoint viewpoint) { return GraphView::of(view_).ranking(viewpoint).id_at(logical); });
}

Iterator Graph::iterator() const { return {handle_, *view_}; }

}  // namespace teseo
