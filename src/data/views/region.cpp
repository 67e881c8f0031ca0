#include "data/views/region.hpp"

#include <algorithm>
#include <iterator>

#include "data/attributes/shown_values.hpp"
#include "data/names/name_store.hpp"
#include "teseo/errors.hpp"

namespace teseo::detail {

Region::Region(const Graph& graph, std::vector<uint64_t> starts, uint64_t hops) : ids_(std::move(starts)), hops_(hops) {
    sort_ids(ids_);
    for (const uint64_t id : ids_) {
        if (!graph.has_vertex(id)) throw VertexError(id, "vertex " + std::to_string(id) + " does not exist");
    }
    const VertexNames names = shown::names(graph);
    if (!NameStore::of(names).exists()) return;
    names_ = names.names_of(std::exchange(ids_, {}));
    std::ranges::sort(names_);
}

bool Region::starts_at(const Sieve& sieve, uint64_t id) const {
    return sieve.names() ? std::ranges::binary_search(names_, sieve.names()->name_of(id))
                         : std::ranges::binary_search(ids_, id);
}

std::vector<uint64_t> Region::members(const Sieve& sieve) const {
    const Graph& graph = sieve.source();
    std::vector<uint64_t> members = sieve.names() ? std::vector<uint64_t>() : ids_;
    for (const std::string& name : names_) {
        if (const std::optional<uint64_t> id = sieve.names() ? sieve.names()->find(name) : std::nullopt)
            members.push_back(*id);
    }
    std::erase_if(members, [&](uint64_t id) { return !graph.has_vertex(id); });
    sort_ids(members);

    const Iterator iterator = graph.iterator();
    std::vector<uint64_t> newest = members;
    for (uint64_t hop = 0; hop < hops_ && !newest.empty(); ++hop) {
        std::vector<uint64_t> reached;
        const auto reach = [&](uint64_t other) { reached.push_back(other); };
        for (size_t distinct = 0; const uint64_t id : newest) {
            iterator.edges(id, false, reach);
            if (graph.direction() == Direction::directed) iterator.in_edges(id, false, reach);
            if (reached.size() < 4 * distinct + 65536) continue;
            sort_ids(reached);  // so that the memory follows the vertices, and not their edges
            distinct = reached.size();
        }
        sort_ids(reached);
        newest.clear();
        std::ranges::set_difference(reached, members, std::back_inserter(newest));
        reached.clear();
        std::ranges::merge(members, newest, std::back_inserter(reached));
        members = std::move(reached);
    }
    return members;
}

std::vector<WeightedEdge> edges_among(const Graph& graph, std::span<const uint64_t> vertices) {
    constexpr uint64_t rows_per_search = 32;
    const bool directed = graph.direction() == Direction::directed;
    const Iterator iterator = graph.iterator();
    std::vector<WeightedEdge> edges;
    for (size_t at = 0; at < vertices.size(); ++at) {
        const uint64_t id = vertices[at];
        const std::span<const uint64_t> others = directed ? vertices : vertices.subspan(at + 1);
        if (graph.degree(id) / rows_per_search >= others.size()) {  // a hub costs no more than the region
            std::vector<Key> keys;
            for (const uint64_t other : others) keys.push_back({id, other});
            std::ranges::copy(present_edges(graph, keys), std::back_inserter(edges));
            continue;
        }
        auto next = others.begin();
        iterator.edges(id, false, [&](uint64_t other, double weight) {
            if (*next < other) next = std::lower_bound(next, others.end(), other);
            if (next != others.end() && *next == other) edges.push_back({id, other, weight});
            return next != others.end();
        });
    }
    return edges;
}

}  // namespace teseo::detail
