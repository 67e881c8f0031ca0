#include "engine/memstore/graph/graph_changes.hpp"

#include "engine/memstore/tree/changes.hpp"

namespace teseo::detail {

GraphChanges graph_changes(const GraphStore& store, Timestamp from, Timestamp to, const Timeline& timeline) {
    const EpochGuard guard;
    GraphChanges result;
    for (const NetChange& vertex : sorted_changes(store.vertices(), from, to, timeline)) {
        if (vertex.was_present == vertex.is_present) continue;
        (vertex.is_present ? result.added_vertices : result.removed_vertices).push_back(vertex.key.second);
    }

    const std::vector<NetChange> edges = sorted_changes(store.edges(Side::out), from, to, timeline);
    const auto weights_in = [&](Viewpoint viewpoint, bool NetChange::* present) {
        std::vector<Key> keys;
        for (const NetChange& edge : edges) {
            if (edge.*present) keys.push_back(edge.key);
        }
        return store.weights(viewpoint, keys);
    };
    const std::vector<RowState> old_weights = weights_in({from}, &NetChange::was_present);
    const std::vector<RowState> new_weights = weights_in({to}, &NetChange::is_present);
    auto next_old = old_weights.begin();
    auto next_new = new_weights.begin();
    for (const auto [key, was_present, is_present] : edges) {
        const uint64_t before = was_present ? **next_old++ : 0;
        const uint64_t after = is_present ? **next_new++ : 0;
        if (!was_present) {
            result.added_edges.push_back({key.first, key.second, as_weight(after)});
        } else if (!is_present) {
            result.removed_edges.push_back({key.first, key.second, as_weight(before)});
        } else if (before != after) {
            result.reweighted_edges.push_back({key.first, key.second, as_weight(before), as_weight(after)});
        }
    }
    return result;
}

}  // namespace teseo::detail
