#include "engine/restore/graph_image.hpp"

#include <algorithm>
#include <bit>
#include <iterator>
#include <numeric>

#include "engine/base/crew.hpp"
#include "engine/changes/whole_attributes.hpp"
#include "teseo/changes.hpp"

namespace teseo::detail {
namespace {

/// The edges of an image, and how a graph's differ from them. An undirected edge goes from its lower end.
class EdgeComparison {
public:
    EdgeComparison(Direction direction, const WholeGraph& whole, const GraphWrites::Net& later)
        : is_directed_(direction == Direction::directed),
          whole_(whole),
          is_removed_(later.removed_vertices.empty() ? 0 : whole.ids.size()) {
        for (const uint64_t id : later.removed_vertices) {
            const auto place = std::ranges::lower_bound(whole.ids, id);
            require_sound(place != whole.ids.end() && *place == id, "a write does not fit the graph");
            is_removed_[static_cast<size_t>(place - whole.ids.begin())] = true;
        }
        const auto add = [&](Key key, RowState bits) {
            written_.push_back({is_directed_ || key.first < key.second ? key : key.swapped(), bits});
        };
        for (const auto& [source, destination] : later.removed_edges) add({source, destination}, std::nullopt);
        for (const auto* edges : {&later.reweighted_edges, &later.added_edges}) {
            for (const auto [source, destination, weight] : *edges)
                add({source, destination}, std::bit_cast<uint64_t>(weight));
        }
        std::ranges::sort(written_, {}, [](const Written& write) { return write.key.number(); });
    }

    /// A part is the range of keys from the start of one block to that of the next.
    size_t parts() const noexcept { return std::max<size_t>(whole_.blocks.size(), 1); }

    /// Adds to `changes`.
    void compare(size_t part, const StoredGraph* old, Viewpoint viewpoint, GraphChanges& changes) const {
        const Key low = part != 0 ? start_of(part) : Key{0, 0};
        const Key end = part + 1 != parts() ? start_of(part + 1) : Key{max_word, max_word};
        const std::vector<WeightedEdge> wanted = edges_of(part, low, end);
        auto next = wanted.begin();
        const auto meet = [&](Key key, uint64_t bits) {
            for (; next != wanted.end() && key_of(*next) < key; ++next) changes.added_edges.push_back(*next);
            if (next == wanted.end() || key_of(*next) != key) {
                changes.removed_edges.push_back({key.first, key.second, 0});
            } else if (const double weight = (next++)->weight; std::bit_cast<uint64_t>(weight) != bits) {
                changes.reweighted_edges.push_back({key.first, key.second, 0, weight});
            }
        };
        for (ScanPosition position{{low, end}}; old != nullptr && !position.done;) {
            const EpochGuard guard;
            const EdgeTree& tree = old->store().edges(Side::out);
            const auto id_of = tree.layout().decoder();
            tree.scan_rows(position, viewpoint, [&](uint64_t first, Slot slot, uint64_t bits) {
                if (const Key key{first, id_of(slot)}; (is_directed_ || first < key.second) && key != end)
                    meet(key, bits);
            });
        }
        changes.added_edges.insert(changes.added_edges.end(), next, wanted.end());
    }

private:
    struct Written {
        Key key;
        RowState bits;
    };

    static Key key_of(const WeightedEdge& edge) noexcept { return {edge.source, edge.destination}; }

    Key start_of(size_t block) const {
        const Key ranks = read_first_ends(whole_.blocks[block].first, whole_.ids.size());
        return {whole_.ids[ranks.first], whole_.ids[ranks.second]};
    }

    std::vector<WeightedEdge> edges_of(size_t part, Key low, Key end) const {
        std::vector<WeightedEdge> edges;
        if (part < whole_.blocks.size()) {
            edges.reserve(whole_.edges / whole_.blocks.size() * 9 / 8);
            read_edge_block(whole_.blocks[part].first, whole_.blocks[part].second, whole_.ids.size(), edges);
        }
        if (!is_removed_.empty())
            std::erase_if(edges, [&](const WeightedEdge& edge) {
                return is_removed_[edge.source] || is_removed_[edge.destination];
            });
        for (WeightedEdge& edge : edges) edge = {whole_.ids[edge.source], whole_.ids[edge.destination], edge.weight};

        const auto from = [&](Key key) {
            return std::ranges::partition_point(written_, [&](const Written& write) { return write.key < key; });
        };
        const std::ranges::subrange writes(from(low), from(end));
        if (writes.empty()) return edges;
        std::vector<WeightedEdge> merged;
        merged.reserve(edges.size() + writes.size());
        auto next = edges.begin();
        for (const auto& [key, bits] : writes) {
            for (; next != edges.end() && key_of(*next) <= key; ++next) {
                if (key_of(*next) != key) merged.push_back(*next);
            }
            if (bits) merged.push_back({key.first, key.second, as_weight(*bits)});
        }
        merged.insert(merged.end(), next, edges.end());
        return merged;
    }

