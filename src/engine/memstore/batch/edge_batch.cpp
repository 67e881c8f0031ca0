// A batch that is small beside its graph has hardly two rows in any segment, so sorting it would gain nothing. It is
// written edge by edge, with the steps of many edges interleaved. A larger one is sorted, and takes the bulk path.
#include "engine/memstore/batch/edge_batch.hpp"

#include <algorithm>
#include <bit>
#include <chrono>
#include <mutex>
#include <numeric>
#include <span>

#include "engine/base/geometry.hpp"
#include "engine/base/key.hpp"
#include "engine/base/scope.hpp"
#include "engine/memstore/batch/bulk.hpp"
#include "engine/memstore/graph/edge_access.hpp"
#include "engine/memstore/refusals.hpp"

namespace teseo::detail {
namespace {

/// The bulk path pays for a batch that has at least so many edges, and is at least this share of the graph.
constexpr size_t least_bulk = geometry::tiny ? 8 : 256;
constexpr uint64_t graph_per_bulk_load = 16;
constexpr uint64_t graph_per_bulk_removal = 32;

/// With fewer edges, a thread that has to be woken would hardly have begun before the others are done.
constexpr size_t least_per_sleeper = geometry::tiny ? 8 : 256;
/// The same for one that is still looking for work, as it is in a stream of batches.
constexpr size_t least_per_thread = BatchTarget::small / 2;
/// So many edges share an EpochGuard. Between two, memory can be reused.
constexpr size_t edges_per_guard = geometry::tiny ? 16 : 512;

struct NewWeight : WeightedEdge {};

Key key_of(const WeightedEdge& edge) noexcept { return {edge.source, edge.destination}; }
Key key_of(const EdgeEnds& edge) noexcept { return {edge.first, edge.second}; }

/// A stretch of the batch that one thread writes, in order.
template <class Edge>
struct Part {
    std::span<Edge> edges;
    size_t written = 0;  ///< they have been moved to the front
    std::vector<Edge> put_off{};

    void note_written(Edge& edge) noexcept { std::swap(edges[written++], edge); }
};

/// Calls `finish(edge, access)` for each edge of the part.
template <EdgeAccess::Purpose purpose, class Edge, class Finish>
void interleave(const BatchTarget& target, Writer& writer, std::span<Edge> rest, Finish finish) {
    while (!rest.empty()) {
        const std::span<Edge> edges = rest.first(std::min(rest.size(), edges_per_guard));
        {
            const EpochGuard guard;
            EdgeAccess::interleave<purpose>(
                target.store, edges.size(), [&](size_t index) { return key_of(edges[index]); },
                [&](size_t index, const EdgeAccess& access) { finish(edges[index], access); });
        }
        rest = rest.subspan(edges.size());
        if (edges.size() == edges_per_guard) writer.worker.heap().reclaim();
        target.meter.count(edges.size());
    }
}

/// Puts off the edges that lack an end.
TESEO_FLATTEN void write_part(const BatchTarget& target, Writer& writer, Part<WeightedEdge>& part) {
    GraphStore& store = target.store;
    interleave<EdgeAccess::Purpose::inserting>(
        target, writer, part.edges, [&](WeightedEdge& edge, const EdgeAccess& access) {
            if (!access.are_settled() || edge.source == edge.destination) [[unlikely]] {
                if (edge.source == edge.destination || !access.are_seen(store, writer.viewpoint)) {
                    part.put_off.push_back(edge);
                    return;
                }
                access.require_uncontested_ends(store, writer.viewpoint);
            }
            const Outcome outcome = access.insert(store, writer, edge.weight);
            if (outcome == Outcome::conflict) refuse::contested_edge(edge.source, edge.destination);
            if (outcome == Outcome::written) part.note_written(edge);
        });
}

TESEO_FLATTEN void write_part(const BatchTarget& target, Writer& writer, Part<EdgeEnds>& part) {
    interleave<EdgeAccess::Purpose::changing>(target, writer, part.edges,
                                              [&](EdgeEnds& edge, const EdgeAccess& access) {
                                                  if (!access.exist()) return;
                                                  const Outcome outcome = access.remove(target.store, writer);
                                                  if (outcome == Outcome::conflict)
                                                      refuse::contested_edge(edge.first, edge.second);
                                                  if (outcome == Outcome::written) part.note_written(edge);
                                              });
}

TESEO_FLATTEN void write_part(const BatchTarget& target, Writer& writer, Part<NewWeight>& part) {
    interleave<EdgeAccess::Purpose::reweighting>(
        target, writer, part.edges, [&](NewWeight& edge, const EdgeAccess& access) {
            if (access.set_weight(target.store, writer, edge.weight) != Outcome::written)
                refuse::contested_edge(edge.source, edge.destination);
            part.note_written(edge);
        });
}

/// Whether they ascend, and none can be a repeat.
template <class Edge>
bool are_in_order(const std::vector<Edge>& edges, bool directed) {
    const auto is_turned = [](const Edge& edge) { return key_of(edge).second < key_of(edge).first; };
    const auto falls = [](const Edge& edge, const Edge& next) { return !(key_of(edge) < key_of(next)); };
    return std::ranges::adjacent_find(edges, falls) == edges.end() &&
           (directed || std::ranges::none_of(edges, is_turned));
}

/// Reorders the edges into parts, so that the repeats of an edge are in one, in their order.
template <class Edge>
std::vector<Part<Edge>> deal(std::vector<Edge>& edges, size_t count, bool directed) {
    std::vector<Part<Edge>> parts;
    parts.reserve(count);
    if (are_in_order(edges, directed)) {  // by a hash, all threads would pass through the same segments at once
        for (size_t part = 0; part < count; ++part) parts.push_back({share_of(std::span(edges), part, count)});
        return parts;
    }
    const auto part_of = [&](const Edge& edge) {
        return (mix(key_of(edge).first + key_of(edge).second) >> 32U) * count >> 32U;
    };
    std::vector<size_t> ends(count);
    for (const Edge& edge : edges) ++ends[part_of(edge)];
    std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), size_t{0});
    std::vector<Edge> dealt(edges.size());
    for (const Edge& edge : edges) dealt[ends[part_of(edge)]++] = edge;
    edges.swap(dealt);
    for (size_t begin = 0; const size_t end : ends) {
        parts.push_back({std::span(edges).subspan(begin, end - begin)});
        begin = end;
    }
    return parts;
}

