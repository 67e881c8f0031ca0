#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>

#include "base/latch.hpp"
#include "memstore/stored_graph.hpp"
#include "teseo/detail/rank_runs.hpp"

namespace teseo::detail {

/// What one transaction knows of one graph: its size, its own changes, and the caches for logical ids. Nothing is
/// computed before it is asked for.
///
/// All calls come from inside TransactionState::read() or write(). So those that change anything come one at a time,
/// and the others may come in parallel only while nothing changes.
class GraphView : public RunSource {
public:
    explicit GraphView(StoredGraph& graph) noexcept : graph_(graph) {}

    static GraphView& of(RunSource* source) noexcept { return *static_cast<GraphView*>(source); }

    GraphStore& store() const noexcept { return graph_.store; }
    const CensusChange& change() const noexcept { return change_; }

    void count_vertex(uint64_t id, bool added) noexcept;
    void count_edges(int64_t added) noexcept { change_.edges += added; }

    uint64_t num_vertices(Viewpoint viewpoint) noexcept {
        return static_cast<uint64_t>(census(viewpoint).vertices + change_.vertices);
    }
    uint64_t num_edges(Viewpoint viewpoint) noexcept {
        return static_cast<uint64_t>(census(viewpoint).edges + change_.edges);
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
    RankRun request_run(Viewpoint viewpoint, uint64_t rank);

    /// For a read-only transaction: whether it has an edge, if scans have translated the run that tells. That is a
    /// shorter way than the tree's, but no reason to translate anything.
    std::optional<bool> search_runs(Viewpoint viewpoint, uint64_t source, uint64_t destination) {
        // Relaxed: only a rough count, and no longer written once it is there.
        if (const uint32_t searches = searches_.load(std::memory_order_relaxed); searches <= requests_for_column) {
            searches_.store(searches + 1, std::memory_order_relaxed);
            if (searches == requests_for_column) adopt_caches(viewpoint);
        }
        const RankColumn* column = column_.load();
        if (column == nullptr) return std::nullopt;
        return column->has_edge(store(), viewpoint, ranking_.load()->base(), source, destination);
    }

    /// Closes the inline paths.
    void detach_runs() noexcept {
        if (runs.load() != &no_runs) runs.store(&no_runs);
    }
    /// Only when no other thread can be on an inline path.
    void release_caches() noexcept;

private:
    /// A new column costs a step for each vertex, so a snapshot makes this many logical reads without one.
    static constexpr uint32_t requests_for_column = geometry::tiny ? 4 : 32;

    void adopt_caches(Viewpoint viewpoint);
    const Census& census(Viewpoint viewpoint) noexcept;
    const Ranking& load_ranking(Viewpoint viewpoint);
    RankColumn* load_column(Viewpoint viewpoint);

    StoredGraph& graph_;
    CensusChange change_;

    // Each is set once under the latch, and published through the atomic beside it.
    Latch loading_;
    Census census_;
    std::atomic<bool> has_census_{false};
    std::unique_ptr<Ranking> owned_ranking_;
    std::atomic<Ranking*> ranking_{nullptr};
    std::shared_ptr<RankColumn> owned_column_;
    std::atomic<RankColumn*> column_{nullptr};
    uint32_t requests_ = 0;
    std::atomic<uint32_t> searches_{0};
};

}  // namespace teseo::detail
