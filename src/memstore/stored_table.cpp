#include "memstore/stored_table.hpp"

#include <ostream>

#include "base/invariant.hpp"
#include "memstore/tree_inspection.hpp"

namespace teseo::detail {

Leftover StoredTable::tend_store(const Round& round) {
    TableTree* tree = tree_.own();
    return tree != nullptr ? TreeCare<TableLayout>::tend(*tree, round) : Leftover{};
}

void StoredTable::evacuate(Worker& worker) {
    if (TableTree* tree = tree_.own()) TreeCare<TableLayout>::evacuate(*tree, worker);
}

void StoredTable::check(Viewpoint viewpoint) const {
    const int64_t rows = TreeInspection<TableLayout>::check(tree(), viewpoint, [](uint64_t, uint64_t, uint64_t) {});
    verify(rows == census.at(viewpoint.time).entries, "a table's size is the number of its rows");
}

void StoredTable::measure(Statistics& statistics) const {
    statistics.memory_bytes += sizeof(*this);
    if (const TableTree* tree = tree_.own()) TreeInspection<TableLayout>::measure(*tree, statistics);
}

void StoredTable::dump(std::ostream& out) const {
    out << "table, with " << census.at(Timestamp::never).entries << " rows committed\n";
    if (const TableTree* tree = tree_.own()) TreeInspection<TableLayout>::dump(*tree, out);
}

}  // namespace teseo::detail
