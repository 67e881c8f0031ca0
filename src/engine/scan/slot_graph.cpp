// Nobody can end the transaction of a SlotGraph, so its reads need only an EpochGuard.
#include "engine/scan/slot_graph.hpp"

#include <algorithm>
#include <array>

#include "engine/base/geometry.hpp"
#include "engine/transaction/snapshots.hpp"
#include "teseo/detail/base/large_vector.hpp"
#include "teseo/detail/transaction/access.hpp"

namespace teseo::detail {
namespace {

const StoredGraph& stored_graph_of(const Graph& graph) noexcept { return OpenGraph::of(Access::opened(graph)).graph(); }

/// For a vertex with several segments: starts loading the rows of the next, and the head of the one after that.
void prefetch_onward(const EdgeTree& edges, const ScanPosition& position, const SegmentHeader& visited,
                     bool weighted) noexcept {
    const Segment<Slot>* next = edges.upcoming(position, visited);
    if (next == nullptr) return;
    const bool goes_on = next->range().high < position.rest.high;
    const Interval rows = goes_on ? Interval{0, next->sorted_rows()} : next->rows_with(position.rest.high.first);
    next->prefetch_rows(rows, weighted);
    next->prefetch_tail(weighted || !goes_on);
    next->versions().marks().prefetch_overflow(true);
    if (const SegmentHeader* after_next = goes_on ? edges.directory().peek(position.hint, 2) : nullptr)
        prefetch<sizeof(SegmentHeader) / geometry::cache_line + 2>(after_next);
}

Graph own_snapshot(const Graph& snapshot) {
    require_snapshot(Access::handle(snapshot));
    return Access::snapshot_of(snapshot);
}

}  // namespace

SlotGraph::SlotGraph(const Graph& snapshot)
    : graph_(own_snapshot(snapshot)), directed_(stored_graph_of(graph_).direction == Direction::directed) {}

SlotGraph::SlotGraph(const Graph& snapshot, const SlotGraph& other) : SlotGraph(snapshot) {
    require_same(Access::handle(graph_), &stored_graph_of(graph_), Access::handle(other.graph_),
                 &stored_graph_of(other.graph_));
}

const GraphStore& SlotGraph::store() const noexcept { return stored_graph_of(graph_).store(); }
const Timeline& SlotGraph::timeline() const { return Access::handle(graph_).transaction().engine().timeline(); }
Timestamp SlotGraph::time() const { return Access::handle(graph_).transaction().snapshot().time(); }

std::optional<Slot> SlotGraph::find(uint64_t id) const {
    const EpochGuard guard;
    const Vertex* vertex = store().find_vertex({time()}, id);
    return vertex != nullptr ? std::optional(vertex->slot()) : std::nullopt;
}

Slot SlotGraph::slot_of(uint64_t id) const {
    const std::optional<Slot> slot = find(id);
    if (!slot) refuse::missing_vertex(id);
    return *slot;
}

std::vector<Slot> SlotGraph::slots_of(std::span<const uint64_t> ids) const {
    std::vector<Slot> slots;
    slots.reserve(ids.size());
    const EpochGuard guard;
    store().table().find_each(ids, [&](uint64_t, const Vertex* vertex) { slots.push_back(vertex->slot()); });
    return slots;
}

Key SlotGraph::ids_of(SlotEdge edge) const {
    const EpochGuard guard;
    const Slots::Ids id_of = store().table().slots().ids();
    return {id_of(edge.source), id_of(edge.destination)};
}

std::vector<uint64_t> SlotGraph::ids_of(std::span<const Slot> vertices) const {
    if (vertices.empty()) return {};
    std::vector<uint64_t> ids(vertices.size());
    const EpochGuard guard;
    std::ranges::transform(vertices, ids.begin(), store().table().slots().ids());
    return ids;
}

std::vector<Slot> SlotGraph::slots_by_rank() const {
    std::vector<Slot> slots;
    reserve_large(slots, graph_.num_vertices());
    for (ScanPosition position{KeyRange::all()}; !position.done;) {
        const EpochGuard guard;
        store().vertices().scan_rows(
            position, {time()}, [&](uint64_t, uint64_t, uint64_t slot) { slots.push_back(static_cast<Slot>(slot)); });
    }
    return slots;
}

const Rank* SlotGraph::ranks_by_slot() const {
    OpenGraph& opened = OpenGraph::of(Access::opened(graph_));
    return Access::handle(graph_).transaction().read(
        opened, [&](Viewpoint viewpoint) { return opened.logical.ranks(viewpoint)->by_slot(); });
}

void SlotGraph::visit_from(uint64_t id, const std::function<bool(uint64_t, Slot)>& visit) const {
    bool goes_on = true;
    for (ScanPosition position{{{0, id}, Key::max()}}; goes_on && !position.done;) {
        const EpochGuard guard;
        store().vertices().scan_rows(position, {time()}, [&](uint64_t, uint64_t vertex, uint64_t slot) {
            goes_on = goes_on && visit(vertex, static_cast<Slot>(slot));
        });
    }
}

std::optional<size_t> SlotGraph::cache_backlog() const {
    OpenGraph& opened = OpenGraph::of(Access::opened(graph_));
    return Access::handle(graph_).transaction().read(
        opened, [&](Viewpoint viewpoint) { return opened.logical.column_backlog(viewpoint); });
}

double SlotGraph::unsorted_share() const {
    const EpochGuard guard;
    size_t all = 0;
    size_t unsorted = 0;
    store().edges(Side::out).directory().sample(16, [&](const SegmentHeader& segment, size_t segments) {
        all += segments;
        unsorted += segment.is_dense() ? segments : 0;
    });
    return static_cast<double>(unsorted) / static_cast<double>(std::max<size_t>(all, 1));
}

std::vector<std::optional<double>> SlotGraph::weights(std::span<const SlotEdge> edges) const {
    if (edges.empty()) return {};
    const EpochGuard guard;
    const Slots::Ids id_of = store().table().slots().ids();
    std::vector<Key> keys(edges.size());
    std::ranges::transform(edges, keys.begin(),
                           [&](SlotEdge edge) { return Key{id_of(edge.source), id_of(edge.destination)}; });
    std::vector<std::optional<double>> weights(edges.size());
    std::ranges::transform(store().weights({time()}, keys), weights.begin(),
                           [](RowState bits) { return bits ? std::optional(as_weight(*bits)) : std::nullopt; });
    return weights;
}

TESEO_FLATTEN void SlotGraph::scan_erased(std::span<const Slot> vertices, Side side, bool weighted,
                                          ErasedVisit call_visit, const void* visit) const {
    const Viewpoint viewpoint{time()};
    const EdgeTree& edges = store().edges(side);
    Payloads payloads;
    std::array<Slot, max_rows> neighbours;
    std::array<double, max_rows> weights;
    const auto put = [&](const SegmentReader<EdgeLayout>& reader, size_t to, Interval rows) {
        std::ranges::copy(reader.codes(rows), &neighbours[to]);
        if (weighted) std::memcpy(&weights[to], &payloads[rows.begin], rows.size() * sizeof(double));
    };
    const auto scan_from = [&](ScanPosition& position, size_t index) {
        size_t count = 0;
        const auto gather = [&](const SegmentReader<EdgeLayout>& reader, const KeyRange& range) {
            prefetch_onward(edges, position, reader.segment(), weighted);
            count = reader.gather(range, [&](size_t to, Interval rows) { put(reader, to, rows); });
        };
        while (!position.done) {
            edges.scan_segment(position, viewpoint, weighted ? &payloads : nullptr, gather);
            if (count != 0 &&
                !call_visit(visit, index, {neighbours.data(), count}, weighted ? weights.data() : nullptr))
                return;
        }
    };
    std::array<ScanPosition, geometry::tiny ? 3 : 16> starts;
    for (size_t begin = 0; begin < vertices.size(); begin += starts.size()) {
        const size_t size = std::min(starts.size(), vertices.size() - begin);
        const EpochGuard guard;
        store().edges_of(vertices.subspan(begin, size), side, weighted ? Wanted::payload : Wanted::presence, starts);
        for (size_t at = 0; at < size; ++at) scan_from(starts[at], begin + at);
    }
}

}  // namespace teseo::detail
