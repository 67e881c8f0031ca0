#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "engine/base/pipeline.hpp"
#include "engine/memstore/graph/graph_store.hpp"

namespace teseo::detail {

/// The way to the two rows of one edge, and the writes to them. All within one EpochGuard.
///
/// An update costs its chain of cache misses: vertex table, leaf, segment header, rows. So it is cut into steps, each
/// of which starts loading what the next reads, for both ends at once. A single update takes its steps in a row, and a
/// batch interleaves those of many.
class EdgeAccess {
public:
    /// What the rows will be needed for.
    enum class Purpose { inserting, changing, reweighting };

    /// The first step. `edge` is (source, destination).
    void begin(const GraphStore& store, Key edge) noexcept {
        ends_[0].probe = store.table().begin_find(edge.first);
        ends_[1].probe = store.table().begin_find(edge.second);
    }

    /// The second step. The others need both ends to exist().
    void find_ends(const GraphStore& store) noexcept {
        ends_[0].find(store, Side::out);
        ends_[1].find(store, Side::in);
    }
    bool exist() const noexcept { return ends_[0].vertex != nullptr && ends_[1].vertex != nullptr; }

    void load_leaves() const noexcept {
        for (const End& end : ends_) end.tree->directory().prefetch(end.hint->load());
    }

    /// After the steps for `changing`, where it is not known yet what will be written.
    void load_for_any_write() const noexcept {
        for (const End& end : ends_) {
            end.prefetch_weight();
            end.segment().prefetch_append();
        }
    }

    // For a read, these come after load_leaves() instead.

    /// Either row will do. That of the smaller vertex takes less searching.
    const Segment<Slot>& find_either_segment() noexcept {
        searched_ = ends_[1].spread() < ends_[0].spread() ? Write::backward : Write::forward;
        ends_[searched_].aim(ends_[1 - searched_]);
        return either_segment();
    }
    const Segment<Slot>& either_segment() const noexcept { return ends_[searched_].segment(); }
    /// Optional, once the segment's head is there.
    void load_either_run() noexcept {
        ends_[searched_].prefetch_search();
        either_segment().versions().marks().prefetch_overflow(true);
    }
    /// Optional, once the run is there.
    void load_either_weight() const noexcept { ends_[searched_].prefetch_weight(); }

    template <Wanted wanted>
    Sighting read(Viewpoint viewpoint) const noexcept {
        const End& end = ends_[searched_];
        return end.tree->read<wanted>(end.target, viewpoint);
    }

    Key key() const noexcept { return {ends_[0].probe.id, ends_[1].probe.id}; }

    bool are_settled() const noexcept {
        return exist() && ends_[0].vertex->is_settled() && ends_[1].vertex->is_settled();
    }
    bool are_seen(const GraphStore& store, Viewpoint viewpoint) const noexcept {
        return store.if_seen(viewpoint, ends_[0].vertex) != nullptr &&
               store.if_seen(viewpoint, ends_[1].vertex) != nullptr;
    }
    /// Throws unless the viewpoint sees both ends, and their latest writes.
    void require_uncontested_ends(const GraphStore& store, Viewpoint viewpoint) const {
        if (are_settled()) [[likely]]
            return;
        for (const End& end : ends_) store.require_uncontested(viewpoint, end.vertex, end.probe.id);
    }

    // After a conflict, and if they throw, these may have written one row. The caller takes it back through the list.

    /// The ends must have been found uncontested.
    Outcome insert(GraphStore& store, Writer& writer, double weight) const {
        const Outcome outcome = write_rows(store, writer, searched_, [&](const End& end, bool second) {
            return end.tree->put(writer, end.target, second ? Expect::absent_if_clean : Expect::absent,
                                 [&] { return std::bit_cast<uint64_t>(weight); });
        });
        // A remover of either end that began after the first look may have passed these segments already.
        require_uncontested_ends(store, writer.viewpoint);
        return outcome;
    }

    Outcome remove(GraphStore& store, Writer& writer) const {
        return write_rows(store, writer, first_to_change(store),
                          [&](const End& end, bool) { return end.tree->erase(writer, end.target, [] {}); });
    }

    Outcome set_weight(GraphStore& store, Writer& writer, double weight) const {
        return write_rows(store, writer, first_to_change(store), [&](const End& end, bool) {
            return end.tree->put(writer, end.target, Expect::present, [&] { return std::bit_cast<uint64_t>(weight); });
        });
    }

    void undo(const Write& write, Heap& heap) const noexcept {
        for (const Write::Row row : {Write::forward, Write::backward}) {
            if (write.has(row)) ends_[row].tree->undo(ends_[row].target, write.is_first(), write.own_before(), heap);
        }
    }

    /// Takes the steps after the second, for one edge. It calls `meanwhile()` during the longest wait.
    template <Purpose purpose, class Meanwhile>
    void approach(Meanwhile meanwhile) noexcept {
        take_steps<purpose>([&](auto step) { step(*this); },
                            [&](auto step, auto last) {
                                step(*this);
                                meanwhile();
                                last(*this);
                            });
    }

    /// Calls `finish(index, access)` in order, for the edges `edge_at(index)`, once the steps are taken as far as the
    /// ends exist. Needs an EpochGuard.
    template <Purpose purpose, class EdgeAt, class Finish>
    static void interleave(const GraphStore& store, size_t count, EdgeAt edge_at, Finish finish) {
        with_ends(store, count, edge_at, [&](size_t begin, std::span<EdgeAccess> group, auto each) {
            const auto by_place = [&](auto step) {
                return [group, step](size_t at) {
                    if (group[at].exist()) step(group[at]);
                };
            };
            take_steps<purpose>(each, [&](auto step, auto last) {
                const auto write = [&](size_t at) { finish(begin + at, group[at]); };
                if constexpr (purpose == Purpose::reweighting) {
                    staggered<3>(group.size(), by_place(step), by_place(last),
                                 by_place([](EdgeAccess& access) { access.load_weights(); }), write);
                } else {
                    staggered<3>(group.size(), by_place(step), by_place(last), write);
                }
            });
        });
    }

