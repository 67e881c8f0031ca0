// Ranks the ends of the edges, adds the vertices that are missing, parts the rows into buckets, and then sorts each
// bucket and merges it into its tree.
#include "engine/memstore/batch/bulk.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <mutex>

#include "engine/base/crew.hpp"
#include "engine/memstore/batch/bulk_rows.hpp"
#include "engine/memstore/batch/bulk_write.hpp"
#include "engine/memstore/refusals.hpp"

namespace teseo::detail {
namespace {

/// How many rows are handed to a merge at once, so that they are still in the cache.
constexpr size_t arrivals_at_once = geometry::tiny ? 48 : 16384;

class BulkLoad {
public:
    BulkLoad(const BatchTarget& target, size_t edges)
        : target_(target),
          store_(target.store),
          writer_(target.writer),
          listener_(target.listener),
          threads_(bulk_threads(edges, target.threads)),
          parts_(bulk_parts(threads_)) {}

    BulkCounts run(std::vector<WeightedEdge> edges, SelfLoop loop) {
        input_ = std::move(edges);
        target_.meter.stage(0.2, input_.size());
        return run(rank_ends(input_, loop, threads_, target_.meter), in_blocks(input_, threads_));
    }

    BulkCounts run(std::vector<uint64_t> ids, const RankedEdges& edges) {
        ids_ = std::move(ids);
        if (ids_.empty()) return {};
        target_.meter.stage(0.25, ids_.size());
        add_vertices();

        std::vector<BulkRows> rows =
            BulkRows::by_side(edges, ids_.size(), store_.is_directed(), threads_, target_.meter, 0.4);
        target_.meter.stage(1, rows.size() * rows.front().size());
        store_.for_each_side([&](Side side) { add_rows(rows[static_cast<size_t>(side)], side); });

        // As in EdgeAccess::insert(): a remover of an end may have passed these segments already.
        for_each_part([&](size_t part, Worker&) {
            for_each_vertex(share_of(std::span(old_ids_), part, parts_), [&](const uint64_t& id, const Vertex* vertex) {
                store_.require_uncontested(writer_.viewpoint, vertex, id);
            });
        });
        return {ids_.size() - old_ids_.size(), added_rows_ / 2, repeats_differ_};
    }

private:
    /// Calls `body(part, worker)` in parallel. The parts are far apart in the trees, so that threads seldom want one
    /// leaf.
    template <class Body>
    void for_each_part(Body body) {
        target_.for_each_part(parts_, threads_, body);
    }

    /// Calls `visit(id, its entry in the vertex table or null)`.
    template <class Visit>
    void for_each_vertex(std::span<const uint64_t> ids, Visit visit) const {
        const EpochGuard guard;
        store_.table().find_each(ids, visit);
    }

    /// Fills `slots_` and `old_ids_`.
    void add_vertices() {
        slots_ = large_vector<Slot>(ids_.size());
        store_.table().reserve(ids_.size(), writer_.worker.heap());
        BulkWrite<VertexLayout>& bulk = BulkWrite<VertexLayout>::begin(store_.vertices(), writer_);
        std::vector<size_t> removed;
        for_each_part([&](size_t part, Worker& worker) {
            for (auto ids = share_of(std::span(ids_), part, parts_); !ids.empty();) {
                const size_t size = std::min(ids.size(), arrivals_at_once);
                add_some_vertices(ids.first(size), bulk, worker, removed);
                ids = ids.subspan(size);
                target_.meter.count(size);
            }
        });
        for (const size_t rank : removed) {
            const EpochGuard guard;
            store_.insert_vertex(writer_, ids_[rank]);
            slots_[rank] = store_.table().find(ids_[rank])->slot();
        }
    }

    void add_some_vertices(std::span<const uint64_t> ids, BulkWrite<VertexLayout>& bulk, Worker& worker,
                           std::vector<size_t>& removed) {
        Arrivals<uint64_t> arrivals = bulk.new_arrivals();
        std::vector<size_t> ranks;
        std::vector<uint64_t> old_ids;
        for_each_vertex(ids, [&](const uint64_t& id, const Vertex* vertex) {
            const auto rank = static_cast<size_t>(&id - ids_.data());
            if (store_.if_seen(writer_.viewpoint, vertex) == nullptr) {
                arrivals.codes.push_back(id);
                ranks.push_back(rank);
                return;
            }
            store_.require_uncontested(writer_.viewpoint, vertex, id);
            slots_[rank] = vertex->slot();
            old_ids.push_back(id);
        });
        arrivals.resize(ranks.size());
        // One thread at a time: then neighbouring ids get neighbouring slots.
        const std::scoped_lock lock(mutex_);
        const auto rest = bulk.merge(arrivals, worker, [&](size_t index) {
            if (index + 12 < ranks.size()) store_.table().begin_note(arrivals.codes[index + 12]);
            slots_[ranks[index]] = store_.table().note_versioned(arrivals.codes[index], worker.heap());
            arrivals.payloads[index] = static_cast<uint64_t>(slots_[ranks[index]]);
        });
        if (rest.contested) refuse::contested_vertex(arrivals.codes[*rest.contested]);
        for (const size_t index : rest.removed) removed.push_back(ranks[index]);
        old_ids_.insert(old_ids_.end(), old_ids.begin(), old_ids.end());
        if (listener_ == nullptr) return;
        for (const uint64_t id : arrivals.codes) listener_->added_vertex(id);
    }

    /// A row that an ordinary write has to add.
    struct Revived {
        uint64_t first;
        Slot code;
        uint64_t payload;
    };

