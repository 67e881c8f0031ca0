#pragma once

#include "memstore/layouts.hpp"
#include "memstore/stored_object.hpp"
#include "memstore/tree.hpp"
#include "teseo/detail/raw_table.hpp"

namespace teseo::detail {

using TableTree = Tree<TableLayout>;

/// A table's tree, and its upkeep.
class StoredTable final : public StoredObject {
public:
    StoredTable(uint64_t number, Label label, const TableType& type, TableTree& empty)
        : StoredObject(number, std::move(label)), type(type), tree_(empty) {}

    const TableTree& tree() const noexcept { return tree_.read(); }
    TableTree& tree_for(Writer& writer) {
        return tree_.write(TableLayout{type.boxed}, writer.worker.heap().arenas(), writer.worker.heap());
    }

    /// Needs an EpochGuard. A small table has one leaf, where the default hint leads.
    Sighting read(Key key, Viewpoint viewpoint, Hint hint = Hint{0}) const noexcept {
        const TableTree& rows = tree();
        return rows.read(rows.aim(key, key.second, hint), viewpoint);
    }

    void evacuate(Worker& worker) override;
    void check(Viewpoint viewpoint) const override;
    void measure(Statistics& statistics) const override;
    void dump(std::ostream& out) const override;

    const TableType type;

private:
    Leftover tend_store(const Round& round) override;

    LazyStore<TableTree> tree_;
};

}  // namespace teseo::detail
