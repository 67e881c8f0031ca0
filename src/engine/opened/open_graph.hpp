#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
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
#include "teseo/repeated.hpp"

namespace teseo::detail {

class Bearers;
class Derivation;  // NOLINT(cppcoreguidelines-virtual-class-destructor): it has one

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
    void remove_edgeless(Edit& writer, std::span<const uint64_t> ids);
    bool try_insert_edge(Edit& writer, uint64_t source, uint64_t destination, double weight) {
        if (!graph().store_for(writer).try_insert_edge(writer, source, destination, weight)) return false;
        if (writer.records != nullptr) writer.records->insert_edge(number, {source, destination, weight});
        ++state.change.entries;
        return true;
    }
    void remove_edge(Edit& writer, uint64_t source, uint64_t destination) {
        graph().store_for(writer).remove_edge(writer, source, destination);
        if (graph().columns() != nullptr) [[unlikely]]
            take_values_of_edge(writer, source, destination);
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
    /// For a graph that has no log: one that is being opened, or a view.
    BulkCounts insert_ranked(Edit& writer, Meter& meter, std::vector<uint64_t> ids, const RankedEdges& edges);

    /// As add_edges(). With Repeated::first, it finds out whether repeats differ.
    BulkCounts merge_edges(Edit& writer, Meter& meter, std::vector<WeightedEdge> edges, Repeated rule, SelfLoop loop,
                           std::span<const AttributeColumn> given);

    /// In what a database's files say, an attribute may have no value, and one that is taken away no vertex or edge.
    enum class Source : bool { user, files };

    /// The key of a vertex is (0, id). Each column has a row for each key. Files give one column at a time.
    void write_values(Edit& writer, Meter& meter, Bearer bearer, std::span<const Key> keys,
                      std::span<const AttributeColumn> given, Source source);
    /// Takes an attribute away, with all its values.
    void withdraw(Edit& writer, Meter& meter, Column& column);
    /// As the values have it.
    Key key_of_edge(uint64_t source, uint64_t destination) const noexcept;
    bool has(Viewpoint viewpoint, Bearer bearer, Key key) const noexcept;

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
        if (!logical.is_unused() || derivation) return false;
        forget();
        logical.renew();
        return true;
    }
    void release_caches() noexcept override { logical.release_ranks(); }

    LogicalIds logical;
    /// If it is a view. Set before the graph is given out.
    std::shared_ptr<const Derivation> derivation;

private:
    /// The vertices and edges that a write is about to remove, as far as the graph's columns need to know them.
    struct Leaving {
        const Column* newest;  ///< at that time
        bool needs_edges = false;
        std::vector<Key> vertices{};
        std::vector<Key> edges{};
    };

    static size_t bytes_logged(const Edit& writer) noexcept {
        return writer.records != nullptr ? writer.records->bytes.size() : 0;
    }
    void write_columns(Edit& writer, const Bearers& bearers, Bearer bearer, std::span<const AttributeColumn> given,
                       Source source);
    Leaving before_removing() const noexcept;
    void list_edges(Leaving& leaving, Viewpoint viewpoint, uint64_t id) const;
    /// After the removal, if the graph has columns then. `logged` is bytes_logged() before it.
    void take_values(Edit& writer, const Leaving& leaving, size_t logged);
    [[gnu::noinline]] void take_values_of_edge(Edit& writer, uint64_t source, uint64_t destination);

    BatchTarget batch_target(Edit& writer, Meter& meter, size_t edges, BatchListener* listener);
    BulkCounts count_bulk(const BulkCounts& added) noexcept;
    void count_vertex(uint64_t id, bool added) noexcept;

    const Opener& transaction_;
};

}  // namespace teseo::detail