    void add_rows(BulkRows& rows, Side side) {
        EdgeTree& tree = store_.edges(side);
        BulkWrite<EdgeLayout>& bulk = BulkWrite<EdgeLayout>::begin(tree, writer_);
        std::vector<Revived> revived;
        for_each_part([&](size_t part, Worker& worker) {
            // The segments can have its memory. Unmapping takes long, so the other threads start meanwhile.
            if (part == 0) input_ = std::vector<WeightedEdge>();
            Arrivals<Slot> arrivals = bulk.new_arrivals();
            SortRow previous{max_word, 0};
            rows.consume(part, parts_, [&](std::span<const SortRow> sorted) {
                while (!sorted.empty()) {
                    const size_t size = std::min(sorted.size(), arrivals_at_once - arrivals.codes.size());
                    translate(rows, sorted.first(size), previous, arrivals);
                    sorted = sorted.subspan(size);
                    if (arrivals.codes.size() == arrivals_at_once) merge_rows(arrivals, side, bulk, worker, revived);
                    target_.meter.count(size);
                }
            });
            merge_rows(arrivals, side, bulk, worker, revived);
        });
        for (const Revived& row : revived) {
            const EpochGuard guard;
            const Key key{row.first, store_.table().slots().id_of(row.code)};
            writer_.writes.reserve(writer_.worker.heap());
            const Written written =
                tree.put(writer_, tree.aim(key, row.code, Hint::none), Expect::absent, [&] { return row.payload; });
            if (written.outcome != Outcome::written) refuse_row(row.first, row.code, side);
            writer_.writes.push(side == Side::out ? Write(store_, key, Write::forward, written)
                                                  : Write(store_, {key.second, key.first}, Write::backward, written));
        }
    }

    /// Appends sorted rows to `arrivals`, in ids and slots. Of those with one key it takes the first.
    void translate(const BulkRows& rows, std::span<const SortRow> sorted, SortRow& last, Arrivals<Slot>& arrivals) {
        constexpr size_t ahead = 32;
        size_t size = arrivals.codes.size();
        arrivals.resize(size + sorted.size());
        SortRow previous = last;
        bool differ = false;
        for (size_t i = 0; i < sorted.size(); ++i) {
            prefetch(&slots_[rows.second_of(sorted[std::min(i + ahead, sorted.size() - 1)])]);
            const SortRow row = sorted[i];
            arrivals.firsts[size] = ids_[rows.first_of(row)];
            arrivals.codes[size] = slots_[rows.second_of(row)];
            arrivals.payloads[size] = row.payload;
            differ |= previous.key == row.key && previous.payload != row.payload;
            size += std::exchange(previous, row).key != row.key ? 1U : 0U;
        }
        last = previous;
        if (differ) repeats_differ_ = true;
        arrivals.resize(size);
    }

    /// Leaves `arrivals` empty.
    void merge_rows(Arrivals<Slot>& arrivals, Side side, BulkWrite<EdgeLayout>& bulk, Worker& worker,
                    std::vector<Revived>& revived) {
        const bool listened_to = listener_ != nullptr && side == Side::out;
        std::vector<size_t> added;
        const auto rest = bulk.merge(arrivals, worker, [&](size_t index) {
            if (listened_to) added.push_back(index);
        });
        if (rest.contested) refuse_row(arrivals.firsts[*rest.contested], arrivals.codes[*rest.contested], side);
        const std::scoped_lock lock(mutex_);
        added_rows_ += arrivals.codes.size() - rest.present;
        for (const size_t index : rest.removed)
            revived.push_back({arrivals.firsts[index], arrivals.codes[index], arrivals.payloads[index]});
        if (listened_to) {
            tell_listener(arrivals, added);
            tell_listener(arrivals, rest.removed);
        }
        arrivals.resize(0);
    }

    void tell_listener(const Arrivals<Slot>& arrivals, std::span<const size_t> indexes) const {
        const EpochGuard guard;
        const Slots::Ids id_of = store_.table().slots().ids();
        for (const size_t index : indexes) id_of.prefetch(arrivals.codes[index]);
        for (const size_t index : indexes) {
            const WeightedEdge edge{arrivals.firsts[index], id_of(arrivals.codes[index]),
                                    std::bit_cast<double>(arrivals.payloads[index])};
            if (store_.is_directed() || edge.source < edge.destination) listener_->added_edge(edge);
        }
    }

    [[noreturn]] void refuse_row(uint64_t first, Slot code, Side side) const {
        const EpochGuard guard;
        const uint64_t second = store_.table().slots().id_of(code);
        refuse::contested_edge(side == Side::out ? first : second, side == Side::out ? second : first);
    }

    const BatchTarget& target_;
    GraphStore& store_;
    Writer& writer_;
    BatchListener* const listener_;
    const size_t threads_;
    const size_t parts_;
    std::vector<WeightedEdge> input_;
    std::vector<uint64_t> ids_;  // by rank
    std::vector<Slot> slots_;    // by rank

    std::mutex mutex_;               // guards what the threads add up, and the merge of vertices
    std::vector<uint64_t> old_ids_;  // the ends that were there before
    uint64_t added_rows_ = 0;
    std::atomic<bool> repeats_differ_{false};
};

}  // namespace

BulkCounts bulk_load(const BatchTarget& target, std::vector<WeightedEdge> edges, SelfLoop loop) {
    if (edges.empty()) return {};
    BulkLoad load(target, edges.size());
    return load.run(std::move(edges), loop);
}

BulkCounts bulk_load(const BatchTarget& target, std::vector<uint64_t> ids, const RankedEdges& edges) {
    BulkLoad load(target, ids.size() + edges.size);
    return load.run(std::move(ids), edges);
}

}  // namespace teseo::detail
