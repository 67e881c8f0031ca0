#include "teseo/replica.hpp"

#include <algorithm>
#include <bit>
#include <chrono>
#include <string>
#include <utility>

#include "replica/store.hpp"

namespace teseo {

using namespace detail;

namespace {

/// A hybrid logical clock (Kulkarni and others, OPODIS 2014), with the counter in the low digits of the time.
uint64_t next_time(const ReplicaStore& store) {
    const Bookkeeping bookkeeping(store.transaction());
    const uint64_t seen = store.progress().clock;
    if (seen == UINT64_MAX)
        throw LogicalError("the replica has seen the greatest time there is, so its clock has no later one");
    const auto now =
        std::chrono::duration_cast<std::chrono::microseconds>(std::chrono::system_clock::now().time_since_epoch());
    return std::max(seen + 1, static_cast<uint64_t>(std::max<int64_t>(now.count(), 0)));
}

ElementId vertex_element(uint64_t vertex) {
    if (vertex == UINT64_MAX) throw VertexError(vertex, "2^64 - 1 cannot be the id of a vertex");
    return ElementId::of_vertex(vertex);
}

ElementId edge_element(const ReplicaStore& store, uint64_t source, uint64_t destination) {
    if (source == destination)
        throw EdgeError(source, destination,
                        "an edge cannot lead from vertex " + std::to_string(source) + " to itself");
    vertex_element(std::max(source, destination));
    if (store.direction == Direction::undirected && destination < source) std::swap(source, destination);
    return {source, destination};
}

/// An add if there is one, whose time is still to be set; else a remove.
void operate(ReplicaStore& store, ElementId id, std::optional<Add> add, std::optional<uint64_t> time) {
    layer::atomically(store.transaction(), [&] {
        Element element{id, {add}};
        (add ? element.state.add->time : element.state.remove.emplace()) = time ? *time : next_time(store);
        store.join({&element, 1});
    });
}

void merge_into(ReplicaStore& store, const ChangeSet& changes) {
    if (changes.bias != store.bias) throw LogicalError("cannot merge replicas that differ in bias");
    if (changes.direction != store.direction)
        throw LogicalError("cannot merge a directed replica and an undirected one");
    store.join(changes.elements);
}

}  // namespace

Replica::Replica(std::shared_ptr<ReplicaStore> store) noexcept : store_(std::move(store)) {}

Replica Replica::create(Transaction& transaction, std::string_view name, uint64_t replica_id, Bias bias,
                        Direction direction) {
    return layer::atomically(transaction, [&] {
        layer::Space space(transaction, ReplicaStore::owner, name);
        ReplicaStore::create(space, replica_id, bias, direction);
        return open(transaction, name);
    });
}

Replica Replica::open(const Transaction& transaction, std::string_view name) {
    return Replica(std::make_shared<ReplicaStore>(layer::Space(transaction, ReplicaStore::owner, name)));
}

void Replica::add_vertex(uint64_t vertex, std::optional<uint64_t> time) {
    operate(*store_, vertex_element(vertex), Add{0}, time);
}
void Replica::remove_vertex(uint64_t vertex, std::optional<uint64_t> time) {
    operate(*store_, vertex_element(vertex), std::nullopt, time);
}

void Replica::add_edge(uint64_t source, uint64_t destination, double weight, std::optional<uint64_t> time) {
    operate(*store_, edge_element(*store_, source, destination),
            Add{0, store_->replica_id, std::bit_cast<uint64_t>(weight)}, time);
}

void Replica::remove_edge(uint64_t source, uint64_t destination, std::optional<uint64_t> time) {
    operate(*store_, edge_element(*store_, source, destination), std::nullopt, time);
}

Graph Replica::graph() const { return store_->read_only_graph(); }
uint64_t Replica::cursor() const { return store_->progress().cursor; }

std::string Replica::changes_since(uint64_t cursor) const {
    if (cursor > this->cursor()) {
        throw LogicalError("this replica has not reached the cursor " + std::to_string(cursor) +
                           ": it is another's, or of changes that have been lost");
    }
    return encode_changes(store_->changes_since(cursor));
}

void Replica::merge(const Replica& other) { merge_into(*store_, other.store_->changes_since(0)); }
void Replica::merge_changes(std::string_view changes) { merge_into(*store_, decode_changes(changes)); }
uint64_t Replica::purge(uint64_t time) { return store_->purge(time); }

}  // namespace teseo
