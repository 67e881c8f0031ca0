#include "memstore/graph/graph_store.hpp"

#include <array>
#include <bit>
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

}  // namespace

GraphStore::GraphStore(Direction direction, Arenas& arenas, Heap& heap)
    : table_(Slots::Hints{direction == Direction::directed}, heap),
      vertices_({&table_}, arenas, heap),
      out_edges_({&table_.slots()}, arenas, heap),
      own_in_edges_(direction == Direction::directed ? std::make_unique<EdgeTree>(out_edges_.layout(), arenas, heap)
                                                     : nullptr),
      edges_{&out_edges_, is_directed() ? own_in_edges_.get() : &out_edges_} {}

void GraphStore::insert_vertex(Writer& writer, uint64_t id) {
    if (id == max_word) refuse::reserved_id();
    table_.begin_mark(id);
    const Outcome outcome = vertices_.write(writer, vertices_.aim({0, id}, id, Hint::none), Expect::absent, [&] {
        return RowState(static_cast<uint64_t>(table_.mark_versioned(id, writer.worker.heap())));
    });
    if (outcome == Outcome::conflict) refuse::contested_vertex(id);
    if (outcome == Outcome::unexpected) refuse::repeated_vertex(id);
}

uint64_t GraphStore::remove_vertex(Writer& writer, uint64_t id) {
    {
        // The vertex first: an edge that is added from now on is refused, and one added before is found below.
        const EpochGuard guard;
        const Outcome outcome = vertices_.write(writer, vertices_.aim({0, id}, id, Hint::none), Expect::present, [&] {
            table_.mark_versioned(id, writer.worker.heap());
            return RowState();
        });
        if (outcome == Outcome::conflict) refuse::contested_vertex(id);
        if (outcome == Outcome::unexpected) refuse::missing_vertex(id);
    }
    uint64_t removed = 0;
    for_each_side([&](Side side) { removed += remove_edges(writer, id, side); });
    return removed;
}

uint64_t GraphStore::remove_edges(Writer& writer, uint64_t id, Side side) {
    ScanPosition position = [&] {
        const EpochGuard guard;
        const ScanPosition start = edges_of(*table_.find(id), side);
        require_uncontested_edges(writer.viewpoint, start, side);
        return start;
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
        for (const uint64_t other : std::span(others).first(count)) {
            change_edge(writer, side == Side::out ? id : other, side == Side::out ? other : id, std::nullopt);
        }
        removed += count;
    }
    return removed;
}

