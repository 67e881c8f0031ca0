#include "teseo/graph.hpp"

#include <optional>

#include "base/inlining.hpp"
#include "memstore/refusals.hpp"
#include "teseo/detail/transaction/access.hpp"
#include "transaction/graph_view.hpp"
#include "transaction/transaction_state.hpp"

namespace teseo {

using detail::Edit;
using detail::GraphView;
using detail::Viewpoint;

template <class Action>
decltype(auto) Graph::read(Action&& action) const {
    detail::TransactionState& transaction = handle_.transaction();
    GraphView& view = GraphView::of(view_);
    return transaction.read(view, [&](Viewpoint viewpoint) { return action(view, viewpoint); });
}

template <class Action>
decltype(auto) Graph::write_at_length(Action&& action) {
    detail::TransactionState& transaction = handle_.transaction();
    GraphView& view = GraphView::of(view_);
    return transaction.write_at_length(view, writable_, [&](Edit& writer) { return action(view, writer); });
}

template <class Action>
decltype(auto) Graph::write(Action&& action) {
    return write_at_length([&](GraphView& view, Edit& writer) {
        const detail::EpochGuard guard;
        return action(view, writer);
    });
}

void Graph::insert_vertex(uint64_t vertex) {
    write([&](GraphView& view, Edit& writer) { view.insert_vertex(writer, vertex); });
}

uint64_t Graph::remove_vertex(uint64_t vertex) {
    return write_at_length([&](GraphView& view, Edit& writer) { return view.remove_vertex(writer, vertex); });
}

bool Graph::has_vertex(uint64_t vertex) const {
    return read(
        [&](GraphView& view, Viewpoint viewpoint) { return view.store().find_vertex(viewpoint, vertex) != nullptr; });
}

TESEO_FLATTEN void Graph::insert_edge(uint64_t source, uint64_t destination, double weight) {
    write([&](GraphView& view, Edit& writer) { view.insert_edge(writer, source, destination, weight); });
}

detail::BulkCounts detail::Access::insert_edges(Graph& graph, std::vector<WeightedEdge> edges, SelfLoop loop) {
    return graph.write_at_length([&](GraphView& view, Edit& writer) {
        return view.insert_edges(writer, graph.handle_.transaction().engine(), std::move(edges), loop);
    });
}

TESEO_FLATTEN uint64_t Graph::insert_edges(std::vector<WeightedEdge> edges) {
    return write_at_length([&](GraphView& view, Edit& writer) {
        return view.insert_edges(writer, handle_.transaction().engine(), std::move(edges), std::nullopt).edges;
    });
}

TESEO_FLATTEN uint64_t Graph::remove_edges(std::vector<std::pair<uint64_t, uint64_t>> edges) {
    return write_at_length([&](GraphView& view, Edit& writer) {
        return view.remove_edges(writer, handle_.transaction().engine(), std::move(edges));
    });
}

bool Graph::put_edge(uint64_t source, uint64_t destination, double weight) {
    return write([&](GraphView& view, Edit& writer) { return view.put_edge(writer, source, destination, weight); });
}

TESEO_FLATTEN bool Graph::has_edge(uint64_t source, uint64_t destination) const {
    if (view_->runs.out.load() != &detail::no_runs) {
        if (const std::optional<bool> found = GraphView::of(view_).logical.search_runs(*view_, source, destination))
            return *found;
    }
    return read([&](GraphView& view, Viewpoint viewpoint) {
        if (handle_.transaction().is_read_only()) view.logical.note_search(viewpoint);
        return view.store().has_edge(viewpoint, source, destination);
    });
}

TESEO_FLATTEN void Graph::remove_edge(uint64_t source, uint64_t destination) {
    write([&](GraphView& view, Edit& writer) { view.remove_edge(writer, source, destination); });
}

TESEO_FLATTEN double Graph::get_weight(uint64_t source, uint64_t destination) const {
    const std::optional<double> weight =
        read([&](GraphView& view, Viewpoint viewpoint) { return view.store().weight(viewpoint, source, destination); });
    if (!weight) detail::refuse::missing_edge(source, destination);
    return *weight;
}

void Graph::set_weight(uint64_t source, uint64_t destination, double weight) {
    write([&](GraphView& view, Edit& writer) { view.set_weight(writer, source, destination, weight); });
}

uint64_t Graph::count_edges(uint64_t vertex, bool logical, detail::Side side) const {
    return read([&](GraphView& view, Viewpoint viewpoint) -> uint64_t {
        if (logical) {
            const detail::RankRun run = handle_.transaction().is_read_only()
                                            ? view.logical.request_run(viewpoint, vertex, side)
                                            : view.logical.request_own_run(viewpoint, vertex, side);
            if (run) return run.size();
        }
        return view.store().degree(viewpoint, view.vertex(viewpoint, vertex, logical), side);
    });
}

uint64_t Graph::num_vertices() const {
    return read([](GraphView& view, Viewpoint viewpoint) { return view.num_vertices(viewpoint); });
}

uint64_t Graph::num_edges() const {
    return read([](GraphView& view, Viewpoint viewpoint) { return view.entries(viewpoint); });
}

uint64_t Graph::logical_id(uint64_t vertex) const {
    return read([&](GraphView& view, Viewpoint viewpoint) {
        const detail::Slot slot = view.store().require_vertex(viewpoint, vertex).slot();
        return view.logical.ranking(viewpoint).rank_of(slot, view.store().table().slots());
    });
}

uint64_t Graph::vertex_id(uint64_t logical) const {
    return read([&](GraphView& view, Viewpoint viewpoint) { return view.logical.ranking(viewpoint).id_at(logical); });
}

Direction Graph::direction() const {
    return read([](GraphView& view, Viewpoint) { return view.graph().direction; });
}

Iterator Graph::iterator() const { return {handle_, *view_}; }

}  // namespace teseo
