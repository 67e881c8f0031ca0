#include "engine/memstore/catalog/stored_table.hpp"

#include <ostream>
#include <vector>

#include "engine/base/fork.hpp"
#include "engine/base/invariant.hpp"
#include "engine/memstore/batch/bulk_write.hpp"
#include "engine/memstore/tree/tree_inspection.hpp"

namespace teseo::detail {

namespace {

/// A tree with the arrivals, as of the origin of time. It takes over their boxes unless it throws.
std::unique_ptr<TableTree> build_tree(Arrivals<uint64_t>& rows, bool boxed, Worker& worker) {
    const std::scoped_lock lock(worker.latch());
    Heap& heap = worker.heap();
    auto tree = std::make_unique<TableTree>(TableLayout{boxed}, heap.arenas(), heap);
    WriteList& list = worker.start_write_list();
    Writer writer{{Timestamp::origin, list.stamp()}, list, worker};
    try {
        BulkWrite<TableLayout>& bulk = BulkWrite<TableLayout>::begin(*tree, writer);
        rows.id = bulk.new_arrivals().id;
        rows.stamp = Stamp(Timestamp::origin);
        bulk.merge(rows, worker, [](size_t) {});
    } catch (...) {
        worker.finish_rolled_back(list);
        // Rows of the origin may have lost their versions already, and then would take their boxes with them.
        const EpochGuard guard;
        tree->for_each_locked(KeyRange::all(), Hint::none, [](Segment<uint64_t>& segment) {
            for (size_t row = 0; row < segment.rows(); ++row) segment.set_state(row, std::nullopt);
        });
        throw;
    }
    const EpochGuard guard;
    Pruning pruning(worker.horizon(), heap);
    list.prune(Revisit::all, pruning);
    list.finish(heap);
    return tree;
}

/// Makes writes, in a tree that no other thread can reach yet, as if they had been committed at a time that has passed.
void write_as_of(Timestamp time, std::span<const LaterRows::Write> writes, const TableType& type, TableTree& tree,
                 Worker& worker) {
    std::vector<uint64_t> payloads(writes.size());
    std::vector<Box::Owner> boxes(writes.size());
    for (size_t i = 0; i < writes.size(); ++i) {
        if (!*writes[i].value) continue;
        payloads[i] = type.decode(**writes[i].value);
        if (type.boxed) boxes[i].reset(&Box::of(payloads[i]));
    }

    const std::scoped_lock lock(worker.latch());
    const EpochGuard guard;
    WriteList& list = worker.start_write_list();
    Writer writer{{time, list.stamp()}, list, worker};
    try {
        for (size_t i = 0; i < writes.size(); ++i) {
            const TableTree::Target target = tree.aim(writes[i].key, writes[i].key.second, Hint::none);
            *writes[i].value ? tree.put(writer, target, Expect::anything, [&] { return payloads[i]; })
                             : tree.erase(writer, target, [] {});
            [[maybe_unused]] const Box* stored = boxes[i].release();
        }
    } catch (...) {
        worker.finish_rolled_back(list);
        throw;
    }
    list.commit_time().backdate(time);
    Journal::Recorder().record(list, list.commit_time().get());
    Pruning pruning(worker.horizon(), worker.heap());
    list.prune(Revisit::all, pruning);
    list.finish(worker.heap());
}

}  // namespace

std::shared_ptr<const EncodedRows> StoredTable::base() const {
    const GuardedLock lock(encoded_latch_);
    return encoded_;
}

std::optional<std::string> StoredTable::dormant_type() const {
    const std::shared_ptr<const EncodedRows> rows = base();
    return rows ? std::optional(rows->type_name) : std::nullopt;
}

std::shared_ptr<const EncodedRows> StoredTable::encoded(Timestamp time) const {
    const GuardedLock lock(encoded_latch_);
    return later_.empty() ? encoded_ : later_.over(*encoded_, time);
}

std::optional<StoredRows> StoredTable::encoded_writes(Timestamp from, Timestamp to) const {
    const GuardedLock lock(encoded_latch_);
    return encoded_ ? std::optional(later_.written(*encoded_, from, to)) : std::nullopt;
}

bool StoredTable::write_dormant(Key key, Timestamp time, std::optional<std::string_view> value,
                                const Horizon& horizon) {
    const GuardedLock lock(encoded_latch_);
    later_.fold_into(encoded_, horizon);
    return later_.write(*encoded_, key, time, value, horizon);
}

void StoredTable::take_back_dormant(Timestamp time) noexcept {
    const GuardedLock lock(encoded_latch_);
    later_.take_back(time);
}

void StoredTable::restore(std::shared_ptr<const EncodedRows> rows, Worker& worker) {
    CensusHistory::record(census.prepare(worker.thread(), {}), Timestamp::origin,
                          {.entries = static_cast<int64_t>(rows->size())});
    value_bytes_.store(rows->value_bytes());
    const GuardedLock lock(encoded_latch_);
    encoded_ = std::move(rows);
}

void StoredTable::wake(const TableType& type, Worker& worker) {
    const std::scoped_lock one_at_a_time(waking_);
    const std::shared_ptr<const EncodedRows> stored = base();
    if (!stored) return;
    Arrivals<uint64_t> rows{};
    rows.resize(stored->size());
    std::vector<Box::Owner> boxes(type.boxed ? stored->size() : 0);
    for (size_t i = 0; i < stored->size(); ++i) {
        rows.firsts[i] = stored->key(i).first;
        rows.codes[i] = stored->key(i).second;
        rows.payloads[i] = type.decode(stored->value(i));
        if (type.boxed) boxes[i].reset(&Box::of(rows.payloads[i]));
    }
    if (stored->size() != 0 || !later_.empty()) {
        std::unique_ptr<TableTree> tree = build_tree(rows, type.boxed, worker);
        for (Box::Owner& box : boxes) {
            [[maybe_unused]] const Box* kept = box.release();
        }
        for (const auto& [time, writes] : later_.by_time()) write_as_of(time, writes, type, *tree, worker);
        tree_.adopt(std::move(tree));
        touch();
    }
    type_ = type;
    dormant_.store(false);
    const GuardedLock lock(encoded_latch_);
    encoded_.reset();
    later_ = {};
}

Leftover StoredTable::tend_store(const Round& round) {
    TableTree* tree = tree_.own();
    return tree != nullptr ? TreeCare<TableLayout>::tend(*tree, round) : Leftover{};
}

void StoredTable::evacuate(Worker& worker) {
    if (TableTree* tree = tree_.own()) TreeCare<TableLayout>::evacuate(*tree, worker);
}

void StoredTable::check(Viewpoint viewpoint) const {
    const std::shared_ptr<const EncodedRows> stored = encoded(viewpoint.time);
    const int64_t rows =
        stored ? static_cast<int64_t>(stored->size())
               : TreeInspection<TableLayout>::check(tree(), viewpoint, [](uint64_t, uint64_t, uint64_t) {});
    verify(rows == census.at(viewpoint.time).entries, "a table's size is the number of its rows");
}

void StoredTable::measure(Statistics& statistics) const {
    statistics.memory_bytes += sizeof(*this);
    if (const std::shared_ptr<const EncodedRows> stored = base()) statistics.memory_bytes += stored->bytes();
    const TableTree* tree = tree_.own();
    if (tree == nullptr) return;
    TreeInspection<TableLayout>::measure(*tree, statistics);
    if (is_dormant() || type_.memory_of == nullptr) return;
    const EpochGuard guard;
    tree->for_each_locked(KeyRange::all(), Hint::none, [&](const Segment<uint64_t>& segment) {
        for (size_t row = 0; row < segment.rows(); ++row)
            statistics.memory_bytes += segment.is_absent(row) ? 0 : type_.memory_of(segment.payload(row));
    });
}

uint64_t StoredTable::stored_bytes() const noexcept {
    return static_cast<uint64_t>(census.at(Timestamp::never).entries) * small_value_bytes / 2 + value_bytes_.load();
}

uint64_t StoredTable::replaced_bytes(Timestamp older, Timestamp newer) const noexcept {
    const uint64_t rows = replaced_entries(tree().journal(), older, newer);
    const auto newest = static_cast<uint64_t>(census.at(Timestamp::never).entries);
    return rows == 0 ? 0 : rows * (small_value_bytes / 2 + value_bytes_.load() / (newest + rows));
}

void StoredTable::dump(std::ostream& out) const {
    out << "table, with " << census.at(Timestamp::never).entries << " rows committed\n";
    if (const TableTree* tree = tree_.own()) TreeInspection<TableLayout>::dump(*tree, out);
}

}  // namespace teseo::detail
