#include "engine/memstore/graph/graph_store.hpp"

#include <array>
#include <bit>

#include "engine/base/geometry.hpp"
#include "engine/memstore/graph/edge_access.hpp"
#include "engine/memstore/refusals.hpp"
#include "engine/memstore/tree/run_length.hpp"

namespace teseo::detail {

GraphStore::GraphStore(Direction direction, Arenas& arenas, Heap& heap)
    : table_(Slots::Hints{direction == Direction::directed}, heap),
      vertices_({&table_}, arenas, heap),
      out_edges_({&table_.slots()}, arenas, heap),
      own_in_edges_(direction == Direction::directed ? std::make_unique<EdgeTree>(out_edges_.layout(), arenas, heap)
                                                     : nullptr),
      edges_{&out_edges_, is_directed() ? own_in_edges_.get() : &out_edges_} {
    if (!is_directed()) journal().ignore_direction();
}

void GraphStore::insert_vertex(Writer& writer, uint64_t id) {
    if (id == max_word) refuse::reserved_id();
    table_.begin_note(id);
    const auto slot = [&] { return static_cast<uint64_t>(table_.note_versioned(id, writer.worker.heap())); };
    const Outcome outcome = vertices_.put(writer, vertices_.aim({0, id}, id, Hint::none), Expect::absent, slot).outcome;
    if (outcome == Outcome::conflict) refuse::contested_vertex(id);
    if (outcome == Outcome::unexpected) refuse::repeated_vertex(id);
}

Written GraphStore::erase_vertex(Writer& writer, const VertexTree::Target& target, Origin origin) {
    const uint64_t id = target.key.second;
    const Written written = vertices_.erase(writer, target, [&] { table_.note_versioned(id, writer.worker.heap()); });
    if (written.outcome == Outcome::conflict) refuse::contested_vertex(id, origin);
    if (written.outcome == Outcome::unexpected) refuse::missing_vertex(id, origin);
    return written;
}

void GraphStore::erase_vertices(Writer& writer, std::span<const uint64_t> ids) {
    in_groups<VertexTree::Target>(ids.size(), [&](size_t begin, std::span<VertexTree::Target> group) {
        writer.worker.heap().reclaim();
        const EpochGuard guard;
        for (size_t at = begin; VertexTree::Target & target : group) {
            target = {{0, ids[at]}, ids[at], {}};
            table_.begin_note(ids[at++]);
        }
        vertices_.directory().guess_each(group);
        for (const VertexTree::Target& target : group)
            VertexTree::segment_at(target.place).prefetch_pages<Intent::write>();
        for (const VertexTree::Target& target : group) VertexTree::segment_at(target.place).prefetch_keys();
        for (const VertexTree::Target& target : group) erase_vertex(writer, target);
    });
}

uint64_t GraphStore::remove_vertex(Writer& writer, uint64_t id) {
    {
        // The vertex first: an edge that is added from now on is refused, and one added before is found below.
        const EpochGuard guard;
        const Written written = erase_vertex(writer, vertices_.aim({0, id}, id, Hint::none));
        // An earlier write of this transaction to the vertex has kept the others from its edges already. Looking again
        // would pass all the rows that it has removed since.
        if (written.first) {
            for_each_side([&](Side side) {
                require_uncontested_edges(writer.viewpoint, edges_of(*table_.find(id), side), side);
            });
        }
    }
    uint64_t removed = 0;
    for_each_side([&](Side side) { removed += remove_edges(writer, id, side); });
    return removed;
}

TESEO_FLATTEN uint64_t GraphStore::remove_edges(Writer& writer, uint64_t id, Side side) {
    ScanPosition position = [&] {
        const EpochGuard guard;
        return edges_of(*table_.find(id), side);
    }();
    uint64_t removed = 0;
    std::array<uint64_t, max_rows> others;
    while (!position.done) {
        if (removed != 0) writer.worker.heap().reclaim();
        const EpochGuard guard;
        size_t count = 0;
        edges(side).scan_segment(position, writer.viewpoint, nullptr, [&](const auto& reader, const KeyRange& range) {
            reader.for_each(range, [&](uint64_t /*first*/, Interval rows) {
                for (const Slot slot : reader.codes(rows)) others[count++] = table_.slots().id_of(slot);
            });
        });
        const auto edge_at = [&](size_t at) { return side == Side::out ? Key{id, others[at]} : Key{others[at], id}; };
        EdgeAccess::interleave<EdgeAccess::Purpose::changing>(
            *this, count, edge_at, [&](size_t, const EdgeAccess& access) {
                if (access.remove(*this, writer) != Outcome::written)
                    refuse::contested_edge(access.key().first, access.key().second);
            });
        removed += count;
    }
    return removed;
}

void GraphStore::require_uncontested_edges(Viewpoint viewpoint, const ScanPosition& start, Side side) const {
    const uint64_t id = start.rest.low.first;
    std::optional<uint64_t> other;
    edges(side).for_each_locked(start.rest, start.hint, [&](const Segment<Slot>& segment) {
        segment.versions().for_each_unseen(viewpoint, [&](size_t row) {
            if (segment.first_of(row) == id) other = table_.slots().id_of(*segment.code_at(row));
        });
    });
    if (other) refuse::contested_edge(side == Side::out ? id : *other, side == Side::out ? *other : id);
}

Sighting GraphStore::sight(Viewpoint viewpoint, uint64_t id) const noexcept {
    return vertices_.read<Wanted::presence>(vertices_.aim({0, id}, id, Hint::none), viewpoint);
}

void GraphStore::require_uncontested_row(Viewpoint viewpoint, uint64_t id) const {
    const Sighting sighting = sight(viewpoint, id);
    if (!sighting.state) refuse::missing_vertex(id);
    if (sighting.contested) refuse::contested_vertex(id);
}

const Vertex& GraphStore::require_vertex(Viewpoint viewpoint, uint64_t id) const {
    const Vertex* vertex = find_vertex(viewpoint, id);
    if (vertex == nullptr) refuse::missing_vertex(id);
    return *vertex;
}

/// Who sees an edge sees its ends, so they need no look of their own.
template <Wanted wanted>
Sighting GraphStore::read_edge(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept {
    EdgeAccess access;
    access.begin(*this, {source, destination});
    access.find_ends(*this);
    if (!access.exist()) return {};
    access.load_leaves();
    // With one segment to load rather than two, it pays not to wait for its header to tell where the run is.
    access.find_either_segment().prefetch_keys();
    return access.read<wanted>(viewpoint);
}

TESEO_FLATTEN std::optional<double> GraphStore::weight(Viewpoint viewpoint, uint64_t source,
                                                       uint64_t destination) const noexcept {
    const RowState state = read_edge<Wanted::payload>(viewpoint, source, destination).state;
    return state ? std::optional(std::bit_cast<double>(*state)) : std::nullopt;
}

TESEO_FLATTEN bool GraphStore::has_edge(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept {
    return read_edge<Wanted::presence>(viewpoint, source, destination).state.has_value();
}

bool GraphStore::is_edge_contested(Viewpoint viewpoint, Key edge) const noexcept {
    return read_edge<Wanted::presence>(viewpoint, edge.first, edge.second).contested;
}

bool GraphStore::is_removed_by_another(Viewpoint viewpoint, Key edge, Slot destination) const noexcept {
    const Place place = out_edges_.directory().guess_in_run(edge, table_.find(edge.first)->hint());
    return out_edges_.is_removed_by_another({edge, destination, place}, viewpoint);
}

bool GraphStore::is_vertex_contested(Viewpoint viewpoint, uint64_t id) const noexcept {
    const Vertex* vertex = table_.find(id);
    return vertex != nullptr && !vertex->is_settled() && sight(viewpoint, id).contested;
}

TESEO_FLATTEN std::vector<RowState> GraphStore::weights(Viewpoint viewpoint, std::span<const Key> edges) const {
    std::vector<RowState> states(edges.size());
    const auto edge_at = [&](size_t at) { return edges[at]; };
    EdgeAccess::with_ends(*this, edges.size(), edge_at, [&](size_t begin, std::span<EdgeAccess> group, auto each) {
        each([](EdgeAccess& access) { access.load_leaves(); });
        each([](EdgeAccess& access) { access.find_either_segment(); });
        each([](EdgeAccess& access) { access.either_segment().prefetch_pages<Intent::read>(); });
        each([](EdgeAccess& access) { access.either_segment().prefetch_head<Intent::read>(); });
        each([](EdgeAccess& access) { access.load_either_run(); });
        each([](EdgeAccess& access) { access.load_either_weight(); });
        for (size_t at = 0; at < group.size(); ++at) {
            if (group[at].exist()) states[begin + at] = group[at].read<Wanted::payload>(viewpoint).state;
        }
    });
    return states;
}

TESEO_FLATTEN void GraphStore::edges_of(std::span<const Slot> vertices, Side side, Wanted wanted,
                                        std::span<ScanPosition> starts) const noexcept {
    struct Way {
        VertexTable::Probe probe;
        Racy<Hint>* hint;
        const Segment<Slot>* segment;
    };
    const Slots::Ids id_of = table_.slots().ids();
    const Directory& directory = edges(side).directory();
    in_groups<Way>(vertices.size(), [&](size_t begin, std::span<Way> ways) {
        for (const Slot slot : vertices.subspan(begin, ways.size())) id_of.prefetch(slot);
        for (size_t at = begin; Way & way : ways) way.probe = table_.begin_find(id_of(vertices[at++]));
        for (Way& way : ways) directory.prefetch((way.hint = &hint_of(*way.probe.finish(), side))->load());
        for (size_t at = begin; Way & way : ways) {
            const Place place = directory.guess_in_run({way.probe.id, 0}, *way.hint);
            way.segment = &EdgeTree::segment_at(place);
            starts[at++] = {KeyRange::of_firsts(way.probe.id, way.probe.id), place.hint};
        }
        for (const Way& way : ways) way.segment->prefetch_pages<Intent::read>();
        for (const Way& way : ways) way.segment->prefetch_head<Intent::read>();
        for (size_t at = begin; const Way& way : ways) {
            way.segment->prefetch_rows(way.segment->rows_with(way.probe.id), wanted == Wanted::payload);
            way.segment->prefetch_tail();
            way.segment->versions().marks().prefetch_overflow(true);
            if (const Segment<Slot>* next = edges(side).upcoming(starts[at++], *way.segment))
                next->prefetch_head<Intent::read>();
        }
    });
}

ScanPosition GraphStore::edges_of(const Vertex& vertex, Side side) const noexcept {
    Racy<Hint>& kept = hint_of(vertex, side);
    edges(side).directory().prefetch(kept.load());
    const Place place = edges(side).directory().guess_in_run({vertex.id(), 0}, kept);
    EdgeTree::segment_at(place).prefetch_keys();
    return {KeyRange::of_firsts(vertex.id(), vertex.id()), place.hint};
}

uint64_t GraphStore::degree(Viewpoint viewpoint, const Vertex& vertex, Side side) const noexcept {
    return run_length(edges(side), edges_of(vertex, side), viewpoint);
}

}  // namespace teseo::detail
