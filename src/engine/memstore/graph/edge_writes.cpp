// GraphStore's writes to single edges, and what becomes of them in a rollback and after a commit.
#include <array>

#include "engine/base/geometry.hpp"
#include "engine/base/pipeline.hpp"
#include "engine/memstore/graph/edge_access.hpp"
#include "engine/memstore/graph/graph_store.hpp"
#include "engine/memstore/refusals.hpp"

namespace teseo::detail {
namespace {

using enum EdgeAccess::Purpose;

/// Takes all steps towards a new edge. Throws if the ends do not allow one.
void approach_new(EdgeAccess& access, const GraphStore& store, Writer& writer, uint64_t source, uint64_t destination) {
    if (source == destination) refuse::self_loop(source);
    access.begin(store, {source, destination});
    access.find_ends(store);
    access.require_uncontested_ends(store, writer.viewpoint);
    access.approach<inserting>([&] { writer.worker.prune_meanwhile(); });
}

/// The same for an edge that should be there.
void approach_old(EdgeAccess& access, const GraphStore& store, Writer& writer, uint64_t source, uint64_t destination) {
    access.begin(store, {source, destination});
    access.find_ends(store);
    if (!access.exist() || source == destination) refuse::missing_edge(source, destination);
    access.approach<changing>([&] { writer.worker.prune_meanwhile(); });
}

void require_changed(Outcome outcome, uint64_t source, uint64_t destination) {
    if (outcome == Outcome::conflict) refuse::contested_edge(source, destination);
    if (outcome == Outcome::unexpected) refuse::missing_edge(source, destination);
}

Key key_of(const Write& write, Write::Row row) noexcept {
    return row == Write::forward ? write.key() : write.key().swapped();
}

}  // namespace

TESEO_FLATTEN bool GraphStore::try_insert_edge(Writer& writer, uint64_t source, uint64_t destination, double weight) {
    EdgeAccess access;
    approach_new(access, *this, writer, source, destination);
    const Outcome outcome = access.insert(*this, writer, weight);
    if (outcome == Outcome::conflict) refuse::contested_edge(source, destination);
    return outcome == Outcome::written;
}

TESEO_FLATTEN void GraphStore::remove_edge(Writer& writer, uint64_t source, uint64_t destination) {
    EdgeAccess access;
    approach_old(access, *this, writer, source, destination);
    require_changed(access.remove(*this, writer), source, destination);
}

TESEO_FLATTEN void GraphStore::set_weight(Writer& writer, uint64_t source, uint64_t destination, double weight) {
    EdgeAccess access;
    approach_old(access, *this, writer, source, destination);
    require_changed(access.set_weight(*this, writer, weight), source, destination);
}

/// The ends are still in the vertex table: the transaction sees them, or has removed them itself.
void GraphStore::undo(std::span<const Write> writes, Heap& heap) noexcept {
    const auto write_at = [&](size_t index) -> const Write& { return writes[writes.size() - 1 - index]; };
    EdgeAccess::interleave<changing>(
        *this, writes.size(), [&](size_t index) { return write_at(index).key(); },
        [&](size_t index, const EdgeAccess& access) { access.undo(write_at(index), heap); });
}

TESEO_FLATTEN void GraphStore::prune(std::span<const Write> writes, Pruning& pruning) noexcept {
    if (writes.size() > 1) {
        prune_many(writes, pruning);
        return;
    }
    // The segments of a short transaction are still in the cache, and mostly where they were.
    const Write& write = writes.front();
    const auto visit = [&](Write::Row row, EdgeTree& tree) {
        if (!write.has(row)) return;
        const Place place{tree.directory().peek(write.hint(row), 0), write.hint(row)};
        const Key key = key_of(write, row);
        tree.prune(key, place.segment != nullptr ? place : tree.directory().find_again(key, place.hint), pruning);
    };
    if (!write.is_first()) return;
    visit(Write::forward, *edges_.out);
    visit(Write::backward, *edges_.in);
}

[[gnu::noinline]] TESEO_FLATTEN void GraphStore::prune_many(std::span<const Write> writes, Pruning& pruning) noexcept {
    using Places = std::array<Place, 2>;
    in_groups<Places>(writes.size(), [&](size_t begin, std::span<Places> group) {
        const auto each = [&](auto step) {
            for (size_t at = 0; at < group.size(); ++at) {
                const Write& write = writes[begin + at];
                if (!write.is_first()) continue;
                if (write.has(Write::forward)) step(*edges_.out, write, Write::forward, group[at][0]);
                if (write.has(Write::backward)) step(*edges_.in, write, Write::backward, group[at][1]);
            }
        };
        each([](EdgeTree& tree, const Write& write, Write::Row row, Place&) {
            tree.directory().prefetch(write.hint(row));
        });
        each([](EdgeTree& tree, const Write& write, Write::Row row, Place& place) {
            place = tree.directory().guess(key_of(write, row), write.hint(row));
        });
        each([](EdgeTree&, const Write&, Write::Row, Place& place) { place.segment->prefetch_versions(); });
        each([](EdgeTree&, const Write&, Write::Row, Place& place) {
            place.segment->versions().marks().prefetch_overflow(false);
            place.segment->versions().prefetch_undos();
        });
        each([&](EdgeTree& tree, const Write& write, Write::Row row, Place& place) {
            tree.prune(key_of(write, row), place, pruning);
        });
    });
}

}  // namespace teseo::detail
