// What differs between two SlotGraphs. The older snapshot keeps the slots of the vertices that have gone.
#include <algorithm>
#include <array>
#include <ranges>

#include "engine/base/crew.hpp"
#include "engine/base/pipeline.hpp"
#include "engine/memstore/graph/graph_store.hpp"
#include "engine/memstore/tree/changes.hpp"
#include "engine/scan/slot_graph.hpp"

namespace teseo::detail {
namespace {

/// A thread takes so many listed changes at once.
constexpr size_t changes_per_part = geometry::tiny ? 4 : 160;
/// The versions are compared in so many parts, whatever the number of threads.
constexpr size_t compared_parts = geometry::tiny ? 5 : 256;

struct SlotChange {
    SlotEdge edge;
    bool was_present;
    bool is_present;
};

std::vector<SlotChange> from_keys(const VertexTable& table, std::span<const NetChange> changes) {
    std::vector<SlotChange> found;
    found.reserve(changes.size());
    using Probes = std::array<VertexTable::Probe, 2>;
    in_groups<Probes>(changes.size(), [&](size_t begin, std::span<Probes> group) {
        for (size_t at = begin; Probes & ends : group) {
            const Key key = changes[at++].key;
            ends = {table.begin_find(key.first), table.begin_find(key.second)};
        }
        for (size_t at = begin; const Probes& ends : group) {
            const NetChange& change = changes[at++];
            found.push_back(
                {{ends[0].finish()->slot(), ends[1].finish()->slot()}, change.was_present, change.is_present});
        }
    });
    return found;
}

/// A row has the slot of its destination, and the rows of one source mostly follow each other. So this looks up far
/// fewer ids than a list of keys would need.
TESEO_FLATTEN std::vector<SlotChange> from_versions(const GraphStore& store, KeyRange range, Timestamp from,
                                                    Timestamp to) {
    std::vector<SlotChange> found;
    std::vector<uint64_t> sources;  // until they are looked up, a change has its place here as its source
    compare_range(store.edges(Side::out), range, {std::min(from, to)}, {std::max(from, to)},
                  [&](uint64_t source, Slot destination, bool was_present, bool is_present) {
                      if (to < from) std::swap(was_present, is_present);
                      if (sources.empty() || sources.back() != source) sources.push_back(source);
                      found.push_back({{static_cast<Slot>(sources.size() - 1), destination}, was_present, is_present});
                  });
    std::vector<Slot> slots;
    slots.reserve(sources.size());
    store.table().find_each(sources, [&](uint64_t, const Vertex* vertex) { slots.push_back(vertex->slot()); });
    auto kept = found.begin();
    for (SlotChange change : found) {
        change.edge.source = slots[static_cast<size_t>(change.edge.source)];
        *kept = change;
        kept += store.is_directed() || change.edge.source < change.edge.destination ? 1 : 0;
    }
    found.erase(kept, found.end());
    return found;
}

EdgeChanges sort_out(std::span<const std::vector<SlotChange>> parts) {
    size_t size = 0;
    for (const std::vector<SlotChange>& part : parts) size += part.size();
    EdgeChanges changes;
    changes.added.reserve(size);
    changes.removed.reserve(size);
    std::vector<SlotEdge> rewritten;
    for (const auto& [edge, was_present, is_present] : parts | std::views::join) {
        std::vector<SlotEdge>& if_old = is_present ? rewritten : changes.removed;
        (was_present ? if_old : changes.added).push_back(edge);
    }
    for (std::vector<SlotEdge>* list : {&changes.added, &changes.removed})
        list->insert(list->end(), rewritten.begin(), rewritten.end());
    changes.rewritten = rewritten.size();
    return changes;
}

}  // namespace

ChangeSize SlotGraph::estimate_changes_since(const SlotGraph& other) const {
    const auto [older, newer] = std::minmax({time(), other.time()});
    const EpochGuard guard;
    timeline().record_commits(newer);
    ChangeSize size;
    const auto add = [&](const auto& tree) {
        if (const size_t listed = tree.journal().count(older, newer); listed != SIZE_MAX) {
            size.writes += listed;
            return;
        }
        const ComparisonSize compared = estimate_comparison(tree, {older}, {newer});
        size.writes += compared.changed_rows / (tree.journal().ignores_direction() ? 2 : 1);
        size.segments += compared.segments;
    };
    add(store().edges(Side::out));
    add(store().vertices());
    return size;
}

VertexChanges SlotGraph::vertex_changes_since(const SlotGraph& other) const {
    const EpochGuard guard;
    std::vector<uint64_t> added;
    std::vector<uint64_t> removed;
    for (const NetChange& change : changes_between(store().vertices(), other.time(), time(), timeline())) {
        if (change.was_present != change.is_present) (change.is_present ? added : removed).push_back(change.key.second);
    }
    return {slots_of(added), other.slots_of(removed)};
}

EdgeChanges SlotGraph::edge_changes_since(const SlotGraph& other, size_t threads) const {
    const Timestamp from = other.time();
    const Timestamp to = time();
    const EpochGuard guard;
    timeline().record_commits(std::max(from, to));
    std::optional<std::vector<std::vector<NetChange>>> listed = store().journal().deal(from, to, changes_per_part);
    const std::vector<KeyRange> ranges =
        listed ? std::vector<KeyRange>() : store().edges(Side::out).directory().partition(compared_parts);
    std::vector<std::vector<SlotChange>> parts(listed ? listed->size() : ranges.size());
    const auto find = [&](size_t part) {
        if (listed) combine((*listed)[part], from, to);
        parts[part] =
            listed ? from_keys(store().table(), (*listed)[part]) : from_versions(store(), ranges[part], from, to);
    };
    parts.size() == 1 ? find(0) : for_each_task(parts.size(), threads, std::cref(find));
    return sort_out(parts);
}

}  // namespace teseo::detail
