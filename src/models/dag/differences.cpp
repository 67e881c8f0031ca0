#include "models/dag/parts.hpp"

#include <algorithm>

#include "teseo/changes.hpp"

namespace teseo::detail {
namespace {

/// Some may come twice, and some may not differ after all.
std::vector<NodeId> candidates(DagParts& one, DagParts& other, bool (*equal)(uint64_t, uint64_t)) {
    std::vector<NodeId> nodes;
    if (!one.values().is_same_as(other.values())) {  // they have no history in common
        nodes = one.nodes();
        std::ranges::copy(other.nodes(), std::back_inserter(nodes));
        return nodes;
    }
    for (const auto& keys :
         {one.values().keys_changed_in(other.values(), equal), changed_keys(one.mark_table(), other.mark_table())}) {
        for (const TableKey key : keys) nodes.push_back({key.second});
    }
    const auto add_keyed = [&](TableKey row) { nodes.push_back({row.second}); };
    const std::optional<Table<std::string>> keys = one.key_table();
    const std::optional<Table<std::string>> other_keys = other.key_table();
    if (keys && other_keys) {
        std::ranges::for_each(changed_keys(*keys, *other_keys), add_keyed);
    } else if (keys || other_keys) {
        (keys ? *keys : *other_keys).scan([&](TableKey row, const std::string&) { add_keyed(row); });
    }
    const GraphChanges relations = changes(one.graph(), other.graph());
    const auto add_descendants = [&](const auto& edges) {
        for (const auto& edge : edges) nodes.push_back({edge.destination});
    };
    add_descendants(relations.added_edges);
    add_descendants(relations.removed_edges);
    add_descendants(relations.reweighted_edges);
    return nodes;
}

}  // namespace

std::vector<NodeId> differences(DagParts one, DagParts other, bool (*equal)(uint64_t, uint64_t)) {
    std::vector<NodeId> nodes = candidates(one, other, equal);
    std::ranges::sort(nodes);
    nodes.erase(std::ranges::unique(nodes).begin(), nodes.end());
    const Relations here(one.graph());
    const Relations there(other.graph());
    std::erase_if(nodes, [&](NodeId node) {
        if (!one.contains(node) || !other.contains(node)) return false;
        const HeldValue value = one.hold_value(node);
        const HeldValue other_value = other.hold_value(node);
        return (value.payload == other_value.payload || equal(value.payload, other_value.payload)) &&
               one.marks(node) == other.marks(node) && one.key_of(node) == other.key_of(node) &&
               here.list(node, Toward::ancestors) == there.list(node, Toward::ancestors);
    });
    return nodes;
}

}  // namespace teseo::detail