/// A helper's writes, which join the transaction's list of writes whether or not the helper succeeds.
class PartList : Immovable {
public:
    PartList(WriteList& whole, std::mutex& mutex, Heap& heap)
        : whole_(whole), mutex_(mutex), heap_(heap), own_(*whole.create_part(heap)) {}
    ~PartList() {
        const std::scoped_lock lock(mutex_);
        whole_.append(own_, heap_);
    }

    WriteList& get() const noexcept { return own_; }

private:
    WriteList& whole_;
    std::mutex& mutex_;
    Heap& heap_;
    WriteList& own_;
};

/// Tells whether this thread's batches follow each other, or other shared work, so closely that helpers do not fall
/// asleep in between.
class BatchStream : Immovable {
public:
    BatchStream() noexcept
        : is_steady_(Clock::now() - last_end < std::chrono::microseconds(100) || Crew::is_help_at_hand()) {}
    ~BatchStream() { last_end = Clock::now(); }

    size_t threads_for(size_t edges) const noexcept {
        return edges / (is_steady_ ? least_per_thread : least_per_sleeper);
    }

private:
    using Clock = std::chrono::steady_clock;

    static inline thread_local constinit Clock::time_point last_end{};
    bool is_steady_;
};

/// Writes the edges, which it reorders, and then calls `done(part)` for each part of them.
template <class Edge, class Done>
void write_interleaved(const BatchTarget& target, std::vector<Edge>& edges, Done done) {
    target.writer.worker.prune_before(edges.size());
    std::optional<BatchStream> stream;
    const size_t threads =
        target.threads > 1 ? std::min(target.threads, stream.emplace().threads_for(edges.size())) : 1;
    if (threads <= 1) {
        Part<Edge> all{edges};
        write_part(target, target.writer, all);
        done(all);
        return;
    }
    std::vector<Part<Edge>> parts =
        deal(edges, threads * std::clamp<size_t>(2 * edges.size() / least_per_sleeper / threads, 1, 8),
             target.store.is_directed());
    std::mutex listing;
    target.for_each_part(parts.size(), threads, [&](size_t index, Worker& worker) {
        const PartList list(target.writer.writes, listing, worker.heap());
        Writer writer{target.writer.viewpoint, list.get(), worker};
        Part<Edge> part = std::move(parts[index]);  // away from the cache lines of the others
        write_part(target, writer, part);
        &worker != &target.writer.worker ? worker.finish_helping(part.written) : worker.heap().reclaim();
        parts[index] = std::move(part);
    });
    for (Part<Edge>& part : parts) done(part);
}

