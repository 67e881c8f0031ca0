#include "engine/memstore/catalog/stored_graph.hpp"

#include <ostream>

#include "engine/base/invariant.hpp"
#include "engine/memstore/tree/tree_inspection.hpp"

namespace teseo::detail {
namespace {

/// Freeing slots sweeps the graph, so it waits until one in this many is vacant.
constexpr size_t slots_per_vacancy = 64;

}  // namespace

Columns& StoredGraph::columns_for(Writer& writer) {
    Columns* present = columns();
    if (present != nullptr) return *present;
    auto made = std::make_unique<Columns>(store_for(writer), writer.worker.heap());
    return columns_.compare_exchange_strong(present, made.get()) ? *made.release() : *present;
}

std::vector<Column*> StoredGraph::columns_at(Viewpoint viewpoint) const {
    const EpochGuard guard;
    return columns() != nullptr ? columns()->declared(viewpoint) : std::vector<Column*>();
}

Leftover StoredGraph::tend_store(const Round& round) {
    GraphStore* store = store_.own();
    if (store == nullptr) return {};
    Leftover leftover = TreeCare<VertexLayout>::tend(store->vertices(), round);
    store->for_each_side([&](Side side) { leftover |= TreeCare<EdgeLayout>::tend(store->edges(side), round); });
    if (columns() != nullptr) leftover |= columns()->tend(round);
    leftover.again |= free_slots(*store, round.worker);
    return leftover;
}

/// A removed edge or value keeps its row, and with it the slot of its destination, for as long as it has a version.
/// Given to another vertex, the slot would put that row out of order. No such row is written while the vertex is
/// vacant, so one sweep finds them all.
bool StoredGraph::free_slots(GraphStore& store, Worker& worker) {
    VertexTable& table = store.table();
    vacancies_left_ = std::min(vacancies_left_, table.vacancies());
    if (table.vacancies() <= vacancies_left_ + table.slots().bound() / slots_per_vacancy) return false;
    table.expire_vacancies();
    worker.refresh_horizon();
    std::vector<bool> spelled(table.slots().bound());
    const auto note = [&](const Segment<Slot>& segment) {
        segment.versions().written_rows().for_each([&](size_t row) {
            if (const auto slot = static_cast<size_t>(*segment.code_at(row)); slot < spelled.size())
                spelled[slot] = true;
        });
    };
    store.for_each_side([&](Side side) { TreeCare<EdgeLayout>::prune_all(store.edges(side), worker, note); });
    if (columns() != nullptr)
        columns()->for_each([&](Column& column) { TreeCare<EdgeLayout>::prune_all(column.rows(), worker, note); });
    vacancies_left_ = table.free_expired(spelled, worker.heap());
    return true;
}

void StoredGraph::evacuate(Worker& worker) {
    GraphStore* store = store_.own();
    if (store == nullptr) return;
    store->for_each_side([&](Side side) { TreeCare<EdgeLayout>::evacuate(store->edges(side), worker); });
    TreeCare<VertexLayout>::evacuate(store->vertices(), worker);
    if (columns() != nullptr) columns()->evacuate(worker);
}

Deadline StoredGraph::expire_caches(Deadline now) noexcept {
    if (!caches_.is_used()) return Deadline::max();
    const EpochGuard guard;
    touch();  // its journals may have less to keep afterwards
    return caches_.expire(now);
}

void StoredGraph::check(Viewpoint viewpoint) const {
    const GraphStore& store = this->store();
    const Census counted = census.at(viewpoint.time);
    const Slots& slots = store.table().slots();
    const auto check_vertex = [&](uint64_t /*first*/, uint64_t id, uint64_t slot) {
        const Vertex* vertex = store.find_vertex(viewpoint, id);
        verify(vertex != nullptr && static_cast<uint64_t>(vertex->slot()) == slot && slots.id_of(vertex->slot()) == id,
               "the vertex tree, the vertex table and the slots agree");
    };
    verify(TreeInspection<VertexLayout>::check(store.vertices(), viewpoint, check_vertex) == counted.vertices,
           "the number of vertices is that of their rows");

    int64_t rows = 0;
    store.for_each_side([&](Side side) {
        const EdgeTree& mirrors = store.edges(side == Side::out ? Side::in : Side::out);
        rows += TreeInspection<EdgeLayout>::check(
            store.edges(side), viewpoint, [&](uint64_t first, Slot slot, uint64_t bits) {
                const Vertex* vertex = store.find_vertex(viewpoint, first);
                verify(vertex != nullptr, "an edge's ends exist");
                const EdgeTree::Target mirror = mirrors.aim({slots.id_of(slot), first}, vertex->slot(), Hint::none);
                verify(mirrors.read(mirror, viewpoint).state == bits, "an edge has both its rows, with one weight");
            });
    });
    verify(2 * counted.entries == rows, "the number of edges is half that of their rows");
    if (columns() != nullptr) columns()->check(viewpoint);
}

void StoredGraph::measure(Statistics& statistics) const {
    const size_t cached = [&] {
        const EpochGuard guard;
        return caches_.bytes();
    }();
    statistics.cache_bytes += cached;
    statistics.memory_bytes += cached + sizeof(*this);
    const GraphStore* store = store_.own();
    if (store == nullptr) return;
    TreeInspection<VertexLayout>::measure(store->vertices(), statistics);
    store->for_each_side([&](Side side) { TreeInspection<EdgeLayout>::measure(store->edges(side), statistics); });
    if (columns() != nullptr) columns()->measure(statistics);
}

uint64_t StoredGraph::stored_bytes() const noexcept {
    const Census newest = census.at(Timestamp::never);
    auto bytes = static_cast<uint64_t>(4 * newest.vertices + 12 * newest.entries);
    if (columns() == nullptr) return bytes;
    columns()->for_each([&](Column& column) {
        bytes += column.texts().bytes() +
                 4 * static_cast<uint64_t>(column.bearer == Bearer::edge ? newest.entries : newest.vertices);
    });
    return bytes;
}

uint64_t StoredGraph::replaced_bytes(Timestamp older, Timestamp newer) const noexcept {
    const int64_t vertices = std::max<int64_t>(census.at(older).vertices - census.at(newer).vertices, 0);
    uint64_t bytes =
        4 * static_cast<uint64_t>(vertices) + 12 * replaced_entries(store().edges(Side::out).journal(), older, newer);
    if (columns() == nullptr) return bytes;
    const auto bearers = static_cast<size_t>(census.at(older).vertices + census.at(older).entries);
    columns()->for_each(
        [&](Column& column) { bytes += 4 * std::min(bearers, column.rows().journal().count(older, newer)); });
    return bytes;
}

void StoredGraph::dump(std::ostream& out) const {
    const Census newest = census.at(Timestamp::never);
    out << (direction == Direction::directed ? "directed" : "undirected") << " graph, with " << newest.vertices
        << " vertices and " << newest.entries << " edges committed\n";
    const GraphStore* store = store_.own();
    if (store == nullptr) return;
    TreeInspection<VertexLayout>::dump(store->vertices(), out << "vertices:\n");
    store->for_each_side([&](Side side) {
        TreeInspection<EdgeLayout>::dump(store->edges(side),
                                         out << (side == Side::out ? "edges:\n" : "edges, reversed:\n"));
    });
}

}  // namespace teseo::detail
