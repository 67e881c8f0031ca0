#include "engine/opened/open_graph.hpp"

#include <algorithm>

#include "engine/memstore/attributes/value_writes.hpp"
#include "engine/memstore/batch/bulk.hpp"

namespace teseo::detail {
namespace {

/// What a batch does is logged, and not what it was given: an edge that it skips may be added or removed by a commit
/// before its own.
class BatchLogger final : public BatchListener {
public:
    BatchLogger(Records* records, uint64_t graph) noexcept : records_(records), graph_(graph) {}

    void added_vertex(uint64_t id) override { records_->insert_vertex(graph_, id); }
    void added_edge(const WeightedEdge& edge) override { records_->insert_edge(graph_, edge); }
    void reweighted_edge(const WeightedEdge& edge) override { records_->set_weight(graph_, edge); }
    void removed_edge(Key edge) override { records_->remove_edge(graph_, edge); }

private:
    Records* records_;
    uint64_t graph_;
};

}  // namespace

void OpenGraph::insert_vertex(Edit& writer, uint64_t id) {
    graph().store_for(writer).insert_vertex(writer, id);
    graph().vertex_guard.require_uncontested(writer.viewpoint);
    if (writer.records != nullptr) writer.records->insert_vertex(number, id);
    count_vertex(id, true);
}

uint64_t OpenGraph::remove_vertex(Edit& writer, uint64_t id) {
    Leaving leaving = before_removing();
    if (leaving.newest != nullptr) leaving.vertices.push_back({0, id});
    if (leaving.needs_edges) list_edges(leaving, writer.viewpoint, id);
    const uint64_t edges = graph().store_for(writer).remove_vertex(writer, id);
    if (graph().columns() != nullptr) take_values(writer, leaving, bytes_logged(writer));
    if (writer.records != nullptr) writer.records->remove_vertex(number, id);
    count_vertex(id, false);
    state.change.entries -= static_cast<int64_t>(edges);
    return edges;
}

void OpenGraph::remove_edgeless(Edit& writer, std::span<const uint64_t> ids) {
    Leaving leaving = before_removing();
    for (const uint64_t id : leaving.newest != nullptr ? ids : ids.first(0)) leaving.vertices.push_back({0, id});
    graph().store_for(writer).erase_vertices(writer, ids);
    if (graph().columns() != nullptr) take_values(writer, leaving, bytes_logged(writer));
    for (const uint64_t id : writer.records != nullptr ? ids : ids.first(0)) writer.records->remove_vertex(number, id);
    state.change.vertices -= std::ssize(ids);
    state.change.vertex_writes += ids.size();
    release_caches();
}

bool OpenGraph::put_edge(Edit& writer, uint64_t source, uint64_t destination, double weight) {
    if (source == destination) refuse::self_loop(source);
    const VertexTable& table = graph().store_for(writer).table();
    for (const VertexTable::Probe& end : {table.begin_find(source), table.begin_find(destination)}) {
        if (store().if_seen(writer.viewpoint, end.finish()) == nullptr) insert_vertex(writer, end.id);
    }
    if (try_insert_edge(writer, source, destination, weight)) return true;
    set_weight(writer, source, destination, weight);
    return false;
}

BatchTarget OpenGraph::batch_target(Edit& writer, Meter& meter, size_t edges, BatchListener* listener) {
    Engine& engine = transaction_.engine();
    const bool small = edges < BatchTarget::small;
    return {graph().store_for(writer),
            writer,
            engine.timeline(),
            small ? 0 : num_vertices(writer.viewpoint) + entries(writer.viewpoint),
            small ? 1 : engine.threads(),
            writer.records != nullptr ? listener : nullptr,
            meter};
}

BulkCounts OpenGraph::insert_edges(Edit& writer, Meter& meter, std::vector<WeightedEdge> edges,
                                   std::optional<SelfLoop> loader) {
    BatchLogger logger(writer.records, number);
    const BatchTarget target = batch_target(writer, meter, edges.size(), &logger);
    const BulkCounts added = insert_batch(target, std::move(edges), loader);
    if (added.vertices != 0) graph().vertex_guard.require_uncontested(writer.viewpoint);
    return count_bulk(added);
}

BulkCounts OpenGraph::merge_edges(Edit& writer, Meter& meter, std::vector<WeightedEdge> edges, Repeated rule,
                                  SelfLoop loop, std::span<const AttributeColumn> given) {
    BatchLogger logger(writer.records, number);
    const BatchTarget target = batch_target(writer, meter, edges.size(), &logger);
    FoldedBatch batch(target, std::move(edges), rule, loop, [&](size_t row, size_t other) {
        return std::ranges::any_of(given, [&](const AttributeColumn& column) {
            return ColumnAccess::words(column)[row] != ColumnAccess::words(column)[other];
        });
    });
    const BulkCounts added = batch.write();
    if (added.vertices != 0) graph().vertex_guard.require_uncontested(writer.viewpoint);
    if (!given.empty()) write_columns(writer, Bearers(target, batch), Bearer::edge, given, Source::user);
    return count_bulk(added);
}

uint64_t OpenGraph::remove_edges(Edit& writer, Meter& meter, std::vector<EdgeEnds> edges) {
    BatchLogger logger(writer.records, number);
    const BatchTarget target = batch_target(writer, meter, edges.size(), &logger);
    Leaving leaving = before_removing();
    if (leaving.needs_edges) {
        for (const auto& [source, destination] : edges) leaving.edges.push_back(key_of_edge(source, destination));
    }
    const size_t logged = bytes_logged(writer);
    const uint64_t removed = remove_batch(target, std::move(edges));
    if (graph().columns() != nullptr) take_values(writer, leaving, logged);
    state.change.entries -= static_cast<int64_t>(removed);
    return removed;
}

BulkCounts OpenGraph::insert_ranked(Edit& writer, Meter& meter, std::vector<uint64_t> ids, const RankedEdges& edges) {
    const BatchTarget target = batch_target(writer, meter, ids.size() + edges.size, nullptr);
    return count_bulk(bulk_load(target, std::move(ids), edges));
}

std::optional<std::pair<uint64_t, uint64_t>> OpenGraph::note_vertex(Viewpoint viewpoint, uint64_t vertex,
                                                                    bool is_logical) {
    if (!is_logical) {
        reads->note_vertex(vertex);
        return std::pair(vertex, vertex);
    }
    if (vertex >= num_vertices(viewpoint)) {
        reads->note_vertex_count();
        return std::nullopt;
    }
    const Ranking& ranking = logical.ranking(viewpoint, 2);
    const uint64_t id = ranking.id_at(vertex);
    reads->note_rank(id);
    return std::pair(vertex != 0 ? ranking.id_at(vertex - 1) + 1 : id, id);
}

BulkCounts OpenGraph::count_bulk(const BulkCounts& added) noexcept {
    state.change.entries += static_cast<int64_t>(added.edges);
    state.change.vertices += static_cast<int64_t>(added.vertices);
    state.change.vertex_writes += added.vertices;
    if (added.vertices != 0) release_caches();
    return added;
}

void OpenGraph::count_vertex(uint64_t id, bool added) noexcept {
    state.change.vertices += added ? 1 : -1;
    ++state.change.vertex_writes;
    logical.follow(id, added);
}

}  // namespace teseo::detail
