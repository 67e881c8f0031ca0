#include "engine/opened/logical_ids.hpp"

#include <mutex>
#include <new>

#include "engine/opened/open_graph.hpp"

namespace teseo::detail {
namespace {

// A cache is made once going without it has cost a fair part of what making it does.

/// A look-up with corrections takes as long as flattening takes for this many vertices.
constexpr size_t vertices_per_lookup = 256;
/// A snapshot makes a further request without a column for this many edges that it might have to patch.
constexpr uint64_t edges_per_request = 16'384;

}  // namespace

GraphCaches::Asker LogicalIds::asker(Viewpoint viewpoint) const noexcept {
    return {opened_.store(), transaction_.engine().timeline(), viewpoint.time, opened_.census(viewpoint)};
}

Side LogicalIds::stored(Side side) const noexcept {
    return opened_.graph().direction == Direction::directed ? side : Side::out;
}

const Ranking& LogicalIds::load_ranking(Viewpoint viewpoint, size_t lookups) {
    if (ranking_.load() == nullptr) {
        const std::scoped_lock lock(loading_);
        is_used_ = true;
        if (!rankings_[0]) ranking_.store((rankings_[0] = std::make_unique<Ranking>(first_ranking(viewpoint))).get());
    }
    const Ranking& ranking = *ranking_.load();
    if (ranking.is_flat()) return ranking;
    const size_t most = ranking.size() / vertices_per_lookup + 1;
    const size_t so_far = lookups <= most ? lookups_ += lookups : lookups;
    if (so_far <= most) return ranking;

    const std::scoped_lock lock(loading_);
    if (const Ranking* current = ranking_.load(); !current->is_flat())
        ranking_.store((rankings_[1] = std::make_unique<Ranking>(flatten(viewpoint, *current))).get());
    return *ranking_.load();
}

Ranking LogicalIds::first_ranking(Viewpoint viewpoint) {
    if (writer_ != nullptr) return Ranking(writer_->ranks(viewpoint));
    GraphCaches& caches = opened_.graph().caches();
    if (opened_.state.change.vertex_writes == 0) return caches.ranking(asker(viewpoint));

    const GraphStore& store = opened_.store();
    const uint64_t vertices = opened_.num_vertices(viewpoint);
    std::optional<std::vector<NetChange>> own;
    if (opened_.state.change.vertex_writes <= vertices / 16 + 16)
        own = store.vertices().journal().changes_of(*transaction_.write_list());
    if (!own) return Ranking(caches.read_own_ranks(store, viewpoint, vertices));
    combine(*own);
    return Ranking(caches.ranks(asker(viewpoint)), *own);
}

std::shared_ptr<const VertexRanks> LogicalIds::flatten(Viewpoint viewpoint, const Ranking& ranking) {
    GraphCaches& caches = opened_.graph().caches();
    return opened_.state.change.vertex_writes == 0 ? caches.ranks(asker(viewpoint))
                                                   : caches.flatten_own_ranks(opened_.store(), ranking);
}

void LogicalIds::follow(uint64_t id, bool added) noexcept {
    Ranking* ranking = ranking_.load();
    if (ranking == nullptr) return;
    lookups_.store(0);
    if (!ranking->follow(id, added)) release_ranks();
}

void LogicalIds::release_ranks() noexcept {
    ranking_.store(nullptr);
    rankings_ = {};
}

/// A column that could not be made for lack of memory is tried again after as many requests.
bool LogicalIds::is_due(uint64_t requests, Viewpoint viewpoint, Side side) const {
    if (expects_scans_ && requests == 1) return true;
    if (requests % least_requests != 0) return false;
    return requests > opened_.entries(viewpoint) / edges_per_request || opened_.graph().caches().lacks_column(side);
}

RankColumn* LogicalIds::load_column(Viewpoint viewpoint, Side side) {
    if (RankColumn* published = columns_[side].published.load()) return published;
    const std::scoped_lock lock(loading_);
    is_used_ = true;
    Column& column = columns_[side];
    if (column.owned) return column.owned.get();
    GraphCaches& caches = opened_.graph().caches();
    if (++column.requests == 1 && writer_ == nullptr)
        column.owned = caches.find_column(opened_.census(viewpoint), side);
    try {
        if (!column.owned && is_due(column.requests, viewpoint, side)) {
            column.owned = writer_ != nullptr ? writer_->make_own_column(viewpoint, side, true)
                                              : caches.column(asker(viewpoint), side, transaction_.engine().threads());
        }
    } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): scans work without, only slower
    }
    if (!column.owned) return nullptr;
    opened_.runs[side].store(&column.owned->runs());
    if (stored(Side::in) == side) opened_.runs.in.store(&column.owned->runs());
    column.published.store(column.owned.get());  // last: whoever gets a run from it finds `runs` set
    return column.owned.get();
}

