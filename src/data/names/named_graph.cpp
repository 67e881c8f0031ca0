#include "data/names/named_graph.hpp"

#include <algorithm>
#include <utility>

#include "data/names/name_store.hpp"
#include "engine/api/deriving.hpp"
#include "engine/api/stored_values.hpp"
#include "engine/base/meter.hpp"
#include "teseo/attributes.hpp"
#include "teseo/detail/base/large_vector.hpp"

namespace teseo::detail {
namespace {

bool is_name(NumberOrName vertex) noexcept { return std::holds_alternative<std::string_view>(vertex); }

using Names = std::span<const std::string_view>;

/// Replaces the places of names by what `ids_of(names)` gives. It asks in their order, and only for those that count.
/// It leaves the meter at the start of the stage for the batch.
template <class IdsOf>
void resolve(NamedGraph::Edges& given, SelfLoop loop, Meter& meter, IdsOf ids_of) {
    const AtExit rest([&] { meter.stage(1); });
    if (given.names == nullptr) return;
    std::vector<uint64_t> ids(given.names->size(), loop == SelfLoop::its_vertex ? 1 : 0);
    for (const WeightedEdge& edge : loop == SelfLoop::its_vertex ? std::span<WeightedEdge>() : given.edges) {
        if (edge.source != edge.destination) ids[edge.source] = ids[edge.destination] = 1;
    }
    std::vector<std::string_view> names;
    for (size_t place = 0; const std::string& name : *given.names) {
        if (ids[place++] != 0) names.emplace_back(name);
    }
    // A name takes about as long as ten edges.
    meter.stage(1 - static_cast<double>(given.edges.size()) /
                        static_cast<double>(given.edges.size() + 10 * ids.size() + 1));
    const std::vector<uint64_t> found = meter.within([&] { return ids_of(Names(names)); });
    bool are_places = true;  // as they are in a graph that had no names
    for (size_t place = 0, next = 0; place < ids.size(); ++place) {
        if (ids[place] != 0) ids[place] = found[next++];
        are_places &= ids[place] == place;
    }
    if (are_places) return;
    for (WeightedEdge& edge : given.edges) edge = {ids[edge.source], ids[edge.destination], edge.weight};
}

}  // namespace

NamedGraph::NamedGraph(const Transaction& transaction, std::string_view name)
    : name_(name), names_(transaction, name), graph_(names_.graph()) {}

NamedGraph::NamedGraph(VertexNames names) : names_(std::move(names)), graph_(names_.graph()) {
    if (!is_view()) name_ = Whereabouts(graph_).name;
}

void NamedGraph::create(Transaction& transaction, std::string_view name, Direction direction) {
    layer::atomically(transaction, [&] {
        transaction.create_graph(name, direction);
        VertexNames(transaction, name).forget();  // of a graph that was dropped without them
    });
}

void NamedGraph::drop(Transaction& transaction, std::string_view name) {
    layer::atomically(transaction, [&] {
        VertexNames names(transaction, name);
        transaction.drop(name);
        names.forget();
    });
}

void NamedGraph::commit(Transaction& transaction) try { transaction.commit(); } catch (const ItemConflict& conflict) {
    throw_with_names(conflict, transaction, {});
}

const Transaction& NamedGraph::transaction() const noexcept { return NameStore::of(names_).transaction(); }

bool NamedGraph::is_view() const { return derivation_of(graph_) != nullptr; }

NamedGraph NamedGraph::snapshot() const {
    return is_view() ? NamedGraph(names_) : NamedGraph(layer::snapshot_of(transaction()), name_);
}

/// A serializable transaction has read this from then on, as every answer about a vertex depends on it.
bool NamedGraph::has_names() const {
    if (!has_names_) has_names_ = NameStore::of(names_).exists();
    return *has_names_;
}

std::optional<uint64_t> NamedGraph::find(NumberOrName vertex) const {
    if (is_name(vertex) != has_names()) return std::nullopt;
    if (!is_name(vertex)) return std::get<uint64_t>(vertex);
    const std::string_view name = std::get<std::string_view>(vertex);
    if (const auto known = ids_.find(name); known != ids_.end()) return known->second;
    const std::optional<uint64_t> id = names_.find(name);
    if (id) ids_.emplace(name, *id);
    return id;
}

std::optional<uint64_t> NamedGraph::find_present(NumberOrName vertex) const {
    const std::optional<uint64_t> id = find(vertex);
    return id && graph_.has_vertex(*id) ? id : std::nullopt;
}

void NamedGraph::require_kind(bool named) const {
    if (named != has_names() && graph_.num_vertices() != 0) throw KindError(named);
}

template <class Write>
auto NamedGraph::naming_conflicts(const Write& write) try {
    return write();
} catch (const ItemConflict& conflict) {
    throw_with_names(conflict, transaction(), name_);
}

/// The engine sees to it that no other transaction adds the other kind: see VertexNames.
template <class Write>
auto NamedGraph::adding(bool named, Write write) {
    if (!named && !has_names()) return write();
    require_kind(named);
    try {
        return layer::atomically(transaction(), [&] {
            if (!named) {
                names_.forget();
                ids_ = {};
            }
            if (named != has_names()) has_names_.reset();
            return naming_conflicts(write);  // while the new names are still there
        });
    } catch (...) {
        has_names_.reset();
        ids_ = {};
        throw;
    }
}

uint64_t NamedGraph::id_for_adding(NumberOrName vertex) {
    if (!is_name(vertex)) return std::get<uint64_t>(vertex);
    const std::string_view name = std::get<std::string_view>(vertex);
    if (const auto known = ids_.find(name); known != ids_.end()) return known->second;
    return ids_.emplace(name, names_.find_or_add(name)).first->second;
}

bool NamedGraph::put_vertex(NumberOrName vertex) {
    return adding(is_name(vertex), [&] {
        const uint64_t id = id_for_adding(vertex);
        if (graph_.has_vertex(id)) return false;
        graph_.insert_vertex(id);
        return true;
    });
}

bool NamedGraph::put_edge(NumberOrName source, NumberOrName destination, double weight) {
    if (is_name(source) != is_name(destination)) throw KindError(is_name(destination));
    return adding(is_name(source), [&] {
        const uint64_t from = id_for_adding(source);
        const uint64_t to = id_for_adding(destination);
        try {
            return graph_.put_edge(from, to, weight);
        } catch (const ItemConflict& conflict) {
            if (!is_name(source) || conflict.item.kind == Item::Kind::edge) throw;
            const std::string edge =
                " (for the edge from '" + names_.name_of(from) + "' to '" + names_.name_of(to) + "')";
            throw ItemConflict(conflict.what() + edge, conflict.item, std::nullopt);
        }
    });
}

BulkCounts NamedGraph::insert_edges(Edges given, SelfLoop loop) {
    return adding(given.names != nullptr, [&] {
        Meter meter;
        resolve(given, loop, meter, [&](Names names) { return NameStore::of(names_).find_or_add(names); });
        try {
            return layer::atomically(transaction(), [&] {
                const BulkCounts added = meter.within([&] {
                    return stored::merge_edges(graph_, std::move(given.edges), given.repeated, loop, given.columns);
                });
                if ((added.repeats_differ || added.reweighted != 0) && given.on_differing) given.on_differing();
                meter.finish();
                return added;
            });
        } catch (const EdgeError& error) {
            throw given.names != nullptr ? with_names(error, names_) : error;
        }
    });
}

uint64_t NamedGraph::insert_vertices(Edges given) {
    return adding(given.names != nullptr, [&] {
        Meter meter;
        resolve(given, SelfLoop::its_vertex, meter,
                [&](Names names) { return NameStore::of(names_).find_or_add(names); });
        return meter.within([&] { return stored::merge_vertices(graph_, std::move(given.edges), given.columns); });
    });
}

uint64_t NamedGraph::remove_edges(Edges given) {
    const bool named = given.names != nullptr;
    require_kind(named);
    if (named != has_names()) return 0;
    constexpr uint64_t no_vertex = UINT64_MAX - 1;
    Meter meter;
    resolve(given, SelfLoop::its_vertex, meter, [&](Names names) {
        std::vector<uint64_t> ids(names.size());
        std::ranges::transform(NameStore::of(names_).find(names), ids.begin(),
                               [&](std::optional<uint64_t> id) { return id.value_or(no_vertex); });
        return ids;
    });
    if ((Bookkeeping(transaction()), graph_.num_vertices() == 0)) {
        // Only a read, so that it does not conflict with those who are filling the graph.
        for (const WeightedEdge& edge : given.edges) graph_.has_edge(edge.source, edge.destination);
        meter.finish();
        return 0;
    }
    std::vector<std::pair<uint64_t, uint64_t>> ends;
    reserve_large(ends, given.edges.size());
    for (const WeightedEdge& edge : std::exchange(given.edges, {})) ends.emplace_back(edge.source, edge.destination);
    return layer::atomically(transaction(), [&] {
        const uint64_t removed =
            naming_conflicts([&] { return meter.within([&] { return graph_.remove_edges(std::move(ends)); }); });
        meter.finish();
        return removed;
    });
}

void NamedGraph::add(VertexNames::Kind kind, const std::function<void(VertexNames&)>& write) {
    adding(kind == VertexNames::Kind::names, [&] { write(names_); });
}

void NamedGraph::add_ends(Edges& given, const std::function<void()>& write) {
    adding(given.names != nullptr, [&] {
        Meter meter;
        resolve(given, SelfLoop::its_vertex, meter,
                [&](Names names) { return NameStore::of(names_).find_or_add(names); });
        meter.within(write);
        meter.finish();
    });
}

void NamedGraph::add_ends(NumberOrName source, NumberOrName destination,
                          const std::function<void(uint64_t, uint64_t)>& write) {
    if (is_name(source) != is_name(destination)) throw KindError(is_name(destination));
    adding(is_name(source), [&] {
        const uint64_t from = id_for_adding(source);
        write(from, id_for_adding(destination));
    });
}

uint64_t NamedGraph::remove_through(const std::function<uint64_t()>& write) {
    ids_ = {};
    return naming_conflicts(write);
}

void NamedGraph::remove_edge(uint64_t source, uint64_t destination) {
    naming_conflicts([&] { graph_.remove_edge(source, destination); });
}

void NamedGraph::set_vertex(uint64_t vertex, const AttributeValues& values) {
    naming_conflicts([&] { Attributes(graph_).set_vertex(vertex, values); });
}

void NamedGraph::set_edge(uint64_t source, uint64_t destination, const AttributeValues& values) {
    naming_conflicts([&] { Attributes(graph_).set_edge(source, destination, values); });
}

void NamedGraph::set_edges(Edges given) {
    require_kind(given.names != nullptr);
    Meter meter;
    resolve(given, SelfLoop::its_vertex, meter, [&](Names names) {
        std::vector<uint64_t> ids;
        for (const std::optional<uint64_t> id : NameStore::of(names_).find(names)) {
            if (!id) throw EdgeError(0, 0, "there is no vertex '" + std::string(names[ids.size()]) + "'");
            ids.push_back(*id);
        }
        return ids;
    });
    std::vector<Key> keys;
    reserve_large(keys, given.edges.size());
    for (const WeightedEdge& edge : std::exchange(given.edges, {})) keys.push_back({edge.source, edge.destination});
    try {
        naming_conflicts([&] { meter.within([&] { stored::write(graph_, Bearer::edge, keys, given.columns); }); });
    } catch (const EdgeError& error) {
        throw given.names != nullptr ? with_names(error, names_) : error;
    }
}

uint64_t NamedGraph::remove_vertex(uint64_t vertex) {
    if (!has_names()) return graph_.remove_vertex(vertex);
    const std::string name = names_.name_of(vertex);
    ids_.erase(name);
    return naming_conflicts([&] { return names_.remove_vertex(name); });
}

}  // namespace teseo::detail
