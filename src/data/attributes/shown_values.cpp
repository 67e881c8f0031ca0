#include "data/attributes/shown_values.hpp"

#include <algorithm>
#include <utility>

#include "data/names/name_store.hpp"
#include "engine/api/deriving.hpp"
#include "engine/api/stored_values.hpp"
#include "engine/changes/changed_values.hpp"
#include "teseo/changes.hpp"

namespace teseo::detail {

void sort_ids(std::vector<uint64_t>& ids) {
    std::ranges::sort(ids);
    ids.erase(std::ranges::unique(ids).begin(), ids.end());
}

void sort_keys(std::vector<Key>& keys) {
    if (!std::ranges::is_sorted(keys, {}, &Key::number)) std::ranges::sort(keys, {}, &Key::number);
    keys.erase(std::ranges::unique(keys).begin(), keys.end());
}

std::vector<Attribute> shown::attributes(const Graph& graph, Bearer bearer) {
    const Derivation* derivation = derivation_of(graph);
    if (derivation == nullptr) return stored::attributes(graph, bearer);
    return bearer == Bearer::edge ? derivation->edge_attributes() : attributes(derivation->source(), bearer);
}

std::vector<AttributeColumn> shown::read(const Graph& graph, Bearer bearer, std::span<const Attribute> attributes,
                                         std::vector<Key> keys) {
    std::vector<AttributeColumn> columns;
    if (attributes.empty()) return columns;
    if (const Derivation* derivation = derivation_of(graph)) {
        return bearer == Bearer::edge ? derivation->edge_values(attributes, std::move(keys))
                                      : read(derivation->source(), bearer, attributes, std::move(keys));
    }
    columns.reserve(attributes.size());
    for (const Attribute& attribute : attributes.first(attributes.size() - 1))
        columns.push_back(stored::read(graph, bearer, attribute.name, keys).value());
    columns.push_back(stored::read(graph, bearer, attributes.back().name, std::move(keys)).value());
    return columns;
}

std::optional<AttributeColumn> shown::read(const Graph& graph, Bearer bearer, std::string_view name,
                                           std::vector<Key> keys) {
    if (derivation_of(graph) == nullptr) return stored::read(graph, bearer, name, std::move(keys));
    const std::vector<Attribute> all = attributes(graph, bearer);
    const auto found = std::ranges::find(all, name, &Attribute::name);
    if (found == all.end()) return std::nullopt;
    return std::move(read(graph, bearer, {found, 1}, std::move(keys)).front());
}

std::vector<Key> shown::all_keys(const Graph& graph, Bearer bearer) {
    std::vector<Key> keys;
    reserve_large(keys, bearer == Bearer::vertex ? graph.num_vertices() : graph.num_edges());
    if (bearer == Bearer::vertex) {
        graph.for_each_vertex([&](uint64_t id) { keys.push_back({0, id}); });
    } else {
        graph.for_each_edge(
            [&](uint64_t source, uint64_t destination, double) { keys.push_back({source, destination}); });
    }
    return keys;
}

std::vector<Key> shown::changed_keys(const Graph& from, const Graph& to, Bearer bearer, std::string_view name) {
    std::vector<Key> keys;
    if (derivation_of(from) == nullptr) {
        keys = keys_of_changed_values(from, to, bearer, name);
    } else {
        const GraphChanges own = changes(from, to);
        std::optional<std::vector<Key>> kept = derivation_of(from)->changed_keys(*derivation_of(to), bearer, name);
        keys = kept ? std::move(*kept) : all_keys(to, bearer);
        if (bearer == Bearer::vertex) {
            for (const auto* ids : {&own.added_vertices, &own.removed_vertices})
                for (const uint64_t id : *ids) keys.push_back({0, id});
        } else {
            for (const auto* edges : {&own.added_edges, &own.removed_edges})
                for (const WeightedEdge& edge : *edges) keys.push_back({edge.source, edge.destination});
        }
    }
    sort_keys(keys);
    return keys;
}

VertexNames shown::names(const Graph& graph) {
    const Derivation* derivation = derivation_of(graph);
    return derivation != nullptr ? NameStore::showing(names(derivation->source()), graph) : NameStore::names_for(graph);
}

}  // namespace teseo::detail