    const bool is_directed_;
    const WholeGraph& whole_;
    std::vector<bool> is_removed_;  // by rank; empty if none is
    std::vector<Written> written_;  // since the blocks; ascending
};

void compare_vertices(const WholeGraph& whole, GraphWrites::Net& later, const StoredGraph* old, Viewpoint viewpoint,
                      GraphChanges& changes) {
    std::vector<uint64_t> wanted;
    std::ranges::sort(later.removed_vertices);
    std::ranges::set_difference(whole.ids, later.removed_vertices, std::back_inserter(wanted));
    for (const WeightedEdge& loop : later.added_vertices) wanted.push_back(loop.source);
    if (!std::ranges::is_sorted(wanted)) std::ranges::sort(wanted);
    std::vector<uint64_t> had;
    for (ScanPosition position{KeyRange::all()}; old != nullptr && !position.done;) {
        const EpochGuard guard;
        old->store().vertices().scan_rows(position, viewpoint,
                                          [&](uint64_t, uint64_t id, uint64_t) { had.push_back(id); });
    }
    std::ranges::set_difference(had, wanted, std::back_inserter(changes.removed_vertices));
    std::ranges::set_difference(wanted, had, std::back_inserter(changes.added_vertices));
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

/// What a series of writes leaves, ascending.
KeyedValues outcome_of(const KeyedValues& writes) {
    std::vector<size_t> rows(writes.keys.size());
    std::iota(rows.begin(), rows.end(), 0);
    const auto order = [&](size_t row) { return std::pair(writes.keys[row].number(), row); };
    if (!std::ranges::is_sorted(rows, {}, order)) std::ranges::sort(rows, {}, order);
    KeyedValues values(writes.bearer, writes.column.attribute());
    for (size_t at = 0; at < rows.size(); ++at) {
        const Key key = writes.keys[rows[at]];
        if ((at + 1 < rows.size() && writes.keys[rows[at + 1]] == key) || !writes.words()[rows[at]]) continue;
        rows[values.keys.size()] = rows[at];
        values.keys.push_back(key);
    }
    values.column = rows_of(writes.column, std::span(rows).first(values.keys.size()));
    return values;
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

void GraphImage::add(const Record& record) {
    using enum RecordKind;
    if (record.kind == vertex_block || record.kind == edge_block || record.kind == narrow_edge_block) {
        blocks_.add(record);
    } else if (record.kind != end_of_graph) {
        require_sound(record.kind != put_row && record.kind != erase_row, "a row is of a graph");
        later_.add(record);
    }
}

bool GraphImage::write_over(const StoredGraph* old, Timestamp time, size_t threads,
                            const std::function<Graph()>& open) && {
    GraphWrites::Net later = std::move(later_).net();
    GraphChanges changes;
    compare_vertices(blocks_, later, old, {time}, changes);
    const EdgeComparison comparison(direction_, blocks_, later);
    std::vector<GraphChanges> parts(comparison.parts());
    for_each_task(parts.size(), threads, [&](size_t part) { comparison.compare(part, old, {time}, parts[part]); });
    const auto join = [&](auto GraphChanges::* list) {
        for (GraphChanges& part : parts)
            std::ranges::copy(std::exchange(part.*list, {}), std::back_inserter(changes.*list));
    };
    join(&GraphChanges::added_edges);
    join(&GraphChanges::removed_edges);
    join(&GraphChanges::reweighted_edges);
    const bool differs = !changes.empty();
    if (differs) apply(std::move(changes), open());

    for (KeyedValues& values : later.values) values = outcome_of(values);
    const Columns* columns = old != nullptr ? old->columns() : nullptr;
    return copy_values(columns != nullptr ? columns->read_all({time}) : std::vector<KeyedValues>(), later.values,
                       open) ||
           differs;
}

}  // namespace teseo::detail