/// Returns how many were missing.
uint64_t add_missing_ends(const BatchTarget& target, std::span<const WeightedEdge> edges) {
    std::vector<uint64_t> ids;
    for (const WeightedEdge& edge : edges) {
        const EpochGuard guard;
        for (const uint64_t id : {edge.source, edge.destination}) {
            if (target.store.find_vertex(target.writer.viewpoint, id) == nullptr) ids.push_back(id);
        }
    }
    std::ranges::sort(ids);
    ids.erase(std::ranges::unique(ids).begin(), ids.end());
    for (const uint64_t id : ids) {
        const EpochGuard guard;
        target.store.insert_vertex(target.writer, id);
        if (target.listener != nullptr) target.listener->added_vertex(id);
    }
    return ids.size();
}

bool repeats_differ(std::vector<WeightedEdge> edges, bool directed) {
    for (WeightedEdge& edge : edges) {
        if (!directed && edge.destination < edge.source) std::swap(edge.source, edge.destination);
    }
    std::ranges::sort(edges, {}, [](const WeightedEdge& edge) { return key_of(edge).number(); });
    return std::ranges::adjacent_find(edges, [](const WeightedEdge& a, const WeightedEdge& b) {
               return key_of(a) == key_of(b) && a.source != a.destination &&
                      std::bit_cast<uint64_t>(a.weight) != std::bit_cast<uint64_t>(b.weight);
           }) != edges.end();
}

bool is_bulk(const BatchTarget& target, size_t edges, uint64_t graph_per_bulk) noexcept {
    return edges >= least_bulk && edges >= target.size / graph_per_bulk;
}

}  // namespace

bool is_bulk_load(const BatchTarget& target, size_t edges) noexcept {
    return is_bulk(target, edges, graph_per_bulk_load);
}

BulkCounts insert_batch(const BatchTarget& target, std::vector<WeightedEdge> edges, std::optional<SelfLoop> loader) {
    const SelfLoop loop = loader.value_or(SelfLoop::nothing);
    if (is_bulk_load(target, edges.size())) return bulk_load(target, std::move(edges), loop);

    BulkCounts added;
    std::vector<WeightedEdge> put_off;
    const auto count = [&](const Part<WeightedEdge>& part) {
        added.edges += part.written;
        put_off.insert(put_off.end(), part.put_off.begin(), part.put_off.end());
        if (target.listener == nullptr) return;
        for (const WeightedEdge& edge : part.edges.first(part.written)) target.listener->added_edge(edge);
    };
    target.meter.stage(0.9, edges.size());
    write_interleaved(target, edges, count);
    if (!put_off.empty()) {
        std::vector<WeightedEdge> rest = std::exchange(put_off, {});
        const auto is_loop = [](const WeightedEdge& edge) {
            return edge.source == edge.destination && edge.source != max_word;
        };
        if (loop == SelfLoop::nothing) std::erase_if(rest, is_loop);
        added.vertices = add_missing_ends(target, rest);
        target.meter.stage(1, rest.size());
        write_interleaved(target, rest, count);
    }
    if (loader && added.edges != edges.size())
        added.repeats_differ = repeats_differ(std::move(edges), target.store.is_directed());
    return added;
}

void reweight_batch(const BatchTarget& target, std::span<const WeightedEdge> edges) {
    std::vector<NewWeight> weights(edges.size());
    std::ranges::transform(edges, weights.begin(), [](const WeightedEdge& edge) { return NewWeight{edge}; });
    target.meter.stage(0.6, weights.size());
    write_interleaved(target, weights, [&](const Part<NewWeight>& part) {
        if (target.listener == nullptr) return;
        for (const NewWeight& edge : part.edges) target.listener->reweighted_edge(edge);
    });
}

uint64_t remove_batch(const BatchTarget& target, std::vector<EdgeEnds> edges) {
    if (is_bulk(target, edges.size(), graph_per_bulk_removal)) return bulk_remove(target, std::move(edges));
    uint64_t removed = 0;
    target.meter.stage(1, edges.size());
    write_interleaved(target, edges, [&](const Part<EdgeEnds>& part) {
        removed += part.written;
        if (target.listener == nullptr) return;
        for (const EdgeEnds& edge : part.edges.first(part.written)) target.listener->removed_edge(key_of(edge));
    });
    return removed;
}

}  // namespace teseo::detail
