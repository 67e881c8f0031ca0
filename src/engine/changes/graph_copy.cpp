#include "engine/changes/graph_copy.hpp"

#include <algorithm>
#include <bit>
#include <iterator>

#include "engine/api/stored_values.hpp"
#include "engine/base/crew.hpp"
#include "engine/transaction/transaction_state.hpp"
#include "teseo/changes.hpp"

namespace teseo::detail {
namespace {

std::vector<uint64_t> vertices_of(const Graph* graph) {
    std::vector<uint64_t> ids;
    if (graph != nullptr) graph->for_each_vertex([&](uint64_t id) { ids.push_back(id); });
    return ids;
}

/// Adds what differs among the edges from some of the wanted vertices. An undirected edge is from its lower end.
void compare_edges(const Graph* old, std::span<const uint64_t> old_ids, const Graph& wanted,
                   std::span<const uint64_t> sources, GraphChanges& changes) {
    const bool directed = wanted.direction() == Direction::directed;
    const Iterator edges = wanted.iterator();
    const std::optional<Iterator> old_edges = old != nullptr ? std::optional(old->iterator()) : std::nullopt;
    std::vector<WeightedEdge> had;
    auto old_id = std::ranges::lower_bound(old_ids, sources.front());
    for (const uint64_t source : sources) {
        had.clear();
        while (old_id != old_ids.end() && *old_id < source) ++old_id;
        if (old_edges && old_id != old_ids.end() && *old_id == source) {
            old_edges->edges(source, false, [&](uint64_t destination, double weight) {
                if (directed || source < destination) had.push_back({source, destination, weight});
            });
        }
        auto next = had.begin();
        edges.edges(source, false, [&](uint64_t destination, double weight) {
            if (!directed && destination < source) return;
            for (; next != had.end() && next->destination < destination; ++next) changes.removed_edges.push_back(*next);
            if (next == had.end() || next->destination != destination) {
                changes.added_edges.push_back({source, destination, weight});
            } else if (const double before = (next++)->weight;
                       std::bit_cast<uint64_t>(before) != std::bit_cast<uint64_t>(weight)) {
                changes.reweighted_edges.push_back({source, destination, before, weight});
            }
        });
        changes.removed_edges.insert(changes.removed_edges.end(), next, had.end());
    }
}

/// The removed edges are only those from the vertices that stay.
GraphChanges difference(const Graph* old, const Graph& wanted) {
    constexpr size_t sources_per_task = geometry::tiny ? 16 : 4096;
    GraphChanges changes;
    const std::vector<uint64_t> old_ids = vertices_of(old);
    const std::vector<uint64_t> ids = vertices_of(&wanted);
    std::ranges::set_difference(old_ids, ids, std::back_inserter(changes.removed_vertices));
    std::ranges::set_difference(ids, old_ids, std::back_inserter(changes.added_vertices));

    std::vector<GraphChanges> parts((ids.size() + sources_per_task - 1) / sources_per_task);
    for_each_task(parts.size(), Access::handle(wanted).transaction().engine().threads(), [&](size_t part) {
        compare_edges(old, old_ids, wanted, share_of(std::span(ids), part, parts.size()), parts[part]);
    });
    const auto join = [&](auto GraphChanges::* list) {
        for (GraphChanges& part : parts)
            std::ranges::copy(std::exchange(part.*list, {}), std::back_inserter(changes.*list));
    };
    join(&GraphChanges::added_edges);
    join(&GraphChanges::removed_edges);
    join(&GraphChanges::reweighted_edges);
    return changes;
}

void apply(GraphChanges changes, Graph graph) {
    std::vector<std::pair<uint64_t, uint64_t>> removed;
    removed.reserve(changes.removed_edges.size());
    for (const WeightedEdge& edge : changes.removed_edges) removed.emplace_back(edge.source, edge.destination);
    graph.remove_edges(std::move(removed));
    for (const uint64_t id : changes.removed_vertices) graph.remove_vertex(id);
    for (const auto& edge : changes.reweighted_edges) graph.set_weight(edge.source, edge.destination, edge.after);
    for (const uint64_t id : changes.added_vertices) changes.added_edges.push_back({id, id, 0});
    Access::insert_edges(graph, std::move(changes.added_edges), SelfLoop::its_vertex);
}

/// All values of a graph, by attribute. It is null for an empty one.
std::vector<KeyedValues> values_in(const Graph* graph) {
    std::vector<KeyedValues> all;
    if (graph == nullptr) return all;
    OpenGraph& opened = OpenGraph::of(Access::opened(*graph));
    Access::handle(*graph).transaction().read(opened, [&](Viewpoint viewpoint) {
        if (opened.graph().columns() == nullptr) return;
        for (const Column* column : opened.graph().columns()->declared(viewpoint)) {
            all.emplace_back(column->bearer, column->attribute);
            for (ScanPosition position{KeyRange::all()}; !position.done;)
                column->read_on(position, viewpoint, all.back());
        }
    });
    return all;
}

/// The writes that make `wanted` of `old`, which are of one attribute.
KeyedValues difference(const KeyedValues& old, const KeyedValues& wanted) {
    const Attribute& attribute = wanted.column.attribute();
    KeyedValues writes(wanted.bearer, attribute);
    const auto write = [&](Key key, const AttributeValue& value) {
        writes.keys.push_back(key);
        writes.column.push_back(value);
    };
    size_t next = 0;
    for (size_t row = 0; row < wanted.keys.size(); ++row) {
        for (; next < old.keys.size() && old.keys[next] < wanted.keys[row]; ++next) write(old.keys[next], {});
        const bool had = next < old.keys.size() && old.keys[next] == wanted.keys[row];
        if (!had || !is_same_value(attribute.type, old.words(), next++, wanted.words(), row))
            write(wanted.keys[row], wanted.column[row]);
    }
    for (; next < old.keys.size(); ++next) write(old.keys[next], {});
    return writes;
}

bool copy_values(const std::vector<KeyedValues>& old, const std::vector<KeyedValues>& wanted,
                 const std::function<Graph()>& open) {
    const auto twin_in = [](const std::vector<KeyedValues>& all, const KeyedValues& values) {
        const auto found = std::ranges::find_if(all, [&](const KeyedValues& one) {
            return one.bearer == values.bearer && one.column.attribute() == values.column.attribute();
        });
        return found != all.end() ? &*found : nullptr;
    };
    bool changed = false;
    for (const KeyedValues& values : old) {
        if (twin_in(wanted, values) != nullptr) continue;
        Graph graph = open();
        stored::withdraw(graph, values.bearer, values.column.attribute());
        changed = true;
    }
    for (const KeyedValues& values : wanted) {
        const KeyedValues* twin = twin_in(old, values);
        const std::optional<KeyedValues> writes =
            twin != nullptr ? std::optional(difference(*twin, values)) : std::nullopt;
        if (writes && writes->keys.empty()) continue;
        Graph graph = open();
        stored::take_in(graph, writes ? *writes : values);
        changed = true;
    }
    return changed;
}

}  // namespace

bool copy_graph(const Graph* old, const Graph& wanted, const std::function<Graph()>& open) {
    GraphChanges changes = difference(old, wanted);
    const bool differs = !changes.empty();
    if (differs) apply(std::move(changes), open());
    return copy_values(values_in(old), values_in(&wanted), open) || differs;
}

}  // namespace teseo::detail