void LogicalIds::adopt_column(Viewpoint viewpoint) {
    if (writer_ != nullptr || !opened_.graph().caches().find_column(opened_.census(viewpoint), Side::out)) return;
    load_column(viewpoint, Side::out);
}

void LogicalIds::expect_scans(Viewpoint viewpoint) {
    {
        const std::scoped_lock lock(loading_);
        if (!std::exchange(expects_scans_, true)) columns_.out.requests = columns_.in.requests = 0;
    }
    load_column(viewpoint, Side::out);
}

std::optional<size_t> LogicalIds::column_backlog(Viewpoint viewpoint) const {
    return opened_.graph().caches().column_backlog(asker(viewpoint));
}

RankRun LogicalIds::request_run(Viewpoint viewpoint, uint64_t rank, Side side) {
    side = stored(side);
    RankColumn* column = load_column(viewpoint, side);
    if (column == nullptr || rank >= column->runs().vertices) return {};
    column->request(rank, {opened_.store(), side, viewpoint});
    return column->runs().find(rank);
}

void LogicalIds::request_weights(Viewpoint viewpoint, uint64_t rank, Side side) {
    side = stored(side);
    if (RankColumn* column = columns_[side].published.load())
        column->request_weights(rank, {opened_.store(), side, viewpoint});
}

LogicalIds::Column& LogicalIds::own_column(Side side) noexcept {
    is_used_ = true;
    Column& column = columns_[side];
    if (const uint64_t writes = transaction_.writes().load(); std::exchange(column.writes, writes) != writes) {
        column.owned.reset();
        column.requests = 0;
    }
    return column;
}

RankRun LogicalIds::request_own_run(Viewpoint viewpoint, uint64_t rank, Side side) {
    side = stored(side);
    Column& column = own_column(side);
    try {
        // Each write may cost a new column, so a transaction that has written waits for as long as for any patch.
        if (!column.owned) ++column.requests;
        if (!column.owned && is_due(column.requests, viewpoint, side) &&
            column.requests > opened_.entries(viewpoint) / edges_per_request) {
            make_own_column(viewpoint, side, false);
        }
    } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): as above
    }
    if (!column.owned || rank >= column.owned->runs().vertices) return {};
    column.owned->request(rank, {opened_.store(), side, viewpoint});
    return column.owned->runs().find(rank);
}

std::shared_ptr<RankColumn> LogicalIds::make_own_column(Viewpoint viewpoint, Side side, bool for_whole_scans) {
    Column& column = own_column(side);
    if (column.owned) return column.owned;
    GraphCaches& caches = opened_.graph().caches();
    const GraphStore& store = opened_.store();
    const size_t threads = transaction_.engine().threads();
    if (!opened_.state.written) return column.owned = caches.column(asker(viewpoint), side, threads);

    const uint64_t rows = opened_.entries(viewpoint) * (store.is_directed() ? 1 : 2);
    std::shared_ptr<RankColumn> made = caches.start_own_column(ranks(viewpoint), rows, side);
    std::optional<std::vector<NetChange>> own;
    if (transaction_.write_list()->size() <= made->most_changes())
        own = store.journal().changes_of(*transaction_.write_list());
    if (own) {
        combine(*own);
        std::shared_ptr<RankColumn> shared = caches.column(asker(viewpoint), side, threads);
        // What is translated there also serves after the next write, and in the next transaction.
        if (for_whole_scans) shared->fill({store, side, {viewpoint.time}}, threads);
        made->inherit(std::move(shared), *own, {store, side, viewpoint}, threads);
    }
    return column.owned = std::move(made);
}

void LogicalIds::close() noexcept {
    opened_.runs.out.store(&no_runs);
    opened_.runs.in.store(&no_runs);
    release_ranks();
    for (Column* column : {&columns_.out, &columns_.in}) {
        if (column->published.load() == nullptr) column->owned.reset();
    }
}

}  // namespace teseo::detail
