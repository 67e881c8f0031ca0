#include "teseo/changes.hpp"

#include <algorithm>

#include "engine/changes/changed_values.hpp"
#include "engine/memstore/graph/graph_changes.hpp"
#include "engine/memstore/tree/changes.hpp"
#include "engine/transaction/snapshots.hpp"

namespace teseo {

using namespace detail;

namespace {

/// Keeps two snapshots open, whatever other threads do to their transactions.
class SnapshotPair {
public:
    SnapshotPair(const Handle& from, const StoredObject* shown, const Handle& to, const StoredObject* also)
        : timeline_(from.transaction().engine().timeline()) {
        require_snapshot(from);
        require_snapshot(to);
        require_same(from, shown, to, also);
        from.transaction().share_snapshot(from_);
        to.transaction().share_snapshot(to_);
    }

    Viewpoint from() const noexcept { return {from_.time()}; }
    Viewpoint to() const noexcept { return {to_.time()}; }

    /// Ascending. Needs an EpochGuard.
    template <class Layout>
    std::vector<NetChange> changes_in(const Tree<Layout>& tree) const {
        return sorted_changes(tree, from_.time(), to_.time(), timeline_);
    }
    GraphChanges changes_in(const GraphStore& store) const {
        return graph_changes(store, from_.time(), to_.time(), timeline_);
    }

private:
    const Timeline& timeline_;
    Snapshot from_;
    Snapshot to_;
};

}  // namespace

GraphChanges changes(const Graph& from, const Graph& to) {
    require_snapshot(Access::handle(from));  // one that has been moved from has opened nothing
    require_snapshot(Access::handle(to));
    const StoredGraph& graph = OpenGraph::of(Access::opened(from)).graph();
    const SnapshotPair pair(Access::handle(from), &graph, Access::handle(to),
                            &OpenGraph::of(Access::opened(to)).graph());
    return pair.changes_in(graph.store());
}

std::vector<Key> detail::keys_of_changed_values(const Graph& from, const Graph& to, Bearer bearer,
                                                std::string_view name) {
    require_snapshot(Access::handle(from));
    require_snapshot(Access::handle(to));
    const StoredGraph& graph = OpenGraph::of(Access::opened(from)).graph();
    const SnapshotPair pair(Access::handle(from), &graph, Access::handle(to),
                            &OpenGraph::of(Access::opened(to)).graph());
    std::vector<Key> keys;
    if (graph.columns() == nullptr) return keys;
    graph.columns()->for_each([&](const Column& column) {
        if (column.bearer != bearer || column.attribute.name != name) return;
        const EpochGuard guard;
        for (const NetChange& change : pair.changes_in(column.rows())) keys.push_back(change.key);
    });
    return keys;
}

std::vector<TableKey> RawTable::keys_changed_in(const RawTable& other, bool (*equal)(uint64_t, uint64_t)) const {
    const SnapshotPair pair(handle_, table_, other.handle_, other.table_);
    const std::vector<NetChange> changes = [&] {
        const EpochGuard guard;
        return pair.changes_in(table_->tree());
    }();
    const auto payload_in = [&](Viewpoint viewpoint, Key key) {
        const EpochGuard guard;
        return *table_->read(key, viewpoint).state;
    };
    std::vector<TableKey> keys;
    for (const auto [key, was_present, is_present] : changes) {
        if (was_present && is_present) {
            const uint64_t before = payload_in(pair.from(), key);
            const uint64_t after = payload_in(pair.to(), key);
            if (before == after || equal(before, after)) continue;  // the snapshots keep both boxes
        }
        keys.push_back({key.first, key.second});
    }
    return keys;
}

}  // namespace teseo
