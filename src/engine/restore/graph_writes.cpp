#include "engine/restore/graph_writes.hpp"

#include <algorithm>

#include "engine/base/geometry.hpp"
#include "teseo/detail/base/bytes.hpp"

namespace teseo::detail {
namespace {

using enum RecordKind;

// The longer a series is, the more of it cancels out, and the likelier it takes the bulk path. These bound its memory.
constexpr uint64_t most_inserts = geometry::tiny ? 256 : 16'000'000;
constexpr uint64_t most_mixed = geometry::tiny ? 128 : 1'000'000;
/// Fewer records are not worth sorting by themselves.
constexpr uint64_t least_combined = geometry::tiny ? 16 : 65'536;

bool is_insert(RecordKind kind) noexcept { return kind == insert_vertex || kind == insert_edge; }

}  // namespace

void GraphWrites::add(const Record& record) {
    if (is_of_attribute(record.kind)) {
        add_values(record);
        return;
    }
    if (record.kind != edge_writes) {
        add_write(record.kind, record.key, record.weight);
        return;
    }
    std::vector<WeightedEdge> edges;
    read_edge_block(record.bytes, record.width, max_word, edges);
    for (const auto [source, destination, weight] : edges) add_write(record.write, {source, destination}, weight);
}

void GraphWrites::add_write(RecordKind kind, Key key, double weight) {
    const auto [first, second] = key;
    require_sound(kind != insert_edge || first != second, "an edge is a self-loop");
    if (!is_mixed_ && is_insert(kind)) {
        ++steps_;
        kind == insert_vertex ? inserts_.added_vertices.push_back({first, first, 0})
                              : inserts_.added_edges.push_back({first, second, weight});
        return;
    }
    if (!std::exchange(is_mixed_, true)) {
        const Net earlier = std::exchange(inserts_, {});
        steps_ = 0;
        for (const WeightedEdge& loop : earlier.added_vertices) add_mixed(insert_vertex, {loop.source, 0}, 0);
        for (const WeightedEdge& edge : earlier.added_edges)
            add_mixed(insert_edge, {edge.source, edge.destination}, edge.weight);
    }
    add_mixed(kind, key, weight);
}

/// The log takes a value away before its vertex or edge goes. So the last record about a value decides, whatever has
/// become of those in between.
void GraphWrites::add_values(const Record& record) {
    auto values = std::ranges::find_if(values_, [&](const KeyedValues& known) {
        return known.bearer == record.bearer && known.column.attribute() == record.attribute;
    });
    if (record.kind == withdraw_attribute) {
        if (values != values_.end()) values_.erase(values);
        withdrawn_.emplace_back(record.bearer, record.attribute);
        ++value_count_;
        return;
    }
    if (values == values_.end()) values = values_.emplace(values, record.bearer, record.attribute);
    read_values(record, *values);
    value_count_ += record.key.first + 1;
}

bool GraphWrites::is_too_long_for(const Record& record) const noexcept {
    if (is_of_attribute(record.kind)) return value_count_ >= most_inserts;
    if (is_mixed_) return steps_ >= most_mixed;
    return steps_ >=
           (is_insert(record.kind == edge_writes ? record.write : record.kind) ? most_inserts : least_combined);
}

void GraphWrites::add_mixed(RecordKind kind, Key key, double weight) {
    ++steps_;
    if (kind == insert_vertex || kind == remove_vertex) {
        const bool adds = kind == insert_vertex;
        Vertex& vertex = vertices_.try_emplace(key.first, Vertex{!adds, !adds}).first->second;
        require_sound(std::exchange(vertex.is_present, adds) != adds, "a write does not fit the graph");
        if (!adds) vertex.removed_at = steps_;
    } else {
        if (direction_ == Direction::undirected && key.second < key.first) key = key.swapped();
        constexpr uint64_t step_bits = UINT64_MAX >> 2U;
        edges_.push_back({key, steps_ & step_bits, kind != insert_edge, kind != remove_edge, weight});
    }
    if (steps_ < std::max(next_combining_, least_combined)) return;
    combine();
    next_combining_ = steps_ + std::max<uint64_t>(least_combined, 3 * (edges_.size() + vertices_.size()));
}

uint64_t GraphWrites::removal_of(uint64_t vertex) const noexcept {
    const auto found = vertices_.find(vertex);
    return found != vertices_.end() ? found->second.removed_at : 0;
}

void GraphWrites::combine() {
    std::ranges::sort(edges_, {}, [](const Edge& edge) { return std::pair(edge.key.number(), uint64_t{edge.step}); });
    const bool has_removals =
        std::ranges::any_of(vertices_, [](const auto& each) { return each.second.removed_at != 0; });
    auto kept = edges_.begin();
    for (auto first = edges_.begin(); first != edges_.end();) {
        const auto end = std::find_if(first, edges_.end(), [&](const Edge& edge) { return edge.key != first->key; });
        Edge net = *std::prev(end);
        const bool follows_on = std::adjacent_find(first, end, [](const Edge& earlier, const Edge& later) {
                                    return earlier.is_present != later.was_present;
                                }) == end;
        net.was_present = std::exchange(first, end)->was_present;
        // The removal of an end takes the edge with it, as it was before and as it had been written until then.
        if (const uint64_t removal =
                has_removals ? std::max(removal_of(net.key.first), removal_of(net.key.second)) : 0) {
            net.was_present = false;
            if (net.step < removal) continue;
        } else {
            require_sound(follows_on, "a write does not fit the graph");
        }
        if (net.was_present || net.is_present) *kept++ = net;
    }
    edges_.erase(kept, edges_.end());
    std::erase_if(vertices_, [](const auto& each) { return !each.second.was_present && !each.second.is_present; });
}

GraphWrites::Net GraphWrites::net() && {
    Net net = std::move(inserts_);
    net.values = std::move(values_);
    net.withdrawn = std::move(withdrawn_);
    if (!is_mixed_) return net;
    combine();
    for (const auto& [id, vertex] : vertices_) {
        if (vertex.was_present) net.removed_vertices.push_back(id);
        if (vertex.is_present) net.added_vertices.push_back({id, id, 0});
    }
    for (const Edge& edge : edges_) {
        const auto [source, destination] = edge.key;
        if (!edge.is_present) {
            net.removed_edges.emplace_back(source, destination);
        } else {
            (edge.was_present ? net.reweighted_edges : net.added_edges).push_back({source, destination, edge.weight});
        }
    }
    return net;
}

}  // namespace teseo::detail
