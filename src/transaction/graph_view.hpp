#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "memstore/batch/bulk_rows.hpp"
#include "memstore/batch/edge_batch.hpp"
#include "memstore/catalog/stored_graph.hpp"
#include "memstore/ranks/run_search.hpp"
#include "memstore/refusals.hpp"
#include "mvcc/timeline.hpp"
#include "teseo/detail/graph/bulk.hpp"
#include "teseo/detail/graph/rank_runs.hpp"
#include "transaction/view.hpp"

namespace teseo::detail {

class Engine;

/// A View of a graph: it counts the transaction's writes, and holds the caches for logical ids.
class GraphView final : public RunSource, public View {
public:
    explicit GraphView(StoredGraph& graph) noexcept : View(graph) {}

    static GraphView& of(RunSource* source) noexcept { return *static_cast<GraphView*>(source); }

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
    BulkCounts insert_edges(Edit& writer, Engine& engine, std::vector<WeightedEdge> edges,
                            std::optional<SelfLoop> loader);
    uint64_t remove_edges(Edit& writer, Engine& engine, std::vector<EdgeEnds> edges);
    /// While the database is being opened.
    BulkCounts insert_ranked(Edit& writer, Engine& engine, std::vector<uint64_t> ids, const RankedEdges& edges);

    uint64_t num_vertices(Viewpoint viewpoint) noexcept {
        return static_cast<uint64_t>(census(viewpoint).vertices + state.change.vertices);
    }

    /// Good until the next write.
    const Ranking& ranking(Viewpoint viewpoint) {
        const Ranking* ranking = ranking_.load();
        return ranking != nullptr ? *ranking : load_ranking(viewpoint);
    }

    /// Throws if the viewpoint does not see it.
    const Vertex& vertex(Viewpoint viewpoint, uint64_t vertex, bool logical) {
        return store().require_vertex(viewpoint, logical ? ranking(viewpoint).id_at(vertex) : vertex);
    }

    /// For a read-only transaction: the translated run of a vertex, if it has been asked for enough to have one.
    RankRun request_run(Viewpoint viewpoint, uint64_t rank, Side side);

    /// For a run that has been translated.
    void request_weights(Viewpoint viewpoint, uint64_t rank, Side side) {
        if (graph().direction == Direction::undirected) side = Side::out;
        RankColumn* column = columns_[side].published.load();
        if (column != nullptr) column->request_weights(rank, store().edges(side), viewpoint, ranking(viewpoint).base());
    }

    /// Whether there is an edge, if scans have translated a run that tells. Like the inline paths, it may be called
    /// outside TransactionState::read().
    std::optional<bool> search_runs(uint64_t source, uint64_t destination) const noexcept {
        const BySide<const RankRuns*> translated{runs.out.load(), runs.in.load()};
        if (translated.out == &no_runs) return std::nullopt;
        return detail::search_runs(translated, ranking_.load()->base(), source, destination);
    }

    /// For a read-only transaction that has searched the tree for an edge. After some such searches it looks for runs
    /// that an earlier snapshot has translated: they are a shorter way, but no reason to translate anything.
    void note_search(Viewpoint viewpoint) {
        // Relaxed: only a rough count, and no longer written once it is there.
        if (const uint32_t searches = searches_.load(std::memory_order_relaxed); searches <= requests_for_column) {
            searches_.store(searches + 1, std::memory_order_relaxed);
            if (searches == requests_for_column) adopt_caches(viewpoint);
        }
    }

    /// Shuts the inline paths. Another thread may still be on one, so a column and its ranks stay until the last handle
    /// goes.
    void close() noexcept override {
        if (owned_ranking_) close_caches();  // a column never comes without
    }
    /// As Views::renew().
    [[nodiscard]] bool renew() noexcept {
        if (owned_ranking_ || columns_.out.requests != 0) return false;
        forget();
        searches_.store(0, std::memory_order_relaxed);  // see note_search()
        return true;
    }
    void release_caches() noexcept override;

private:
    /// A new column costs a step for each vertex, so a snapshot makes this many logical reads without one.
    static constexpr uint32_t requests_for_column = geometry::tiny ? 4 : 32;

    struct Column {
        std::shared_ptr<RankColumn> owned;
        std::atomic<RankColumn*> published{nullptr};
        uint32_t requests = 0;
    };

    BatchTarget batch_target(Edit& writer, Engine& engine, size_t edges, BatchListener* listener);
    BulkCounts count_bulk(const BulkCounts& added) noexcept;
    void count_vertex(uint64_t id, bool added) noexcept;
    void close_caches() noexcept;
    void adopt_caches(Viewpoint viewpoint);
    const Ranking& load_ranking(Viewpoint viewpoint);
    RankColumn* load_column(Viewpoint viewpoint, Side side);

    std::atomic<uint32_t> searches_{0};
    std::unique_ptr<Ranking> owned_ranking_;
    std::atomic<Ranking*> ranking_{nullptr};
    BySide<Column> columns_;
};

}  // namespace teseo::detail