    /// Takes the first two steps for a few edges at a time, and calls `go_on(index of the first, group, each)`. There,
    /// `each(step)` takes a step for those of the group whose ends exist.
    template <class EdgeAt, class GoOn>
    static void with_ends(const GraphStore& store, size_t count, EdgeAt edge_at, GoOn go_on) {
        in_groups<EdgeAccess>(count, [&](size_t begin, std::span<EdgeAccess> group) {
            for (size_t at = 0; at < group.size(); ++at) group[at].begin(store, edge_at(begin + at));
            for (EdgeAccess& access : group) access.find_ends(store);
            go_on(begin, group, [group](auto step) {
                for (EdgeAccess& access : group) {
                    if (access.exist()) step(access);
                }
            });
        });
    }

private:
    /// One end, and the way to its row.
    struct End {
        VertexTable::Probe probe;
        const Vertex* vertex;  // null if it is missing
        EdgeTree* tree;
        Racy<Hint>* hint;
        EdgeTree::Target target;

        const Segment<Slot>& segment() const noexcept { return EdgeTree::segment_at(target.place); }
        unsigned spread() const noexcept { return tree->directory().spread(hint->load(), probe.id); }

        void find(const GraphStore& store, Side side) noexcept {
            vertex = probe.finish();
            if (vertex == nullptr) return;
            tree = store.edges_[side];
            hint = &store.hint_of(*vertex, side);
        }

        [[gnu::always_inline]] void aim(const End& other) noexcept {
            const Key key{probe.id, other.probe.id};
            target = {key, other.vertex->slot(), tree->directory().guess_in_run(key, *hint), EdgeTree::unknown_run};
        }

        void prefetch_search() noexcept {
            target.run = segment().rows_near(target.key);
            segment().prefetch_codes(target.run);
            segment().prefetch_tail_codes();
            segment().versions().traces().prefetch_bit(target.run.begin, Trace::went);
        }

        void prefetch_weight() const noexcept {
            const size_t row = segment().find(probe.id, target.code, target.run);
            if (row != Segment<Slot>::no_row) prefetch(segment().payload_at(row));
        }
    };

    /// The order of a write's steps, once its ends are found. The last two load further lines of pages that are known
    /// by then, so other work can go between them.
    template <Purpose purpose, class Each, class LastTwo>
    static void take_steps(Each each, LastTwo last_two) {
        each([](EdgeAccess& access) { access.load_leaves(); });
        each([](EdgeAccess& access) {
            access.ends_[0].aim(access.ends_[1]);
            access.ends_[1].aim(access.ends_[0]);
        });
        each([](EdgeAccess& access) {
            for (const End& end : access.ends_) end.segment().template prefetch_pages<Intent::write>();
            order_prefetches();
        });
        last_two(
            [](EdgeAccess& access) {
                for (const End& end : access.ends_) end.segment().template prefetch_head<Intent::write>();
            },
            [](EdgeAccess& access) { access.find_rows<purpose>(); });
    }

    template <Purpose purpose>
    void find_rows() noexcept {
        if constexpr (purpose != Purpose::inserting) {
            for (End& end : ends_) {
                end.prefetch_search();
                const Marks& marks = end.segment().versions().marks();
                marks.prefetch_overflow(marks.first_addition() < end.target.run.end);
            }
        } else {
            // The two rows come and go together, so one search is enough: where the runs are short.
            searched_ = ends_[1].segment().runs() > ends_[0].segment().runs() ? Write::backward : Write::forward;
            ends_[searched_].prefetch_search();
            for (const End& end : ends_) {
                end.segment().prefetch_append();
                end.segment().versions().marks().prefetch_overflow(false);
                end.segment().versions().traces().prefetch_bit(end.segment().rows(), Trace::came);
            }
            // Beside an old snapshot the other row has to be looked for too, as it may still have a version.
            End& other = ends_[1 - searched_];
            const Versions& versions = other.segment().versions();
            if (versions.traces().may_have_gone_rows() || versions.marks().size() > Marks::in_line) [[unlikely]]
                other.prefetch_search();
        }
    }

    void load_weights() const noexcept {
        for (const End& end : ends_) {
            end.prefetch_weight();
            end.segment().versions().prefetch_undos();
        }
    }

    /// Always the same row, so that of two transactions after one edge, one gets both rows.
    Write::Row first_to_change(const GraphStore& store) const noexcept {
        return !store.is_directed() && ends_[1].probe.id < ends_[0].probe.id ? Write::backward : Write::forward;
    }

    /// Calls `write(end, whether it is the second)` for both rows, and lists them.
    template <class WriteRow>
    Outcome write_rows(GraphStore& store, Writer& writer, Write::Row row, WriteRow write) const {
        writer.writes.reserve(writer.worker.heap());
        const Written one = write(ends_[row], false);
        if (one.outcome != Outcome::written) return one.outcome;
        Write& listed = writer.writes.push({store, key(), row, one});
        row = row == Write::forward ? Write::backward : Write::forward;
        const Written other = write(ends_[row], true);
        if (other.outcome != Outcome::written) return Outcome::conflict;
        if (!listed.join(row, other)) [[unlikely]]
            writer.writes.push({store, key(), row, other});
        return Outcome::written;
    }

    std::array<End, 2> ends_;  // by Write::Row
    Write::Row searched_;
};

}  // namespace teseo::detail
