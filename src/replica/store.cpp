#include "replica/store.hpp"

#include <algorithm>
#include <bit>

#include "teseo/detail/table/rows.hpp"

namespace teseo {

std::string Codec<detail::StoredElement>::encode(const detail::StoredElement& element) {
    std::string bytes;
    detail::put_varint(bytes, element.serial);
    detail::write_state(bytes, element.state);
    return bytes;
}

detail::StoredElement Codec<detail::StoredElement>::decode(std::string_view bytes) {
    detail::ByteReader reader(bytes);
    const uint64_t serial = reader.varint();
    return {detail::read_state(reader), serial};
}

namespace detail {

void ReplicaStore::create(layer::Space& space, uint64_t replica_id, Bias bias, Direction direction) {
    space.create_graph("", direction);
    Table<uint64_t> settings = space.create_table<uint64_t>("settings");
    settings.put({0, 0}, replica_id);
    settings.put({0, 1}, bias == Bias::remove ? 1 : 0);
    space.create_table<StoredElement>("vertices");
    space.create_table<StoredElement>("edges");
    space.create_table<bool>("incoming");
    Journal::create(space);
}

ReplicaStore::ReplicaStore(const layer::Space& space)
    : direction(space.graph("").direction()),
      replica_id(space.table<uint64_t>("settings").get({0, 0}).value()),
      bias(space.table<uint64_t>("settings").get({0, 1}) == 1 ? Bias::remove : Bias::add),
      space_(space),
      live_(space.graph("")),
      vertices_(space.table<StoredElement>("vertices")),
      edges_(space.table<StoredElement>("edges")),
      incoming_(space.table<bool>("incoming")),
      journal_(space) {}

ChangeSet ReplicaStore::changes_since(uint64_t cursor) const {
    ChangeSet changes{bias, direction};
    std::vector<ElementId> ids = journal_.since(cursor);
    std::ranges::sort(ids);
    changes.elements.reserve(ids.size());
    for (const ElementId id : ids) changes.elements.push_back({id, find(id).state});
    return changes;
}

void ReplicaStore::write(ElementId id, const StoredElement& element) {
    const bool present = element.state != ElementState{};
    put_or_erase(id.is_vertex() ? vertices_ : edges_, key_of(id), present, element);
    if (id.is_vertex()) return;
    // Each time, since a writer of the destination looks here for conflicts.
    put_or_erase(incoming_, {id.destination, id.source}, present, true);
}

void ReplicaStore::join(std::span<const Element> elements) {
    layer::atomically(transaction(), [&] {
        uint64_t serial = 0;
        uint64_t time = 0;
        for (const bool vertices : {true, false}) {  // in this order, an edge is judged once
            for (const Element& element : elements) {
                if (element.id.is_vertex() == vertices) serial = std::max(serial, join_one(element));
                time = std::max(time, element.state.latest());
            }
        }
        if (serial != 0) journal_.advance(serial, time);
    });
}

uint64_t ReplicaStore::join_one(const Element& element) {
    const ElementId id = element.id;
    const StoredElement before = find(id);
    const ElementState after = before.state.joined(element.state);
    if (after == before.state) return 0;
    if (before.serial != 0) journal_.remove(before.serial, id);
    const uint64_t serial = journal_.add(id);
    write(id, {after, serial});
    id.is_vertex() ? show_vertex(id.source, before.state, after) : show_edge(id, after);
    return serial;
}

void ReplicaStore::show_vertex(uint64_t vertex, const ElementState& before, const ElementState& after) {
    const bool was_live = before.is_live(bias);
    const bool is_live = after.is_live(bias);
    if (is_live == was_live && (!is_live || after.remove == before.remove)) return;
    require_uncontested_run(edges_, vertex);
    require_uncontested_run(incoming_, vertex);
    if (!is_live) {
        live_.remove_vertex(vertex);
    } else if (!was_live) {
        live_.insert_vertex(vertex);
    }
    for (const ElementId edge : edges_at(vertex)) show_edge(edge, find(edge).state);
}

void ReplicaStore::show_edge(ElementId id, const ElementState& state) {
    bool is_live = state.is_live(bias);
    for (const uint64_t end : {id.source, id.destination}) {
        layer::require_uncontested(vertices_, {0, end}, {0, end});
        const ElementState vertex = find(ElementId::of_vertex(end)).state;
        is_live = is_live && vertex.is_live(bias) && state.survives(vertex.remove, bias);
    }
    if (!live_.has_edge(id.source, id.destination)) {
        if (is_live) live_.insert_edge(id.source, id.destination, std::bit_cast<double>(state.add->weight_bits));
    } else if (!is_live) {
        live_.remove_edge(id.source, id.destination);
    } else if (std::bit_cast<uint64_t>(live_.get_weight(id.source, id.destination)) != state.add->weight_bits) {
        live_.set_weight(id.source, id.destination, std::bit_cast<double>(state.add->weight_bits));
    }
}

std::vector<ElementId> ReplicaStore::edges_at(uint64_t vertex) const {
    std::vector<ElementId> ids;
    scan_run(edges_, vertex, [&](uint64_t other, const StoredElement&) { ids.push_back({vertex, other}); });
    scan_run(incoming_, vertex, [&](uint64_t other, bool) { ids.push_back({other, vertex}); });
    return ids;
}

/// The live graph stays as it is: only what is beaten goes with the remove that beats it.
uint64_t ReplicaStore::purge(uint64_t time) {
    const auto is_old = [&](std::optional<uint64_t> remove) { return remove && *remove < time; };
    uint64_t gone = 0;
    const auto purge_one = [&](ElementId id, const StoredElement& stored) {
        ElementState state = stored.state;
        for (const auto remove : {state.remove, find(ElementId::of_vertex(id.source)).state.remove,
                                  find(ElementId::of_vertex(id.destination)).state.remove}) {
            if (is_old(remove) && !state.survives(remove, bias)) state.add.reset();
        }
        if (is_old(state.remove)) state.remove.reset();
        if (state == stored.state) return;
        write(id, {state, stored.serial});
        if (state != ElementState{}) return;
        journal_.remove(stored.serial, id);
        ++gone;
    };
    layer::atomically(transaction(), [&] {
        edges_.scan([&](TableKey key, const StoredElement& stored) { purge_one({key.first, key.second}, stored); });
        vertices_.scan(
            [&](TableKey key, const StoredElement& stored) { purge_one(ElementId::of_vertex(key.second), stored); });
    });
    return gone;
}

}  // namespace detail
}  // namespace teseo
