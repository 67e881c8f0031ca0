#include "engine/memstore/ranks/graph_caches.hpp"

#include <algorithm>
#include <cmath>

namespace teseo::detail {
namespace {

template <class Layout>
Demand demand_of(const GraphCaches::Asker& asker, Timestamp version, const Tree<Layout>& tree) noexcept {
    // A graph with no vertex may not have trees of its own yet.
    return {asker.timeline, asker.time, version, asker.census.vertices != 0 ? &tree.journal() : nullptr};
}

}  // namespace

/// Each snapshot pays for all corrections since the flat ranks were made, so this many are the best balance.
Ranking GraphCaches::ranking(const Asker& asker) {
    const auto most = static_cast<size_t>(std::sqrt(asker.census.vertices));
    auto [base, changes] =
        ranks_.basis_for(demand_of(asker, asker.census.vertices_changed, asker.store.vertices()), most);
    return base ? Ranking(std::move(base), changes) : Ranking(ranks(asker));
}

std::shared_ptr<const VertexRanks> GraphCaches::ranks(const Asker& asker) {
    auto made = ranks_.get(demand_of(asker, asker.census.vertices_changed, asker.store.vertices()), [&](auto basis) {
        if (basis.value) return Ranking(std::move(basis.value), basis.changes).flatten(asker.store, ranks_.memory());
        return std::make_shared<const VertexRanks>(asker.store, Viewpoint{asker.time}, asker.census.vertices,
                                                   ranks_.memory());
    });
    return noted(std::move(made));
}

std::shared_ptr<RankColumn> GraphCaches::column(const Asker& asker, Side side, size_t threads) {
    const std::shared_ptr<const VertexRanks> flat = ranks(asker);
    auto made =
        columns_[side].get(demand_of(asker, asker.census.changed, asker.store.edges(Side::out)), [&](auto basis) {
            const int64_t rows = asker.census.entries * (asker.store.is_directed() ? 1 : 2);
            auto column = std::make_shared<RankColumn>(flat, rows, columns_[side].memory());
            if (basis.value)
                column->inherit(std::move(basis.value), basis.changes, {asker.store, side, {asker.time}}, threads);
            return column;
        });
    return noted(std::move(made));
}

std::optional<size_t> GraphCaches::column_backlog(const Asker& asker) const {
    return columns_.out.backlog(demand_of(asker, asker.census.changed, asker.store.edges(Side::out)));
}

Deadline GraphCaches::expire(Deadline now) noexcept {
    used_.store(false);  // first: a cache that is filled meanwhile sets it again
    const Deadline next = std::min({columns_.out.expire(now), columns_.in.expire(now), ranks_.expire(now)});
    if (!ranks_.is_idle() || !columns_.out.is_idle() || !columns_.in.is_idle()) used_.store(true);
    return next;
}

size_t GraphCaches::bytes() const { return ranks_.bytes() + columns_.out.bytes() + columns_.in.bytes(); }

}  // namespace teseo::detail
