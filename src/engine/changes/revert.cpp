// Bringing a graph or table back to an older snapshot, by ordinary writes to the rows that have changed since.
#include <algorithm>
#include <bit>

#include "engine/memstore/tree/changes.hpp"
#include "engine/transaction/transaction_state.hpp"
#include "teseo/layer.hpp"

namespace teseo {

using namespace detail;

namespace {

/// Calls `action(writer, the older viewpoint, whether that has the name)` as one write, with no EpochGuard.
template <class Action>
void write_from(TransactionState& transaction, OpenObject& opened, bool writable, const Transaction& older,
                Action action) {
    TransactionState& source = Access::handle<Graph>(older).transaction();
    if (&source.engine() != &transaction.engine()) throw LogicalError("the older snapshot is of another database");
    Snapshot snapshot;  // another thread may end `older`
    source.share_snapshot(snapshot);
    const Viewpoint then{snapshot.time()};
    transaction.write_at_length(opened, writable, [&](Edit& writer) {
        if (writer.viewpoint.time < then.time)
            throw LogicalError("the snapshot to revert to is newer than the transaction's");
        const Label& label = opened.object().label;
        const StoredObject* named = [&] {
            const EpochGuard guard;
            return transaction.engine().catalog().find(then, label.name, label.part);
        }();
        if (named != nullptr && named != &opened.object()) {
            throw LogicalError("'" + label.name + "' has been dropped and created anew since the older snapshot");
        }
        transaction.note(opened, [](Reads& reads) { reads.note_everything(); });
        action(writer, then, named != nullptr);
    });
}

/// The writes to one graph. Each step gives a batch.
class GraphReversal {
public:
    GraphReversal(OpenGraph& opened, Edit& writer, Viewpoint then) noexcept
        : opened_(opened), writer_(writer), then_(then) {}

    void run() {
        withdraw_attributes();
        std::vector<WeightedEdge> added;
        std::vector<uint64_t> gone;
        find_vertices(added, gone);
        revert_edges(added);
        for (const uint64_t id : gone) {
            const EpochGuard guard;
            opened_.remove_vertex(writer_, id);
        }
        if (!added.empty()) opened_.insert_edges(writer_, unheard_, std::move(added), SelfLoop::its_vertex);
        for (const Column* column : opened_.graph().columns_at(then_)) revert_values(*column);
    }

private:
    template <class Layout, class Read>
    std::vector<Key> differing_keys(const Tree<Layout>& tree, Read read) const {
        const EpochGuard guard;
        return keys_changed_since(tree, then_.time, writer_,
                                  [&](Key key) { return read(key, then_) != read(key, writer_.viewpoint); });
    }

    void withdraw_attributes() {
        const std::vector<Column*> wanted = opened_.graph().columns_at(then_);
        for (Column* column : opened_.graph().columns_at(writer_.viewpoint)) {
            if (std::ranges::count(wanted, column) == 0) opened_.withdraw(writer_, unheard_, *column);
        }
    }

    /// Those to add are given as self-loops.
    void find_vertices(std::vector<WeightedEdge>& added, std::vector<uint64_t>& gone) const {
        const auto has = [&](Key vertex, Viewpoint viewpoint) {
            const EpochGuard guard;
            return opened_.has(viewpoint, Bearer::vertex, vertex);
        };
        for (const Key vertex : differing_keys(opened_.store().vertices(), has)) {
            if (has(vertex, then_) == has(vertex, writer_.viewpoint)) continue;
            has(vertex, then_) ? added.push_back({vertex.second, vertex.second, 0}) : gone.push_back(vertex.second);
        }
    }

    /// All but those that it appends to `added`.
    void revert_edges(std::vector<WeightedEdge>& added) {
        const GraphStore& store = opened_.store();
        const std::vector<Key> edges = differing_keys(store.edges(Side::out), [&](Key edge, Viewpoint viewpoint) {
            const std::optional<double> weight = store.weight(viewpoint, edge.first, edge.second);
            return weight ? RowState(std::bit_cast<uint64_t>(*weight)) : std::nullopt;
        });
        const auto weights_for = [&](Viewpoint viewpoint) {
            const EpochGuard guard;
            return store.weights(viewpoint, edges);
        };
        const std::vector<RowState> wanted = weights_for(then_);
        const std::vector<RowState> current = weights_for(writer_.viewpoint);
        std::vector<EdgeEnds> removed;
        for (size_t at = 0; at < edges.size(); ++at) {
            const auto [source, destination] = edges[at];
            if (wanted[at] == current[at]) continue;
            if (!wanted[at]) {
                removed.emplace_back(source, destination);
            } else if (!current[at]) {
                added.push_back({source, destination, as_weight(*wanted[at])});
            } else {
                const EpochGuard guard;
                opened_.set_weight(writer_, source, destination, as_weight(*wanted[at]));
            }
        }
        if (!removed.empty()) opened_.remove_edges(writer_, unheard_, std::move(removed));
    }

    void revert_values(const Column& column) {
        const std::vector<Key> keys =
            differing_keys(column.rows(), [&](Key key, Viewpoint viewpoint) { return column.read(key, viewpoint); });
        if (keys.empty() && std::ranges::count(opened_.graph().columns_at(writer_.viewpoint), &column) != 0) return;
        const AttributeColumn wanted = column.read(keys, then_);
        opened_.write_values(writer_, unheard_, column.bearer, keys, {&wanted, 1}, OpenGraph::Source::files);
    }

    OpenGraph& opened_;
    Edit& writer_;
    const Viewpoint then_;
    Meter unheard_{nullptr, nullptr};
};

}  // namespace

void layer::revert(Graph& graph, const Transaction& older) {
    OpenGraph& opened = OpenGraph::of(Access::opened(graph));
    write_from(Access::handle(graph).transaction(), opened, Access::is_writable(graph), older,
               [&](Edit& writer, Viewpoint then, bool) { GraphReversal(opened, writer, then).run(); });
}

void detail::revert_table(RawTable& table, const Transaction& older) {
    TransactionState& transaction = Access::handle(table).transaction();
    transaction.require_writable();
    OpenTable& opened = *Access::opened(table);
    struct Change {
        TableKey key;
        RowState wanted;
        Box::Owner share;
    };
    // Found first and written afterwards, since writing may call a Codec.
    std::vector<Change> changes;
    bool is_new = false;
    atomically(Access::handle(table), [&] {
        write_from(
            transaction, opened, Access::is_writable(table), older, [&](Edit& writer, Viewpoint then, bool is_there) {
                is_new = !is_there;
                if (is_new) return;
                const EpochGuard guard;
                const std::vector<Key> keys =
                    keys_changed_since(opened.table().tree(), then.time, writer, [&](Key key) {
                        return opened.table().read(key, then).state != opened.table().read(key, writer.viewpoint).state;
                    });
                changes.reserve(keys.size());
                for (const Key key : keys) {
                    const RowState wanted = opened.table().read(key, then).state;
                    Box* box = wanted && opened.table().type().boxed ? &Box::of(*wanted) : nullptr;
                    if (box != nullptr) box->acquire();
                    changes.push_back({{key.first, key.second}, wanted, Box::Owner(box)});
                }
            });
        // Rows from the files may count as older than their table, so its versions would not tell.
        if (is_new) {
            table.erase_range({0, 0}, {max_word, max_word});
            table.erase({max_word, max_word});
        }
        for (Change& change : changes) {
            change.wanted ? table.put(change.key, *change.wanted) : void(table.erase(change.key));
            [[maybe_unused]] const Box* stored = change.share.release();
        }
    });
}

}  // namespace teseo
