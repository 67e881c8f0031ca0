#include "api/graph_view.hpp"

#include <mutex>
#include <new>

namespace teseo::detail {

void GraphView::count_vertex(uint64_t id, bool added) noexcept {
    change_.vertices += added ? 1 : -1;
    change_.wrote_vertices = true;
    if (owned_ranking_ && !owned_ranking_->follow(id, added)) release_caches();
}

const Census& GraphView::census(Viewpoint viewpoint) noexcept {
    if (!has_census_.load()) {
        const std::scoped_lock lock(loading_);
        if (!has_census_.load()) census_ = store().census().at(viewpoint.time);
        has_census_.store(true);
    }
    return census_;
}

const Ranking& GraphView::load_ranking(Viewpoint viewpoint) {
    const uint64_t vertices = num_vertices(viewpoint);
    const std::scoped_lock lock(loading_);
    if (owned_ranking_) return *owned_ranking_;
    const auto read = [&] {
        return std::make_shared<const VertexRanks>(store(), viewpoint, vertices, graph_.ranks.spare());
    };
    owned_ranking_ =
        std::make_unique<Ranking>(change_.wrote_vertices ? read() : graph_.ranks.get(census_.vertices_changed, read));
    ranking_.store(owned_ranking_.get());
    return *owned_ranking_;
}

RankColumn* GraphView::load_column(Viewpoint viewpoint) {
    const Census& snapshot = census(viewpoint);
    const std::scoped_lock lock(loading_);
    if (owned_column_) return owned_column_.get();
    if (requests_ == 0) owned_column_ = graph_.columns.find(snapshot.changed);
    if (++requests_ % requests_for_column == 0) {
        try {
            owned_column_ = graph_.columns.get(
                snapshot.changed, [&] { return std::make_shared<RankColumn>(snapshot, graph_.columns.spare()); });
        } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): scans work without, only slower
        }
    }
    if (!owned_column_) return nullptr;
    column_.store(owned_column_.get());
    runs.store(&owned_column_->runs());
    return owned_column_.get();
}

void GraphView::adopt_caches(Viewpoint viewpoint) {
    const Census& snapshot = census(viewpoint);
    // While these are held, the caches cannot expire between this look and the loads.
    const std::shared_ptr<const VertexRanks> ranks = graph_.ranks.find(snapshot.vertices_changed);
    const std::shared_ptr<RankColumn> column = graph_.columns.find(snapshot.changed);
    if (!ranks || !column) return;
    ranking(viewpoint);
    load_column(viewpoint);
}

RankRun GraphView::request_run(Viewpoint viewpoint, uint64_t rank) {
    const Ranking& ranks = ranking(viewpoint);
    RankColumn* column = column_.load();
    if (column == nullptr) column = load_column(viewpoint);
    if (column == nullptr || rank >= ranks.size()) return {};
    column->request(rank, store(), viewpoint, ranks.base());
    return column->runs().find(rank);
}

void GraphView::release_caches() noexcept {
    if (!owned_ranking_) return;  // a column never comes without
    ranking_.store(nullptr);
    column_.store(nullptr);
    owned_ranking_.reset();
    owned_column_.reset();
}

}  // namespace teseo::detail
