#include "memstore/graph_store.hpp"

#include <array>
#include <bit>
#include <cassert>
#include <utility>

#include "memstore/refusals.hpp"

namespace teseo::detail {
namespace {

void require_written(Outcome outcome, uint64_t source, uint64_t destination, Expect expect) {
    if (outcome == Outcome::written) [[likely]]
        return;
    if (outcome == Outcome::conflict) refuse::contested_edge(source, destination);
    if (expect == Expect::present) refuse::missing_edge(source, destination);
    refuse::repeated_edge(source, destination);
}

/// If the target's segment is the first of `source`, keeps the way to it for next time.
void keep_hint(const EdgeTree::Target& target, const Vertex& source) noexcept {
    if (target.place.hint != source.hint() && target.place.segment->range().low <= Key{target.key.first, 0}) {
        source.set_hint(target.place.hint);
    }
}

/// Waits for the header of the target's segment, and gives the sorted rows of `source` in it.
Interval arrive(const EdgeTree::Target& target, const Vertex& source) noexcept {
    keep_hint(target, source);
    return EdgeTree::segment_at(target.place).rows_with(target.key.first);
}

}  // namespace

GraphStore::GraphStore(Arenas& arenas, Heap& heap)
    : table_(heap), vertices_({&table_}, arenas, heap), edges_({&table_.slots()}, arenas, heap) {}

void GraphStore::insert_vertex(Writer& writer, uint64_t id) {
    if (id == max_word) refuse::reserved_id();
    table_.begin_find(id);
    const Outcome outcome = vertices_.write(writer, vertices_.aim({0, id}, id, Hint::none), Expect::absent, [&] {
        return RowState(static_cast<uint64_t>(table_.mark_versioned(id, writer.worker.heap())));
    });
    if (outcome == Outcome::conflict) refuse::contested_vertex(id);
    if (outcome == Outcome::unexpected) refuse::repeated_vertex(id);
}

uint64_t GraphStore::remove_vertex(Writer& writer, uint64_t id) {
    // The vertex first: an edge that is added from now on is refused, and one added before is found below.
    const Outcome outcome = vertices_.write(writer, vertices_.aim({0, id}, id, Hint::none), Expect::present, [&] {
        table_.mark_versioned(id, writer.worker.heap());
        return RowState();
    });
    if (outcome == Outcome::conflict) refuse::contested_vertex(id);
    if (outcome == Outcome::unexpected) refuse::missing_vertex(id);
    const Vertex& vertex = *table_.find(id);
    require_uncontested_edges(writer.viewpoint, vertex);

    uint64_t removed = 0;
    std::array<uint64_t, max_rows> neighbours;
    for (ScanPosition position = edges_of(vertex); !position.done;) {
        size_t count = 0;
        edges_.scan_segment(position, writer.viewpoint, nullptr, [&](const auto& reader, const KeyRange& range) {
            reader.for_each(range, [&](uint64_t /*first*/, Interval rows) {
                for (const Slot slot : reader.codes(rows)) neighbours[count++] = table_.slots().id_of(slot);
            });
        });
        for (size_t i = 0; i < count; ++i) change_edge(writer, id, neighbours[i], std::nullopt);
        removed += count;
    }
    return removed;
}

void GraphStore::require_uncontested_edges(Viewpoint viewpoint, const Vertex& vertex) const {
    const ScanPosition start = edges_of(vertex);
    std::optional<uint64_t> contested;
    edges_.for_each_locked(start.rest, start.hint, [&](const Segment<Slot>& segment) {
        if (segment.undo_set() == nullptr) return;
        for (const Undo& undo : segment.undo_set()->elements()) {
            if (segment.first_of(undo.row()) != vertex.id() || viewpoint.sees(undo.stamp())) continue;
            contested = table_.slots().id_of(*segment.code_at(undo.row()));
        }
    });
    if (contested) refuse::contested_edge(vertex.id(), *contested);
}

// An update costs its chain of cache misses: table, leaf, segment header, rows. So each step is begun for both ends
// before either is waited for.

GraphStore::Ends GraphStore::find_ends(uint64_t source, uint64_t destination) const noexcept {
    const VertexTable::Probe first = table_.begin_find(source);
    const VertexTable::Probe second = table_.begin_find(destination);
    const Vertex* from = first.finish();
    if (from != nullptr) edges_.directory().prefetch(from->hint());
    const Vertex* to = second.finish();
    if (to != nullptr) edges_.directory().prefetch(to->hint());
    return {from, to};
}

Sighting GraphStore::sight(Viewpoint viewpoint, uint64_t id) const noexcept {
    return vertices_.read<Wanted::presence>(vertices_.aim({0, id}, id, Hint::none), viewpoint);
}

inline void GraphStore::require_uncontested(Viewpoint viewpoint, const Vertex* vertex, uint64_t id) const {
    if (vertex != nullptr && vertex->is_settled()) [[likely]]
        return;
    const Sighting sighting = vertex != nullptr ? sight(viewpoint, id) : Sighting{};
    if (!sighting.state) refuse::missing_vertex(id);
    if (sighting.contested) refuse::contested_vertex(id);
}

void GraphStore::insert_edge(Writer& writer, uint64_t source, uint64_t destination, double weight) {
    if (source == destination) refuse::self_loop(source);
    const auto [from, to] = find_ends(source, destination);
    require_uncontested(writer.viewpoint, from, source);
    require_uncontested(writer.viewpoint, to, destination);

    // The two rows of an edge come and go together, so it is enough to search the shorter of the two runs.
    EdgeTree::Target searched = aim(*from, *to);
    EdgeTree::Target mirror = aim(*to, *from);
    Interval run = arrive(searched, *from);
    if (const Interval other = arrive(mirror, *to); other.size() < run.size()) {
        std::swap(searched, mirror);
        run = other;
    }
    EdgeTree::segment_at(searched.place).prefetch_codes(run);
    EdgeTree::segment_at(searched.place).prefetch_append();
    EdgeTree::segment_at(mirror.place).prefetch_append();

    const auto state = [&] { return RowState(std::bit_cast<uint64_t>(weight)); };
    for (const auto& [target, expect] : {std::pair{&searched, Expect::absent}, {&mirror, Expect::absent_if_clean}}) {
        require_written(edges_.write(writer, *target, expect, state), source, destination, expect);
    }

    // A remover of either end that began after the first look may have passed these segments already.
    require_uncontested(writer.viewpoint, from, source);
    require_uncontested(writer.viewpoint, to, destination);
}

void GraphStore::change_edge(Writer& writer, uint64_t source, uint64_t destination, std::optional<double> weight) {
    const auto [from, to] = find_ends(std::min(source, destination), std::max(source, destination));
    if (from == nullptr || to == nullptr || from == to) refuse::missing_edge(source, destination);

    // The lower end first, so that of two transactions after one edge, one gets both rows.
    const std::array targets{aim(*from, *to), aim(*to, *from)};
    EdgeTree::segment_at(targets[0].place).prefetch_codes(arrive(targets[0], *from));
    EdgeTree::segment_at(targets[1].place).prefetch_codes(arrive(targets[1], *to));
    const auto state = [&] { return weight ? RowState(std::bit_cast<uint64_t>(*weight)) : std::nullopt; };
    for (const EdgeTree::Target& target : targets) {
        require_written(edges_.write(writer, target, Expect::present, state), source, destination, Expect::present);
    }
}

const Vertex& GraphStore::require_vertex(Viewpoint viewpoint, uint64_t id) const {
    const Vertex* vertex = find_vertex(viewpoint, id);
    if (vertex == nullptr) refuse::missing_vertex(id);
    return *vertex;
}

/// Who sees an edge sees its ends, so they need no look of their own.
std::optional<EdgeTree::Target> GraphStore::aim_at_edge(uint64_t source, uint64_t destination) const noexcept {
    auto [from, to] = find_ends(source, destination);
    if (from == nullptr || to == nullptr) return std::nullopt;
    // Either row will do, and that of the smaller vertex takes less searching.
    const Directory& directory = edges_.directory();
    if (directory.spread(to->hint(), destination) < directory.spread(from->hint(), source)) std::swap(from, to);
    const Key key{from->id(), to->id()};
    const EdgeTree::Target target{key, to->slot(), directory.guess(key, from->hint())};
    // With one segment to load rather than two, it pays not to wait for its header to tell where the run is.
    EdgeTree::segment_at(target.place).prefetch_keys();
    keep_hint(target, *from);
    return target;
}

std::optional<double> GraphStore::weight(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept {
    const std::optional<EdgeTree::Target> target = aim_at_edge(source, destination);
    const RowState state = target ? edges_.read(*target, viewpoint).state : std::nullopt;
    return state ? std::optional(std::bit_cast<double>(*state)) : std::nullopt;
}

bool GraphStore::has_edge(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept {
    const std::optional<EdgeTree::Target> target = aim_at_edge(source, destination);
    return target && edges_.read<Wanted::presence>(*target, viewpoint).state;
}

uint64_t GraphStore::degree(Viewpoint viewpoint, const Vertex& vertex) const noexcept {
    const ScanPosition start = edges_of(vertex);
    return edges_.count(start.rest, start.hint, viewpoint);
}

}  // namespace teseo::detail
