#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/memstore/batch/bulk_rows.hpp"
#include "engine/memstore/batch/edge_batch.hpp"
#include "engine/memstore/catalog/stored_graph.hpp"
#include "engine/memstore/refusals.hpp"
#include "engine/mvcc/timeline.hpp"
#include "engine/opened/logical_ids.hpp"
#include "engine/opened/open_object.hpp"
#include "teseo/detail/graph/bulk.hpp"
#include "teseo/detail/graph/rank_runs.hpp"

namespace teseo::detail {

/// A graph in one transaction: it makes the transaction's writes, and counts them.
class OpenGraph final : public RunSource, public OpenObject {
public:
    OpenGraph(StoredGraph& graph, const Opener& transaction) noexcept
        : OpenObject(graph), logical(*this, transaction), transaction_(transaction) {}

    static OpenGraph& of(RunSource* source) noexcept { return *static_cast<OpenGraph*>(source); }

    StoredGraph& graph() const noexcept { return static_cast<StoredGraph&>(object()); }
    const GraphStore& store() const noexcept { return graph().store(); }

    // As those of GraphStore.

    void insert_vertex(Edit& writer, uint64_t id);
    uint64_t remove_vertex(Edit& writer, uint64_t id);
    bool try_insert_edge(Edit& writer, uint64_t source, uint64_t destination, double weight) {
        if (!graph().store_for(writer).try_insert_edge(writer, source, destination, weight)) return false;
        if (writer.records != nullptr) writer.records->insert_edge(number, {source, destination, weight});
        ++state.change.entries;
        return true;
    }
    void remove_edge(Edit& writer, uint64_t source, uint64_t destination) {
        graph().store_for(writer).remove_edge(writer, source, destination);
        if (writer.records != nullptr) writer.records->remove_edge(number, {source, destination});
        --state.change.entries;
    }
    void set_weight(Edit& writer, uint64_t source, uint64_t destination, double weight) {
        graph().store_for(writer).set_weight(writer, source, destination, weight);
        if (writer.records != nullptr) writer.records->set_weight(number, {source, destination, weight});
    }

    // As those of Graph.

    void insert_edge(Edit& writer, uint64_t source, uint64_t destination, double weight) {
        if (!try_insert_edge(writer, source, destination, weight)) refuse::repeated_edge(source, destination);
    }
    bool put_edge(Edit& writer, uint64_t source, uint64_t destination, double weight);
    BulkCounts insert_edges(Edit& writer, Meter& meter, std::vector<WeightedEdge> edges,
                            std::optional<SelfLoop> loader);
    uint64_t remove_edges(Edit& writer, Meter& meter, std::vector<EdgeEnds> edges);
    /// While the database is being opened.
    BulkCounts insert_ranked(Edit& writer, Meter& meter, std::vector<uint64_t> ids, const RankedEdges& edges);

    uint64_t num_vertices(Viewpoint viewpoint) noexcept {
        return static_cast<uint64_t>(census(viewpoint).vertices + state.change.vertices);
    }

    /// Throws if the viewpoint does not see it.
    const Vertex& vertex(Viewpoint viewpoint, uint64_t vertex, bool is_logical) {
        return store().require_vertex(viewpoint, is_logical ? logical.ranking(viewpoint).id_at(vertex) : vertex);
    }

    /// Notes what vertex() reads. Returns the ids, up to the vertex's own, that it stands for: a logical id also tells
    /// that there is none just below. Nothing if it is out of range.
    std::optional<std::pair<uint64_t, uint64_t>> note_vertex(Viewpoint viewpoint, uint64_t vertex, bool is_logical);

    /// As LogicalIds::stand_in_for().
    void stand_in_for(OpenGraph& writer) noexcept {
        state.change = writer.state.change;
        logical.stand_in_for(writer.logical);
    }

    void close() noexcept override {
        if (!logical.is_unused()) logical.close();
    }
    /// As OpenObjects::renew().
    [[nodiscard]] bool renew() noexcept {
        if (!logical.is_unused()) return false;
        forget();
        logical.renew();
        return true;
    }
    void release_caches() noexcept override { logical.release_ranks(); }

    LogicalIds logical;

private:
    BatchTarget batch_target(Edit& writer, Meter& meter, size_t edges, BatchListener* listener);
    BulkCounts count_bulk(const BulkCounts& added) noexcept;
    void count_vertex(uint64_t id, bool added) noexcept;

    const Opener& transaction_;
};

}  // namespace teseo::detail
