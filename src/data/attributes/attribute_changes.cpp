#include <algorithm>
#include <bit>
#include <set>
#include <tuple>

#include "data/attributes/shown_values.hpp"
#include "engine/api/deriving.hpp"
#include "engine/changes/changed_values.hpp"
#include "teseo/attributes.hpp"

namespace teseo {

using namespace detail;

namespace {

/// The graph need not have the keys, nor the attribute.
std::vector<AttributeValue> values_at(const Graph& graph, Bearer bearer, std::string_view name,
                                      const std::vector<Key>& keys) {
    const bool is_view = derivation_of(graph) != nullptr;
    std::vector<Key> present;
    std::ranges::copy_if(keys, std::back_inserter(present), [&](Key key) {
        return !is_view ||
               (bearer == Bearer::vertex ? graph.has_vertex(key.second) : graph.has_edge(key.first, key.second));
    });
    const std::optional<AttributeColumn> column = shown::read(graph, bearer, name, present);
    std::vector<AttributeValue> values(keys.size());
    for (size_t at = 0, row = 0; column && row < present.size(); ++at) {
        if (keys[at] == present[row]) values[at] = (*column)[row++];
    }
    return values;
}

bool are_same(const AttributeValue& one, const AttributeValue& other) {
    const auto* real = std::get_if<double>(&one);
    const auto* other_real = std::get_if<double>(&other);
    if (real == nullptr || other_real == nullptr) return one == other;
    return std::bit_cast<uint64_t>(*real) == std::bit_cast<uint64_t>(*other_real);
}

/// Calls `visit(key, name, before, after)`.
template <class Visit>
void for_each_change(const Graph& from, const Graph& to, Bearer bearer, Visit visit) {
    std::set<std::string> names;
    for (const Graph* graph : {&from, &to}) {
        for (Attribute& attribute : shown::attributes(*graph, bearer)) names.insert(std::move(attribute.name));
    }
    for (const std::string& name : names) {
        const std::vector<Key> keys = shown::changed_keys(from, to, bearer, name);
        std::vector<AttributeValue> before = values_at(from, bearer, name, keys);
        std::vector<AttributeValue> after = values_at(to, bearer, name, keys);
        for (size_t at = 0; at < keys.size(); ++at) {
            if (!are_same(before[at], after[at])) visit(keys[at], name, std::move(before[at]), std::move(after[at]));
        }
    }
}

}  // namespace

AttributeChanges changes(const Attributes& from, const Attributes& to) {
    keys_of_changed_values(from.graph(), to.graph(), Bearer::vertex, {});  // it throws unless they can be compared
    AttributeChanges found;
    for_each_change(from.graph(), to.graph(), Bearer::vertex,
                    [&](Key key, const std::string& name, AttributeValue before, AttributeValue after) {
                        found.vertices.push_back({key.second, name, std::move(before), std::move(after)});
                    });
    for_each_change(from.graph(), to.graph(), Bearer::edge,
                    [&](Key key, const std::string& name, AttributeValue before, AttributeValue after) {
                        found.edges.push_back({key.first, key.second, name, std::move(before), std::move(after)});
                    });
    std::ranges::sort(found.vertices, {}, [](const auto& change) { return std::tie(change.vertex, change.name); });
    std::ranges::sort(found.edges, {},
                      [](const auto& change) { return std::tie(change.source, change.destination, change.name); });
    return found;
}

}  // namespace teseo
