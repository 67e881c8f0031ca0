#include "memstore/stored_graph.hpp"

#include <ostream>

#include "base/invariant.hpp"
#include "memstore/tree_inspection.hpp"

namespace teseo::detail {
namespace {

/// Freeing slots sweeps the graph, so it waits until one in this many is vacant.
constexpr size_t slots_per_vacancy = 64;

/// Calls `visit(first, code, payload)` for the rows that the viewpoint sees, and returns their number.
template <class Layout, class Visit>
int64_t for_each_visible(const Tree<Layout>& tree, Viewpoint viewpoint, Visit visit) {
    int64_t count = 0;
    Payloads payloads;
    for (ScanPosition position{KeyRange::all()}; !position.done;) {
        const EpochGuard guard;
        tree.scan_segment(position, viewpoint, &payloads, [&](const auto& reader, const KeyRange& range) {
            reader.for_each(range, [&](uint64_t first, Interval rows) {
                for (size_t i = 0; i < rows.size(); ++i, ++count)
                    visit(first, reader.codes(rows)[i], payloads[rows.begin + i]);
            });
        });
    }
    return count;
}

}  // namespace

bool StoredGraph::tend(const Round& round, const Timeline& timeline) {
    store.census().prune(round.worker.horizon());
    bool again = TreeCare<EdgeLayout>::tend(store.edges(), round);
    again |= TreeCare<VertexLayout>::tend(store.vertices(), round);
    again |= free_slots(round.worker, timeline);
    return again;
}

/// A removed edge keeps its row, and with it the slot of its destination, for as long as it has a version. Given to
/// another vertex, the slot would put that row out of order. All such rows of a vacant vertex were written before it
/// expired; so once no snapshot is older than that, one sweep turns them into gaps.
bool StoredGraph::free_slots(Worker& worker, const Timeline& timeline) {
    VertexTable& table = store.table();
    if (!vacancies_expired_) {
        if (table.vacancies() <= table.slots().bound() / slots_per_vacancy) return false;
        const EpochGuard guard;
        table.expire_vacancies();
        vacancies_expired_ = timeline.now();
        return true;
    }
    if (worker.horizon().oldest() < *vacancies_expired_) return false;
    TreeCare<EdgeLayout>::prune_all(store.edges(), worker);
    const EpochGuard guard;
    table.free_expired(worker.heap());
    vacancies_expired_.reset();
    return true;
}

void StoredGraph::evacuate(Worker& worker) {
    TreeCare<EdgeLayout>::evacuate(store.edges(), worker);
    TreeCare<VertexLayout>::evacuate(store.vertices(), worker);
}

Deadline StoredGraph::expire_caches(Deadline now) noexcept {
    const Census newest = store.census().at(Timestamp::never);
    return std::min(columns.expire(newest.changed, now), ranks.expire(newest.vertices_changed, now));
}

void StoredGraph::check(Viewpoint viewpoint) const {
    TreeInspection<VertexLayout>::check(store.vertices());
    TreeInspection<EdgeLayout>::check(store.edges());

    const Slots& slots = store.table().slots();
    const int64_t vertices = for_each_visible(store.vertices(), viewpoint, [&](uint64_t, uint64_t id, uint64_t slot) {
        const Vertex* vertex = store.find_vertex(viewpoint, id);
        verify(vertex != nullptr && static_cast<uint64_t>(vertex->slot()) == slot && slots.id_of(vertex->slot()) == id,
               "the vertex tree, the vertex table and the slots agree");
    });
    const int64_t rows = for_each_visible(store.edges(), viewpoint, [&](uint64_t source, Slot slot, uint64_t bits) {
        const Vertex* vertex = store.find_vertex(viewpoint, source);
        verify(vertex != nullptr, "an edge's ends exist");
        const EdgeTree::Target mirror = store.edges().aim({slots.id_of(slot), source}, vertex->slot(), Hint::none);
        verify(store.edges().read(mirror, viewpoint).state == bits, "an edge has both directions, with one weight");
    });
    const Census census = store.census().at(viewpoint.time);
    verify(census.vertices == vertices, "the number of vertices is that of their rows");
    verify(2 * census.edges == rows, "the number of edges is half that of their rows");
}

void StoredGraph::measure(Statistics& statistics) const {
    TreeInspection<VertexLayout>::measure(store.vertices(), statistics);
    TreeInspection<EdgeLayout>::measure(store.edges(), statistics);
    const size_t cached = ranks.bytes() + columns.bytes();
    statistics.cache_bytes += cached;
    statistics.memory_bytes += cached;
}

void StoredGraph::dump(std::ostream& out) const {
    const Census census = store.census().at(Timestamp::never);
    out << "vertices: " << census.vertices << " committed\n";
    TreeInspection<VertexLayout>::dump(store.vertices(), out);
    out << "edges: " << census.edges << " committed\n";
    TreeInspection<EdgeLayout>::dump(store.edges(), out);
}

}  // namespace teseo::detail
