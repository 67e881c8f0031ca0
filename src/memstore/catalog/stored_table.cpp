#include "memstore/catalog/stored_table.hpp"

#include <ostream>
#include <vector>

#include "base/fork.hpp"
#include "base/invariant.hpp"
#include "memstore/batch/bulk_write.hpp"
#include "memstore/tree/tree_inspection.hpp"

namespace teseo::detail {

namespace {

/// A tree with the arrivals, as of the origin of time. It takes over their boxes unless it throws.
std::unique_ptr<TableTree> build_tree(Arrivals<uint64_t>& rows, bool boxed, Worker& worker) {
    const std::scoped_lock lock(worker.latch());
    Heap& heap = worker.heap();
    auto tree = std::make_unique<TableTree>(TableLayout{boxed}, heap.arenas(), heap);
    WriteLog& log = worker.start_log();
    Writer writer{{Timestamp::origin, log.stamp()}, log, worker};
    try {
        BulkWrite<TableLayout>& bulk = BulkWrite<TableLayout>::begin(*tree, writer);
        rows.id = bulk.new_arrivals().id;
        rows.stamp = Stamp(Timestamp::origin);
        bulk.merge(rows, worker, [](size_t) {});
    } catch (...) {
        worker.finish_rolled_back(log);
        // Rows of the origin may have lost their versions already, and then would take their boxes with them.
        const EpochGuard guard;
        tree->for_each_locked(KeyRange::all(), Hint::none, [](Segment<uint64_t>& segment) {
            for (size_t row = 0; row < segment.rows(); ++row) segment.set_state(row, std::nullopt);
        });
        throw;
    }
    const EpochGuard guard;
    Pruning pruning(worker.horizon(), heap);
    log.prune(pruning);
    log.finish(heap);
    return tree;
}

}  // namespace

std::shared_ptr<const EncodedRows> StoredTable::encoded() const {
    const GuardedLock lock(encoded_latch_);
    return encoded_;
}

void StoredTable::restore(std::shared_ptr<const EncodedRows> rows, Worker& worker) {
    CensusLog::record(census.prepare(worker.thread(), {}), Timestamp::origin,
                      {.entries = static_cast<int64_t>(rows->size())});
    const GuardedLock lock(encoded_latch_);
    encoded_ = std::move(rows);
}

void StoredTable::wake(const TableType& type, Worker& worker) {
    const std::scoped_lock one_at_a_time(waking_);
    const std::shared_ptr<const EncodedRows> stored = encoded();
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
    if (stored->size() != 0) tree_.adopt(build_tree(rows, type.boxed, worker));
    for (Box::Owner& box : boxes) {
        [[maybe_unused]] const Box* kept = box.release();
    }
    type_ = type;
    dormant_.store(false);
    const GuardedLock lock(encoded_latch_);
    encoded_.reset();
}

Leftover StoredTable::tend_store(const Round& round) {
    TableTree* tree = tree_.own();
    return tree != nullptr ? TreeCare<TableLayout>::tend(*tree, round) : Leftover{};
}

void StoredTable::evacuate(Worker& worker) {
    if (TableTree* tree = tree_.own()) TreeCare<TableLayout>::evacuate(*tree, worker);
}

void StoredTable::check(Viewpoint viewpoint) const {
    const std::shared_ptr<const EncodedRows> stored = encoded();
    const int64_t rows =
        stored ? static_cast<int64_t>(stored->size())
               : TreeInspection<TableLayout>::check(tree(), viewpoint, [](uint64_t, uint64_t, uint64_t) {});
    verify(rows == census.at(viewpoint.time).entries, "a table's size is the number of its rows");
}

void StoredTable::measure(Statistics& statistics) const {
    statistics.memory_bytes += sizeof(*this);
    if (const std::shared_ptr<const EncodedRows> stored = encoded()) statistics.memory_bytes += stored->bytes();
    if (const TableTree* tree = tree_.own()) TreeInspection<TableLayout>::measure(*tree, statistics);
}

void StoredTable::dump(std::ostream& out) const {
    out << "table, with " << census.at(Timestamp::never).entries << " rows committed\n";
    if (const TableTree* tree = tree_.own()) TreeInspection<TableLayout>::dump(*tree, out);
}

}  // namespace teseo::detail
