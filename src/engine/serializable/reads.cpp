#include "engine/serializable/reads.hpp"

#include <map>
#include <new>

namespace teseo::detail {
namespace {

int64_t growth_by(const NetChange& change) noexcept {
    return (change.is_present ? 1 : 0) - (change.was_present ? 1 : 0);
}

/// Calls `visit(side, key on that side)` for each way in which a scan can meet a row.
template <class Visit>
void for_each_way(Key key, std::optional<Direction> direction, Visit visit) {
    visit(Side::out, key);
    visit(Side::in, key.swapped());
    if (direction != Direction::undirected) return;
    visit(Side::out, key.swapped());
    visit(Side::in, key);
}

Reads::Changed changed(Item item, const std::string& aspect = {}) { return {aspect + item.spell(), item}; }

}  // namespace

void Reads::add(KeySet& set, const KeyRange& range) noexcept try { set.add(range); } catch (const std::bad_alloc&) {
    everything_ = true;
}

template <class Visit>
void Reads::for_each_set(Visit visit) noexcept {
    visit(vertices_);
    for (KeySet& set : values_) visit(set);
    for (BySide<KeySet>* sets : {&presences_, &payloads_, &degrees_}) {
        visit(sets->out);
        visit(sets->in);
    }
}

void Reads::clear() noexcept {
    for_each_set([](KeySet& set) { set.clear(); });
    lowest_ranked_ = max_word;
    highest_ranked_ = 0;
    counts_vertices_ = counts_rows_ = lists_attributes_ = everything_ = false;
}

void Reads::settle() noexcept {
    for_each_set([](KeySet& set) { set.settle(); });
}

bool Reads::has_summaries() const noexcept {
    return concerns_values() || counts_vertices_ || counts_rows_ || lowest_ranked_ <= highest_ranked_ ||
           !degrees_.out.empty() || !degrees_.in.empty() || !presences_.in.empty() || !payloads_.in.empty();
}

bool Reads::is_uncontested(const StoredGraph& graph, Viewpoint viewpoint, size_t& budget) const noexcept {
    const GraphStore& store = graph.store();
    const auto is_calm = [&](Key edge) { return !store.is_edge_contested(viewpoint, edge); };
    return !has_summaries() && presences_.out.all_of(budget, is_calm) && payloads_.out.all_of(budget, is_calm) &&
           vertices_.all_of(budget, [&](Key vertex) { return !store.is_vertex_contested(viewpoint, vertex.second); });
}

bool Reads::is_uncontested(const StoredTable& table, Viewpoint viewpoint, size_t& budget) const noexcept {
    const auto is_calm = [&](Key key) { return !table.read(key, viewpoint).contested; };
    return !has_summaries() && presences_.out.all_of(budget, is_calm) && payloads_.out.all_of(budget, is_calm);
}

std::optional<Reads::Changed> Reads::find_changed_vertex(std::span<const NetChange> changes) const {
    const bool has_ranks = lowest_ranked_ <= highest_ranked_;
    int64_t growth = 0;
    int64_t shift = 0;  // of the ranks that have been read
    for (const NetChange& change : changes) {
        const uint64_t id = change.key.second;
        if (growth_by(change) == 0) continue;
        if (everything_ || vertices_.contains(change.key)) return changed({Item::Kind::vertex, id});
        if (lowest_ranked_ <= id && id <= highest_ranked_) return Changed{"a logical id"};
        growth += growth_by(change);
        if (has_ranks && id < lowest_ranked_) shift += growth_by(change);
    }
    if (shift != 0) return Changed{"a logical id"};
    if (counts_vertices_ && growth != 0) return Changed{"the number of vertices"};
    return std::nullopt;
}

std::optional<Reads::Changed> Reads::find_changed_row(std::span<const NetChange> changes,
                                                      std::optional<Direction> direction) const {
    int64_t growth = 0;
    std::map<std::pair<uint64_t, Side>, int64_t> degree_growth;
    for (const NetChange& change : changes) {
        const int64_t more = growth_by(change);
        bool was_read = everything_;
        for_each_way(change.key, direction, [&](Side side, Key key) {
            was_read |= payloads_[side].contains(key) || (more != 0 && presences_[side].contains(key));
            if (degrees_[side].contains({0, key.first})) degree_growth[{key.first, side}] += more;
        });
        if (was_read)
            return changed({direction ? Item::Kind::edge : Item::Kind::key, change.key.first, change.key.second});
        growth += more;
    }
    for (const auto& [end, more] : degree_growth) {
        if (more != 0) return changed({Item::Kind::vertex, end.first}, "the degree of ");
    }
    if (counts_rows_ && growth != 0) return Changed{direction ? "the number of edges" : "the number of rows"};
    return std::nullopt;
}

std::optional<Reads::Changed> Reads::find_changed_value(std::span<const NetChange> changes,
                                                        const Column& column) const {
    for (const auto& [key, was_present, is_present] : changes) {
        if (!everything_ && !values_[static_cast<size_t>(column.bearer)].contains(key)) continue;
        return changed(column.bearer == Bearer::vertex ? Item{Item::Kind::vertex, key.second}
                                                       : Item{Item::Kind::edge, key.first, key.second},
                       "the attribute '" + column.attribute.name + "' of ");
    }
    return std::nullopt;
}

bool Reads::concerns_row(Key key, std::optional<Direction> direction) const noexcept {
    bool concerns = everything_ || counts_rows_;
    for_each_way(key, direction, [&](Side side, Key way) {
        concerns |=
            payloads_[side].contains(way) || presences_[side].contains(way) || degrees_[side].contains({0, way.first});
    });
    return concerns;
}

}  // namespace teseo::detail
