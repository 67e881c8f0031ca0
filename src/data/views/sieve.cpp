#include "data/views/sieve.hpp"

#include <algorithm>

#include "data/attributes/shown_values.hpp"
#include "data/names/name_store.hpp"
#include "engine/api/stored_values.hpp"
#include "engine/base/folding.hpp"
#include "teseo/changes.hpp"
#include "teseo/errors.hpp"

namespace teseo::detail {

Sieve::Sieve(const ViewOptions& options, Graph source, const Sieve* other)
    : options_(options),
      source_(std::move(source)),
      source_direction_(source_.direction()),
      names_(shown::names(source_)) {
    if (!NameStore::of(*names_).exists()) names_.reset();
    if (other != nullptr) known_ = other->known_;
    const auto test_of = [&](const Filter& filter, Bearer bearer) -> std::optional<BoundFilter> {
        if (Condition::of(filter) == nullptr) return std::nullopt;
        return BoundFilter(*Condition::of(filter), bearer,
                           [&](const std::string& name) { return type_of(bearer, name); });
    };
    vertex_test_ = test_of(options.vertices, Bearer::vertex);
    edge_test_ = test_of(options.edges, Bearer::edge);
    const auto* weight = std::get_if<std::string>(&options.weight);
    if (weight == nullptr || *weight == "weight") return;
    weight_attribute_ = weight;
    require_fit_for_weight(*weight, type_of(Bearer::edge, *weight));
}

std::optional<AttributeType> Sieve::type_of(Bearer bearer, const std::string& name) {
    if (bearer == Bearer::edge && name == "weight") return AttributeType::real;
    if (is_own_column(bearer, name)) {
        if (names_) return AttributeType::text;
        return source_.num_vertices() != 0 ? std::optional(AttributeType::integer) : std::nullopt;
    }
    read_[static_cast<size_t>(bearer)].insert(name);
    std::set<std::string>& known = known_[static_cast<size_t>(bearer)];
    const std::vector<Attribute> attributes = shown::attributes(source_, bearer);
    if (const auto found = std::ranges::find(attributes, name, &Attribute::name); found != attributes.end()) {
        known.insert(name);
        return found->type;
    }
    const bool could_have_it =
        !attributes.empty() || (bearer == Bearer::vertex ? source_.num_vertices() : source_.num_edges()) != 0;
    if (could_have_it && !known.contains(name)) refuse_attribute(bearer, name, attributes);
    return std::nullopt;
}

/// A graph that has been emptied may have given its ids to other names. A reader may have missed that moment.
bool Sieve::can_be_compared_with(const Sieve& other) const {
    if (!is_same_graph(source_, other.source_) || names_.has_value() != other.names_.has_value()) return false;
    if (!names_) return true;
    const Table<std::string> own = NameStore::of(*names_).by_id().value();
    const Table<std::string> others = NameStore::of(*other.names_).by_id().value();
    return Access::raw(own).is_same_as(Access::raw(others)) &&
           std::ranges::none_of(changed_keys(own, others),
                                [&](TableKey key) { return own.contains(key) && others.contains(key); });
}

bool Sieve::is_serial() const noexcept {
    const Derivation* inner = derivation_of(source_);
    return (edge_test_ && edge_test_->calls_predicate()) || (inner != nullptr && inner->is_serial());
}

void Sieve::sift_vertices(std::span<const uint64_t> ids, std::span<uint8_t> kept) const {
    if (!vertex_test_) return;
    std::vector<WeightedEdge> loops(ids.size());
    std::ranges::transform(ids, loops.begin(), [](uint64_t id) { return WeightedEdge{id, id, 0}; });
    SourceRows rows(source_, names_, Bearer::vertex, loops);
    vertex_test_->narrow(rows, kept);
}

void Sieve::sift_edges(std::vector<WeightedEdge>& edges, std::vector<uint8_t> kept, const EdgePass* pass) const {
    if (edges.empty()) return;
    SourceRows rows(source_, names_, Bearer::edge, edges, pass);
    if (edge_test_) edge_test_->narrow(rows, kept);
    if (weight_attribute_ != nullptr) rows.take_weights(*weight_attribute_, edges, kept);
    const bool are_ones = options_.weight == decltype(options_.weight)(false);
    size_t size = 0;
    for (size_t row = 0; row < edges.size(); ++row) {
        edges[size] = {edges[row].source, edges[row].destination, are_ones ? 1 : edges[row].weight};
        size += kept[row];
    }
    edges.resize(size);
}

void Sieve::merge_opposites(std::vector<WeightedEdge>& edges) const {
    if (!merges()) return;
    std::ranges::sort(edges, {}, [&](const WeightedEdge& edge) {
        return std::pair(key_in_view(key_of_edge(edge)).number(), edge.source);
    });
    size_t size = 0;
    for (size_t at = 0; at < edges.size(); ++at) {
        if (size == 0 || key_of_edge(edges[size - 1]) != key_of_edge(edges[at]).swapped()) {
            edges[size++] = edges[at];
            continue;
        }
        WeightedEdge& merged = edges[size - 1];
        if (options_.repeated == Repeated::error) {
            throw EdgeError(merged.source, merged.destination,
                            SourceRows(source_, names_, Bearer::edge, {&merged, 1}).spell(0) +
                                " has an opposite, and repeated edges are to be an error");
        }
        if (fold(options_.repeated, merged.weight, edges[at].weight)) std::swap(merged.source, merged.destination);
    }
    edges.resize(size);
}

std::vector<WeightedEdge> present_edges(const Graph& graph, std::span<const Key> edges) {
    std::vector<WeightedEdge> present;
    for (size_t at = 0; const std::optional<double> weight : stored::weights(graph, edges)) {
        if (const Key edge = edges[at++]; weight) present.push_back({edge.first, edge.second, *weight});
    }
    return present;
}

}  // namespace teseo::detail
