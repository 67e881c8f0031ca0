#include "data/windows/window_graph.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "data/attributes/shown_values.hpp"
#include "engine/api/deriving.hpp"
#include "engine/base/meter.hpp"
#include "teseo/batches.hpp"

namespace teseo::detail {
namespace {

size_t rows_in(std::span<const BlockRows> parts) noexcept {
    size_t rows = 0;
    for (const BlockRows& part : parts) rows += part.rows.size();
    return rows;
}

/// Calls `visit(degree, id)` for both ends of each edge, with the cache misses overlapped.
template <class Edge, class Visit>
void for_each_end(FlatMap<uint64_t, uint64_t>& degrees, std::span<const Edge> edges, Visit visit) {
    constexpr size_t ahead = 8;
    const auto ends_at = [&](size_t at) {
        if constexpr (std::is_same_v<Edge, WeightedEdge>)
            return std::array{edges[at].source, edges[at].destination};
        else
            return std::array{edges[at].first, edges[at].second};
    };
    for (size_t at = 0; at < edges.size(); ++at) {
        for (const uint64_t id : ends_at(std::min(at + ahead, edges.size() - 1))) degrees.prefetch(id);
        for (const uint64_t id : ends_at(at)) visit(degrees[id], id);
    }
}

}  // namespace

void WindowGraph::move(Graph& graph, const RowSlice& slice) {
    const std::shared_ptr<const RowSlice> before = std::exchange(shown_, nullptr);
    if (!before) {
        tallies_ = Tallies::under(rule_);
        degrees_ = {};
    }
    Meter meter;
    meter.stage(0.4);
    PairChanges changes = meter.within([&] { return count(before.get(), slice); });
    const std::vector<uint64_t> bare = count_ends(changes);
    meter.stage(1);
    if (!before && graph.num_vertices() != 0) {
        meter.within([&] { reconcile(graph, std::move(changes)); });
        return;
    }
    under({}, [&] {
        if (!changes.removed.empty()) graph.remove_edges(std::move(changes.removed));
        remove_edgeless(graph, bare);
        if (!changes.reweighted.empty()) add_edges(graph, std::move(changes.reweighted), Repeated::last);
    });
    if (!changes.added.empty()) meter.within([&] { graph.insert_edges(std::move(changes.added)); });
}

PairChanges WindowGraph::count(const RowSlice* before, const RowSlice& slice) try {
    std::vector<BlockRows> leaving = before != nullptr ? before->rows_beyond(slice) : std::vector<BlockRows>();
    std::vector<BlockRows> entering = before != nullptr ? slice.rows_beyond(*before) : slice.all_rows();
    Meter meter;
    meter.stage(1, leaving.size() + entering.size());
    if (before == nullptr) tallies_->expect(rows_in(entering));
    for (BlockRows& part : leaving) {
        tallies_->leave(before->sift(part));
        meter.count(1);
    }
    for (BlockRows& part : entering) {
        tallies_->enter(slice.sift(part));
        meter.count(1);
    }
    return tallies_->settle();
} catch (const Tallies::Repeat& repeat) {
    const auto [source, destination] = repeat.pair;
    throw EdgeError(
        source, destination,
        slice.filter().spell({source, destination, 0}) + " has several rows, and repeated edges are to be an error");
}

std::vector<uint64_t> WindowGraph::count_ends(const PairChanges& changes) {
    std::vector<uint64_t> bare;
    for_each_end(degrees_, std::span(changes.added), [](uint64_t& degree, uint64_t) { ++degree; });
    for_each_end(degrees_, std::span(changes.removed), [&](uint64_t& degree, uint64_t id) {
        if (--degree != 0) return;
        degrees_.erase(id);
        bare.push_back(id);
    });
    degrees_.shrink();
    std::ranges::sort(bare);
    return bare;
}

void WindowGraph::reconcile(Graph& graph, PairChanges changes) const {
    FlatMap<Key, bool> is_wanted;
    is_wanted.reserve(changes.added.size());
    for (const WeightedEdge& edge : changes.added) is_wanted[{edge.source, edge.destination}] = true;
    for (const Key edge : shown::all_keys(graph, Bearer::edge)) {
        if (is_wanted.find(edge) == nullptr) changes.removed.emplace_back(edge.first, edge.second);
    }
    under({}, [&] { graph.remove_edges(std::move(changes.removed)); });
    for (const auto [zero, id] : shown::all_keys(graph, Bearer::vertex)) {
        if (degrees_.find(id) == nullptr) graph.remove_vertex(id);
    }
    add_edges(graph, std::move(changes.added), Repeated::last);
}

}  // namespace teseo::detail
