// A later version of a view. Only what has changed in the source is sifted again: first the vertices, and then the
// edges, among them all those of a vertex that has entered.
#include <algorithm>
#include <iterator>

#include "data/attributes/shown_values.hpp"
#include "data/views/writing.hpp"
#include "teseo/batches.hpp"

namespace teseo::detail {
namespace {

void append(std::vector<Key>& keys, const std::vector<Key>& more) { keys.insert(keys.end(), more.begin(), more.end()); }

std::vector<Key> without(const std::vector<Key>& keys, const std::vector<Key>& others) {
    std::vector<Key> rest;
    std::ranges::set_difference(keys, others, std::back_inserter(rest), {}, &Key::number, &Key::number);
    return rest;
}

std::vector<Key> keys_of(std::span<const WeightedEdge> edges) {
    std::vector<Key> keys(edges.size());
    std::ranges::transform(edges, keys.begin(), key_of_edge);
    return keys;
}

class Move {
public:
    Move(Graph& view, const Sieve& sieve, const std::optional<Region>& region) noexcept
        : view_(view), sieve_(sieve), source_(sieve.source()), region_(region) {}

    void follow(const Sieve& before) {
        changes_ = changes(before.source(), source_);
        std::vector<Key> vertices;
        for (const auto* ids : {&changes_.added_vertices, &changes_.removed_vertices})
            for (const uint64_t id : *ids) vertices.push_back({0, id});
        for (const std::string& name : sieve_.attributes(Bearer::vertex))
            append(vertices, shown::changed_keys(before.source(), source_, Bearer::vertex, name));
        edges_ = touched_edges(before, sieve_, changes_);
        if (region_ && region_->spreads() && may_have_spread()) find_members(vertices);
        move_vertices(std::move(vertices), false);
        move_edges();
    }

    void start_anew() {
        std::vector<Key> vertices = shown::all_keys(view_, Bearer::vertex);
        region_ ? find_members(vertices) : append(vertices, shown::all_keys(source_, Bearer::vertex));
        for (const Key edge : shown::all_keys(view_, Bearer::edge)) edges_.push_back(sieve_.key_in_view(edge));
        move_vertices(std::move(vertices), true);
        move_edges();
    }

private:
    bool may_have_spread() const {
        const auto touches_view = [&](const WeightedEdge& edge) {
            return view_.has_vertex(edge.source) || view_.has_vertex(edge.destination);
        };
        return view_.num_vertices() == 0 || std::ranges::any_of(changes_.added_edges, touches_view) ||
               std::ranges::any_of(changes_.removed_edges, touches_view) ||
               std::ranges::any_of(changes_.removed_vertices, [&](uint64_t id) { return view_.has_vertex(id); });
    }

    /// Adds those to the `vertices` that may enter or leave.
    void find_members(std::vector<Key>& vertices) {
        members_ = region_->members(sieve_);
        for (const uint64_t id : *members_) vertices.push_back({0, id});
        append(vertices, shown::all_keys(view_, Bearer::vertex));
    }

    bool is_candidate(uint64_t id) const {
        if (members_) return std::ranges::binary_search(*members_, id);
        return source_.has_vertex(id) && (!region_ || (!region_->spreads() && region_->starts_at(sieve_, id)));
    }

    void move_vertices(std::vector<Key> vertices, bool touches_all_edges) {
        sort_keys(vertices);
        const auto leave = [&](uint64_t id) {
            if (view_.has_vertex(id)) view_.remove_vertex(id);
        };
        std::vector<uint64_t> candidates;
        for (const auto [zero, id] : vertices) is_candidate(id) ? candidates.push_back(id) : leave(id);
        std::vector<uint8_t> kept(candidates.size(), 1);
        sieve_.sift_vertices(candidates, kept);
        std::vector<uint64_t> entering;
        for (size_t at = 0; at < candidates.size(); ++at) {
            const uint64_t id = candidates[at];
            const bool enters = kept[at] != 0 && !view_.has_vertex(id);
            if (kept[at] == 0) leave(id);
            if (enters) entering.push_back(id);
            // The edges of a vertex that is new in the source are among its changes.
            if (enters ? !std::ranges::binary_search(changes_.added_vertices, id) : kept[at] != 0 && touches_all_edges)
                touch_edges_of(id);
        }
        if (!entering.empty()) add_vertices(view_, entering);
    }

