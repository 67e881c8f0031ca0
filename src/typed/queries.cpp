// The reads of a typed graph.
#include <algorithm>
#include <string>

#include "typed/parts.hpp"

namespace teseo::detail {
namespace {

Toward opposite(Toward toward) noexcept {
    return toward == Toward::descendants ? Toward::ancestors : Toward::descendants;
}

std::vector<uint64_t> ids_with(const Table<bool>& index, uint64_t hash, size_t limit) {
    std::vector<uint64_t> ids;
    scan_run(index, hash, [&](uint64_t id, bool /*unused*/) {
        ids.push_back(id);
        return ids.size() < limit;
    });
    return ids;
}

/// Nothing if there are `limit` or more.
std::optional<std::vector<Link>> links_at(const Adjacency& adjacency, bool directed, NodeId node, Toward toward,
                                          size_t limit) {
    std::vector<Link> links;
    adjacency.list(node, toward, limit, links);
    const auto own = std::ssize(links);
    if (!directed) adjacency.list(node, opposite(toward), limit, links);
    if (links.size() >= limit) return std::nullopt;
    links.erase(
        std::remove_if(links.begin() + own, links.end(), [](const Link& link) { return link.source == link.target; }),
        links.end());
    return links;
}

}  // namespace

void refuse_stale(NodeId node) { throw LogicalError("node " + std::to_string(node.value) + " is not in the graph"); }
void refuse_stale(EdgeId edge) { throw LogicalError("edge " + std::to_string(edge.value) + " is not in the graph"); }

const Transaction& TypedCore::transaction() const noexcept { return parts_->transaction; }
const Rules& TypedCore::rules() const noexcept { return parts_->rules; }
uint64_t TypedCore::num_links() const { return parts_->adjacency->size(); }
std::optional<Link> TypedCore::find_link(EdgeId edge) const { return parts_->adjacency->find(edge); }

std::vector<Link> TypedCore::links_of(NodeId node, Toward toward) const {
    return *links_at(*parts_->adjacency, parts_->is_directed(), node, toward, no_limit);
}

std::vector<Link> TypedCore::links(std::optional<NodeId> source, std::optional<NodeId> target,
                                   std::optional<uint64_t> hash) const {
    const Adjacency& adjacency = *parts_->adjacency;
    const bool directed = parts_->is_directed();
    std::vector<Link> found;
    if (source && target) {
        adjacency.list_between(*source, *target, found);
        if (!directed && source != target) adjacency.list_between(*target, *source, found);
        return found;
    }
    const std::optional<NodeId> end = source ? source : target;
    const Toward toward = source ? Toward::descendants : Toward::ancestors;
    if (!hash || !parts_->edge_index) return end ? links_of(*end, toward) : adjacency.list_all();

    // From the end or from the index, whichever has fewer: both are tried with a growing limit.
    std::vector<uint64_t> ids;
    for (size_t limit = end ? 16 : no_limit; true; limit *= 4) {
        if (auto links = end ? links_at(adjacency, directed, *end, toward, limit) : std::nullopt)
            return std::move(*links);
        ids = ids_with(*parts_->edge_index, *hash, limit);
        if (ids.size() < limit) break;
    }
    for (const uint64_t id : ids) {
        const Link link = adjacency.find({id}).value();
        const bool either = !directed && (link.source == end || link.target == end);
        if (either || (source.value_or(link.source) == link.source && target.value_or(link.target) == link.target))
            found.push_back(link);
    }
    return found;
}

Expand TypedCore::expander(Toward toward) const {
    const auto one_side = [&](Toward side) -> Expand {
        if (Expand fast = transaction().is_read_only() ? parts_->adjacency->read_ahead(side) : nullptr) return fast;
        return [parts = parts_, side](NodeId node, std::vector<NodeId>& out) {
            parts->adjacency->list_neighbours(node, side, out);
        };
    };
    if (parts_->is_directed()) return one_side(toward);
    return [one = one_side(toward), other = one_side(opposite(toward))](NodeId node, std::vector<NodeId>& out) {
        one(node, out);
        other(node, out);
    };
}

bool TypedCore::has_index(Indexed which) const noexcept { return parts_->index(which).has_value(); }

std::vector<uint64_t> TypedCore::look_up(Indexed which, uint64_t hash) const {
    return ids_with(*parts_->index(which), hash, no_limit);
}

std::optional<TableKey> TypedCore::sample(Indexed which) const {
    std::optional<TableKey> first;
    if (!has_index(which)) return first;
    parts_->index(which)->scan([&](TableKey key, bool /*unused*/) {
        first = key;
        return false;
    });
    return first;
}

std::vector<NodeId> sort_topologically(const TypedCore& graph, std::vector<NodeId> nodes) {
    if (graph.rules().direction == Direction::undirected)
        throw LogicalError("an undirected graph has no topological order");
    const NodeSource next = ancestors_first(
        [&nodes, given = size_t{0}]() mutable {
            return given < nodes.size() ? std::optional(nodes[given++]) : std::nullopt;
        },
        graph.expander(Toward::ancestors),
        [](std::vector<NodeId> cycle) {
            throw CycleError(std::move(cycle), "the graph has a cycle, and so no topological order");
        });
    std::vector<NodeId> sorted;
    sorted.reserve(nodes.size());
    while (const std::optional<NodeId> node = next()) sorted.push_back(*node);
    return sorted;
}

}  // namespace teseo::detail
