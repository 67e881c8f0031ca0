#include "teseo/graph.hpp"

#include <optional>

#include "engine/base/geometry.hpp"
#include "engine/memstore/graph/edge_access.hpp"
#include "engine/memstore/refusals.hpp"
#include "engine/opened/open_graph.hpp"
#include "engine/transaction/transaction_state.hpp"
#include "teseo/detail/transaction/access.hpp"

namespace teseo {

using detail::Edit;
using detail::Meter;
using detail::OpenGraph;
using detail::Reads;
using detail::Viewpoint;
using detail::Wanted;

namespace {

template <class Action>
auto write_batch(Graph& graph, bool writable, Action action) {
    OpenGraph& opened = OpenGraph::of(detail::Access::opened(graph));
    return detail::Access::handle(graph).transaction().write_batch(
        opened, writable, [&](Edit& writer, Meter& meter) { return action(opened, writer, meter); });
}

}  // namespace

// A write reads too: it tells, by its result or its error, what was there. A conflict protects that only as long as the
// write stands, so a serializable transaction notes it as well.

template <class Note>
void Graph::note(Note&& note) const {
    handle_.transaction().note(OpenGraph::of(opened_), note);
}

void Graph::note_edge(uint64_t source, uint64_t destination) const {
    note([&](Reads& reads) { reads.note_row({source, destination}, Wanted::presence); });
}

void Graph::note_vertex(uint64_t vertex) const {
    note([&](Reads& reads) { reads.note_vertex(vertex); });
}

template <class Action>
decltype(auto) Graph::read(Action&& action) const {
    detail::TransactionState& transaction = handle_.transaction();
    OpenGraph& opened = OpenGraph::of(opened_);
    return transaction.read(opened, [&](Viewpoint viewpoint) { return action(opened, viewpoint); });
}

template <class Action>
decltype(auto) Graph::write_at_length(Action&& action) {
    detail::TransactionState& transaction = handle_.transaction();
    OpenGraph& opened = OpenGraph::of(opened_);
    return transaction.write_at_length(opened, writable_, [&](Edit& writer) { return action(opened, writer); });
}

template <class Action>
decltype(auto) Graph::write(Action&& action) {
    return write_at_length([&](OpenGraph& opened, Edit& writer) {
        const detail::EpochGuard guard;
        return action(opened, writer);
    });
}

void Graph::insert_vertex(uint64_t vertex) {
    write([&](OpenGraph& opened, Edit& writer) {
        note_vertex(vertex);
        opened.insert_vertex(writer, vertex);
    });
}

uint64_t Graph::remove_vertex(uint64_t vertex) {
    return write_at_length([&](OpenGraph& opened, Edit& writer) {
        note([&](Reads& reads) {
            reads.note_vertex(vertex);
            for (const detail::Side side : {detail::Side::out, detail::Side::in})
                reads.note_degrees(vertex, vertex, side);
        });
        return opened.remove_vertex(writer, vertex);
    });
}

bool Graph::has_vertex(uint64_t vertex) const {
    return read([&](OpenGraph& opened, Viewpoint viewpoint) {
        note_vertex(vertex);
        return opened.store().find_vertex(viewpoint, vertex) != nullptr;
    });
}

TESEO_FLATTEN void Graph::insert_edge(uint64_t source, uint64_t destination, double weight) {
    write([&](OpenGraph& opened, Edit& writer) {
        note([&](Reads& reads) {
            reads.note_row({source, destination}, Wanted::presence);
            reads.note_vertex(source);
            reads.note_vertex(destination);
        });
        opened.insert_edge(writer, source, destination, weight);
    });
}

detail::BulkCounts detail::Access::insert_edges(Graph& graph, std::vector<WeightedEdge> edges, SelfLoop loop) {
    return write_batch(graph, graph.writable_, [&](OpenGraph& opened, Edit& writer, Meter& meter) {
        graph.note([&](Reads& reads) {
            for (const WeightedEdge& edge : edges) {
                reads.note_row({edge.source, edge.destination}, Wanted::presence);
                for (const uint64_t end : {edge.source, edge.destination}) reads.note_vertex(end);
            }
        });
        return opened.insert_edges(writer, meter, std::move(edges), loop);
    });
}

TESEO_FLATTEN uint64_t Graph::insert_edges(std::vector<WeightedEdge> edges) {
    return write_batch(*this, writable_, [&](OpenGraph& opened, Edit& writer, Meter& meter) {
        note([&](Reads& reads) {
            for (const WeightedEdge& edge : edges) reads.note_row({edge.source, edge.destination}, Wanted::presence);
        });
        return opened.insert_edges(writer, meter, std::move(edges), std::nullopt).edges;
    });
}

TESEO_FLATTEN uint64_t Graph::remove_edges(std::vector<std::pair<uint64_t, uint64_t>> edges) {
    return write_batch(*this, writable_, [&](OpenGraph& opened, Edit& writer, Meter& meter) {
        note([&](Reads& reads) {
            for (const auto& [source, destination] : edges) reads.note_row({source, destination}, Wanted::presence);
        });
        return opened.remove_edges(writer, meter, std::move(edges));
    });
}

bool Graph::put_edge(uint64_t source, uint64_t destination, double weight) {
    return write([&](OpenGraph& opened, Edit& writer) {
        note_edge(source, destination);
        return opened.put_edge(writer, source, destination, weight);
    });
}

TESEO_FLATTEN bool Graph::has_edge(uint64_t source, uint64_t destination) const {
    if (opened_->runs.out.load() != &detail::no_runs) {
        if (const std::optional<bool> found = OpenGraph::of(opened_).logical.search_runs(*opened_, source, destination))
            return *found;
    }
    return search_tree(source, destination);
}

/// Apart, since each instruction saved on the way above lets the processor overlap more of the next call.
[[gnu::noinline]] TESEO_FLATTEN bool Graph::search_tree(uint64_t source, uint64_t destination) const {
    return read([&](OpenGraph& opened, Viewpoint viewpoint) {
        if (handle_.transaction().is_read_only()) opened.logical.note_search(viewpoint);
        note_edge(source, destination);
        return opened.store().has_edge(viewpoint, source, destination);
    });
}

TESEO_FLATTEN void Graph::remove_edge(uint64_t source, uint64_t destination) {
    write([&](OpenGraph& opened, Edit& writer) {
        note_edge(source, destination);
        opened.remove_edge(writer, source, destination);
    });
}

std::optional<double> detail::Access::find_weight(const Graph& graph, uint64_t source, uint64_t destination) {
    return graph.read([&](OpenGraph& opened, Viewpoint viewpoint) {
        graph.note([&](Reads& reads) { reads.note_row({source, destination}, Wanted::payload); });
        return opened.store().weight(viewpoint, source, destination);
    });
}

void detail::Access::guard_vertices(const Graph& graph, std::string_view name) {
    TransactionState& transaction = graph.handle_.transaction();
    OpenGraph& opened = OpenGraph::of(graph.opened_);
    transaction.read([&](Viewpoint viewpoint) {
        if (!opened.state.exists) return;
        const Catalog& catalog = transaction.engine().catalog();
        opened.graph().vertex_guard.set(catalog.names(), catalog.key_of(name, {}));
        bool is_contested = false;
        opened.store().vertices().for_each_locked(KeyRange::all(), Hint::none, [&](const auto& segment) {
            segment.versions().for_each_unseen(viewpoint, [&](size_t) { is_contested = true; });
            return !is_contested;
        });
        if (!is_contested) return;
        ++transaction.engine().timeline().worker().conflicts;
        refuse::contested_guard();
    });
}

void detail::Access::prefetch_edges(const Graph& graph, const std::vector<TableKey>& edges) {
    graph.read([&](OpenGraph& opened, Viewpoint) {
        EdgeAccess::interleave<EdgeAccess::Purpose::changing>(
            opened.store(), edges.size(), [&](size_t at) { return Key{edges[at].first, edges[at].second}; },
            [](size_t, const EdgeAccess& access) {
                if (access.exist()) access.load_for_any_write();
            });
    });
}

TESEO_FLATTEN double Graph::get_weight(uint64_t source, uint64_t destination) const {
    const std::optional<double> weight = detail::Access::find_weight(*this, source, destination);
    if (!weight) detail::refuse::missing_edge(source, destination);
    return *weight;
}

void Graph::set_weight(uint64_t source, uint64_t destination, double weight) {
    write([&](OpenGraph& opened, Edit& writer) {
        note_edge(source, destination);
        opened.set_weight(writer, source, destination, weight);
    });
}

uint64_t Graph::count_edges(uint64_t vertex, bool logical, detail::Side side) const {
    return read([&](OpenGraph& opened, Viewpoint viewpoint) -> uint64_t {
        note([&](Reads& reads) {
            if (const auto ids = opened.note_vertex(viewpoint, vertex, logical))
                reads.note_degrees(ids->first, ids->second, side);
        });
        if (logical) {
            const detail::RankRun run = handle_.transaction().is_read_only()
                                            ? opened.logical.request_run(viewpoint, vertex, side)
                                            : opened.logical.request_own_run(viewpoint, vertex, side);
            if (run) return run.size();
        }
        return opened.store().degree(viewpoint, opened.vertex(viewpoint, vertex, logical), side);
    });
}

uint64_t Graph::num_vertices() const {
    return read([&](OpenGraph& opened, Viewpoint viewpoint) {
        note([](Reads& reads) { reads.note_vertex_count(); });
        return opened.num_vertices(viewpoint);
    });
}

uint64_t Graph::num_edges() const {
    return read([&](OpenGraph& opened, Viewpoint viewpoint) {
        note([](Reads& reads) { reads.note_row_count(); });
        return opened.entries(viewpoint);
    });
}

uint64_t Graph::logical_id(uint64_t vertex) const {
    return read([&](OpenGraph& opened, Viewpoint viewpoint) {
        note([&](Reads& reads) {
            opened.store().find_vertex(viewpoint, vertex) != nullptr ? reads.note_rank(vertex)
                                                                     : reads.note_vertex(vertex);
        });
        const detail::Slot slot = opened.store().require_vertex(viewpoint, vertex).slot();
        return opened.logical.ranking(viewpoint).rank_of(slot, opened.store().table().slots());
    });
}

uint64_t Graph::vertex_id(uint64_t logical) const {
    return read([&](OpenGraph& opened, Viewpoint viewpoint) {
        note([&](Reads&) { opened.note_vertex(viewpoint, logical, true); });
        return opened.logical.ranking(viewpoint).id_at(logical);
    });
}

Direction Graph::direction() const {
    return read([](OpenGraph& opened, Viewpoint) { return opened.graph().direction; });
}

Iterator Graph::iterator() const { return {handle_, *opened_}; }

}  // namespace teseo