    void touch_edges_of(uint64_t id) {
        const Iterator iterator = source_.iterator();
        if (source_.direction() == Direction::undirected) {
            iterator.edges(id, false,
                           [&](uint64_t other) { edges_.push_back({std::min(id, other), std::max(id, other)}); });
            return;
        }
        iterator.edges(id, false, [&](uint64_t other) { edges_.push_back({id, other}); });
        iterator.in_edges(id, false, [&](uint64_t other) { edges_.push_back({other, id}); });
    }

    void move_edges() {
        for (size_t at = 0, size = edges_.size(); sieve_.merges() && at < size; ++at)
            edges_.push_back(edges_[at].swapped());
        sort_keys(edges_);
        const std::vector<Key> older = without(edges_, keys_of(changes_.added_edges));
        std::vector<WeightedEdge> present = present_edges(source_, without(older, keys_of(changes_.removed_edges)));
        present.insert(present.end(), changes_.added_edges.begin(), changes_.added_edges.end());

        std::vector<uint8_t> kept(present.size(), 1);
        for (size_t row = 0; (region_ || sieve_.tests_vertices()) && row < present.size(); ++row)
            kept[row] = view_.has_vertex(present[row].source) && view_.has_vertex(present[row].destination) ? 1 : 0;
        sieve_.sift_edges(present, std::move(kept));
        sieve_.merge_opposites(present);
        for (WeightedEdge& edge : present) {
            const Key key = sieve_.key_in_view(key_of_edge(edge));
            edge = {key.first, key.second, edge.weight};
        }
        write_edges(older, std::move(present));
    }

    /// Of the source's `older` edges, the view may have had some.
    void write_edges(std::vector<Key> older, std::vector<WeightedEdge> wanted) {
        for (Key& key : older) key = sieve_.key_in_view(key);
        sort_keys(older);
        std::vector<Key> staying = keys_of(wanted);
        sort_keys(staying);
        std::vector<std::pair<uint64_t, uint64_t>> leaving;
        for (const auto [source, destination] : without(older, staying)) leaving.emplace_back(source, destination);
        if (!leaving.empty()) view_.remove_edges(std::move(leaving));
        if (without(staying, older).size() == staying.size()) {
            view_.insert_edges(std::move(wanted));
        } else {
            add_edges(view_, std::move(wanted), Repeated::last);
        }
    }

    Graph& view_;
    const Sieve& sieve_;
    const Graph& source_;
    const std::optional<Region>& region_;
    GraphChanges changes_;
    std::optional<std::vector<uint64_t>> members_;  // of the region, if they have been found anew
    std::vector<Key> edges_;                        // of the source, to be sifted again
};

}  // namespace

std::vector<Key> touched_edges(const Sieve& before, const Sieve& sieve, const GraphChanges& changes) {
    std::vector<Key> edges = keys_of(changes.added_edges);
    const auto merge_in = [&](const std::vector<Key>& more) {
        std::vector<Key> all;
        std::ranges::set_union(edges, more, std::back_inserter(all), {}, &Key::number, &Key::number);
        edges = std::move(all);
    };
    merge_in(keys_of(changes.removed_edges));
    std::vector<Key> reweighted;
    reweighted.reserve(changes.reweighted_edges.size());
    for (const GraphChanges::Reweighted& edge : changes.reweighted_edges)
        reweighted.push_back({edge.source, edge.destination});
    merge_in(reweighted);
    for (const std::string& name : sieve.attributes(Bearer::edge))
        merge_in(shown::changed_keys(before.source(), sieve.source(), Bearer::edge, name));
    return edges;
}

void move_view(Graph& view, const Sieve* before, const Sieve& sieve, const std::optional<Region>& region) {
    Move move(view, sieve, region);
    before != nullptr ? move.follow(*before) : move.start_anew();
}

}  // namespace teseo::detail