void GraphStore::require_uncontested_edges(Viewpoint viewpoint, const ScanPosition& start, Side side) const {
    const uint64_t id = start.rest.low.first;
    std::optional<uint64_t> other;
    edges(side).for_each_locked(start.rest, start.hint, [&](const Segment<Slot>& segment) {
        for_each_unseen_row(segment, viewpoint, [&](size_t row) {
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

// An update costs its chain of cache misses: table, leaf, segment header, rows. So each step is begun for both ends
// before either is waited for.

inline GraphStore::Ends GraphStore::find_ends(uint64_t source, uint64_t destination) const noexcept {
    const VertexTable::Probe first = table_.begin_find(source);
    const VertexTable::Probe second = table_.begin_find(destination);
    const auto finish = [&](const VertexTable::Probe& probe, Side side) {
        End end{probe.finish(), edges_[side], nullptr};
        if (end.vertex == nullptr) return end;
        end.hint = &hint_of(*end.vertex, side);
        end.tree->directory().prefetch(end.hint->load());
        return end;
    };
    return {finish(first, Side::out), finish(second, Side::in)};
}

/// This end's row of the edge to `other`.
inline EdgeTree::Target GraphStore::End::target(const End& other) const noexcept {
    const Key key{vertex->id(), other.vertex->id()};
    return {key, other.vertex->slot(), tree->directory().guess(key, hint->load())};
}

/// At both rows, to write them.
inline std::array<EdgeTree::Target, 2> GraphStore::Ends::aim() const noexcept {
    const std::array targets{from.target(to), to.target(from)};
    for (const EdgeTree::Target& target : targets) EdgeTree::segment_at(target.place).prefetch_pages<Intent::write>();
    order_prefetches();
    for (const EdgeTree::Target& target : targets) EdgeTree::segment_at(target.place).prefetch_head();
    return targets;
}

/// If the target's segment is this end's first, keeps the way to it for next time.
inline void GraphStore::End::keep_hint(const EdgeTree::Target& target) const noexcept {
    if (target.place.hint != hint->load() && target.place.segment->range().low <= Key{target.key.first, 0}) {
        hint->store(target.place.hint);
    }
}

/// Waits for the header of the target's segment, and gives this end's sorted rows in it.
inline Interval GraphStore::End::arrive(const EdgeTree::Target& target) const noexcept {
    keep_hint(target);
    return EdgeTree::segment_at(target.place).rows_with(target.key.first);
}

void GraphStore::insert_edge(Writer& writer, uint64_t source, uint64_t destination, double weight) {
    if (source == destination) refuse::self_loop(source);
    const Ends ends = find_ends(source, destination);
    const auto& [from, to] = ends;
    require_uncontested(writer.viewpoint, from.vertex, source);
    require_uncontested(writer.viewpoint, to.vertex, destination);

    // The two rows of an edge come and go together, so it is enough to search the shorter of the two runs.
    const std::array targets = ends.aim();
    writer.worker.prune_meanwhile();
    const std::array runs{from.arrive(targets[0]), to.arrive(targets[1])};
    const std::array trees{from.tree, to.tree};
    const size_t searched = runs[1].size() < runs[0].size() ? 1 : 0;
    EdgeTree::segment_at(targets[searched].place).prefetch_codes(runs[searched]);
    EdgeTree::segment_at(targets[searched].place).prefetch_tail_codes();
    for (const EdgeTree::Target& target : targets) EdgeTree::segment_at(target.place).prefetch_append();

    const auto state = [&] { return RowState(std::bit_cast<uint64_t>(weight)); };
    for (const auto& [row, expect] : {std::pair{searched, Expect::absent}, {1 - searched, Expect::absent_if_clean}}) {
        require_written(trees[row]->write(writer, targets[row], expect, state), source, destination, expect);
    }

    // A remover of either end that began after the first look may have passed these segments already.
    require_uncontested(writer.viewpoint, from.vertex, source);
    require_uncontested(writer.viewpoint, to.vertex, destination);
}

void GraphStore::change_edge(Writer& writer, uint64_t source, uint64_t destination, std::optional<double> weight) {
    // Always the same row first, so that of two transactions after one edge, one gets both rows.
    const bool reversed = !is_directed() && destination < source;
    const Ends ends = find_ends(reversed ? destination : source, reversed ? source : destination);
    if (!ends.exist() || source == destination) refuse::missing_edge(source, destination);

    const auto& [from, to] = ends;
    const std::array targets = ends.aim();
    writer.worker.prune_meanwhile();
    const std::array trees{from.tree, to.tree};
    EdgeTree::segment_at(targets[0].place).prefetch_codes(from.arrive(targets[0]));
    EdgeTree::segment_at(targets[1].place).prefetch_codes(to.arrive(targets[1]));
    const auto state = [&] { return weight ? RowState(std::bit_cast<uint64_t>(*weight)) : std::nullopt; };
    for (size_t row = 0; row < 2; ++row) {
        require_written(trees[row]->write(writer, targets[row], Expect::present, state), source, destination,
                        Expect::present);
    }
}

/// Who sees an edge sees its ends, so they need no look of their own.
template <Wanted wanted>
RowState GraphStore::read_edge(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept {
    Ends ends = find_ends(source, destination);
    if (!ends.exist()) return std::nullopt;
    // Either row will do, and that of the smaller vertex takes less searching.
    const auto spread = [](const End& end) { return end.tree->directory().spread(end.hint->load(), end.vertex->id()); };
    if (spread(ends.to) < spread(ends.from)) std::swap(ends.from, ends.to);
    const EdgeTree::Target target = ends.from.target(ends.to);
    // With one segment to load rather than two, it pays not to wait for its header to tell where the run is.
    EdgeTree::segment_at(target.place).prefetch_keys();
    ends.from.keep_hint(target);
    return ends.from.tree->read<wanted>(target, viewpoint).state;
}

std::optional<double> GraphStore::weight(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept {
    const RowState state = read_edge<Wanted::payload>(viewpoint, source, destination);
    return state ? std::optional(std::bit_cast<double>(*state)) : std::nullopt;
}

bool GraphStore::has_edge(Viewpoint viewpoint, uint64_t source, uint64_t destination) const noexcept {
    return read_edge<Wanted::presence>(viewpoint, source, destination).has_value();
}

ScanPosition GraphStore::edges_of(const Vertex& vertex, Side side) const noexcept {
    Racy<Hint>& kept = hint_of(vertex, side);
    edges(side).directory().prefetch(kept.load());
    const Place place = edges(side).directory().guess({vertex.id(), 0}, kept.load());
    EdgeTree::segment_at(place).prefetch_keys();
    if (place.hint != kept.load()) kept.store(place.hint);
    return {KeyRange::of_firsts(vertex.id(), vertex.id()), place.hint};
}

uint64_t GraphStore::degree(Viewpoint viewpoint, const Vertex& vertex, Side side) const noexcept {
    const ScanPosition start = edges_of(vertex, side);
    return edges(side).count(start.rest, start.hint, viewpoint);
}

}  // namespace teseo::detail
