#include "data/names/returns.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <ranges>
#include <string>
#include <utility>

#include "data/names/name_store.hpp"

namespace teseo::detail {
namespace {

/// A view of a transaction that has written has its own copy of the names, and so may a graph that has been restored.
std::vector<TableKey> differing_keys(const Table<std::string>& before, const Table<std::string>& after) {
    std::vector<TableKey> keys;
    before.scan([&](TableKey key, const std::string& name) {
        if (after.get(key) != name) keys.push_back(key);
    });
    after.scan([&](TableKey key, const std::string&) {
        if (!before.contains(key)) keys.push_back(key);
    });
    return keys;
}

/// Makes one change of the two that have the same `key_of(change)`, of which one has lost a value and the other got
/// one.
template <class Change, class KeyOf>
void join_changes(std::vector<Change>& changes, KeyOf key_of) {
    std::map<decltype(key_of(changes.front())), Change*> losses;
    for (Change& change : changes) {
        if (change.after.index() == 0) losses.emplace(key_of(change), &change);
    }
    for (Change& change : changes) {
        const auto loss = change.before.index() == 0 ? losses.find(key_of(change)) : losses.end();
        if (loss != losses.end()) std::swap(change.before, loss->second->before);
        if (loss != losses.end() && change.before == change.after) change.before = change.after = {};
    }
    std::erase_if(changes, [](const Change& change) { return change.before.index() + change.after.index() == 0; });
}

}  // namespace

std::optional<Returns> Returns::between(const NamedGraph& from, const NamedGraph& to) {
    using enum VertexNames::Kind;
    const VertexNames::Kind kind = from.names().kind();
    const VertexNames::Kind later_kind = to.names().kind();
    Returns returns;
    returns.has_empty_ = kind == empty || later_kind == empty;
    if (returns.has_empty_) return returns;
    if (kind != later_kind) return std::nullopt;
    if (kind == numbers) return returns;
    const Table<std::string> before = NameStore::of(from.names()).by_id().value();
    const Table<std::string> after = NameStore::of(to.names()).by_id().value();
    const bool is_same_table = Access::raw(before).is_same_as(Access::raw(after));

    for (const TableKey key : is_same_table ? changed_keys(before, after) : differing_keys(before, after)) {
        std::optional<std::string> name = before.get(key);
        if (name && after.contains(key)) return std::nullopt;  // a reader may have missed the moment without names
        name ? void(returns.lost_.emplace(key.second, std::move(*name))) : returns.come_.push_back(key.second);
    }
    if (returns.lost_.empty()) return returns;
    std::unordered_map<std::string_view, uint64_t> gone;
    for (const auto& [id, name] : returns.lost_) gone.emplace(name, id);
    for (size_t at = 0; const std::string& name : to.names().names_of(returns.come_)) {
        const uint64_t id = returns.come_[at++];
        const auto earlier = gone.find(name);
        if (earlier == gone.end() || !from.graph().has_vertex(earlier->second) || !to.graph().has_vertex(id)) continue;
        returns.later_.emplace(earlier->second, id);
        returns.earlier_.emplace(id, earlier->second);
    }
    return returns;
}

Returns Returns::require_between(const NamedGraph& from, const NamedGraph& to) {
    std::optional<Returns> returns = between(from, to);
    if (!returns) refuse();
    return std::move(*returns);
}

void Returns::refuse() {
    throw LogicalError(
        "these are not the same graph, or it was emptied and has started anew with another kind of vertex");
}

bool Returns::may_affect(const std::unordered_set<uint64_t>& ids, bool any_new_name) const noexcept {
    const auto is_among = [&](uint64_t id) { return ids.contains(id); };
    return has_empty_ || (any_new_name && !come_.empty()) || std::ranges::any_of(come_, is_among) ||
           std::ranges::any_of(lost_ | std::views::keys, is_among);
}

void Returns::apply_to(GraphChanges& changes, Direction direction) const {
    if (later_.empty()) return;
    std::erase_if(changes.removed_vertices, [&](uint64_t id) { return later_.contains(id); });
    std::erase_if(changes.added_vertices, [&](uint64_t id) { return earlier_.contains(id); });

    using Ends = std::pair<uint64_t, uint64_t>;
    const auto later_ends = [&](const WeightedEdge& edge) {
        const Ends ends{later(edge.source), later(edge.destination)};
        return direction == Direction::directed || ends.first < ends.second ? ends : Ends{ends.second, ends.first};
    };
    std::map<Ends, double> unmatched;
    for (const WeightedEdge& edge : changes.removed_edges) unmatched.emplace(later_ends(edge), edge.weight);
    std::erase_if(changes.added_edges, [&](const WeightedEdge& edge) {
        const auto removed = unmatched.extract({edge.source, edge.destination});
        if (removed && std::bit_cast<uint64_t>(removed.mapped()) != std::bit_cast<uint64_t>(edge.weight))
            changes.reweighted_edges.push_back({edge.source, edge.destination, removed.mapped(), edge.weight});
        return !removed.empty();
    });
    std::erase_if(changes.removed_edges,
                  [&](const WeightedEdge& edge) { return !unmatched.contains(later_ends(edge)); });
    std::ranges::sort(changes.reweighted_edges, {},
                      [](const GraphChanges::Reweighted& edge) { return Ends{edge.source, edge.destination}; });
}

void Returns::apply_to(AttributeChanges& changes, Direction direction) const {
    if (later_.empty()) return;
    join_changes(changes.vertices, [&](const AttributeChanges::OfVertex& change) {
        return std::pair(later(change.vertex), change.name);
    });
    join_changes(changes.edges, [&](const AttributeChanges::OfEdge& change) {
        std::pair ends(later(change.source), later(change.destination));
        if (direction == Direction::undirected && ends.second < ends.first) std::swap(ends.first, ends.second);
        return std::pair(ends, change.name);
    });
}

}  // namespace teseo::detail
