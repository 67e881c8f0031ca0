#pragma once

#include "memstore/catalog/stored_table.hpp"
#include "transaction/view.hpp"

namespace teseo::detail {

/// The writes to a table. Each needs an EpochGuard.
class TableView final : public View {
public:
    explicit TableView(StoredTable& table) noexcept : View(table) {}

    StoredTable& table() const noexcept { return static_cast<StoredTable&>(object()); }

    /// Takes over a share of a boxed payload if the outcome is `written`. Brings `hint` up to date.
    Outcome write(Writer& writer, Key key, Expect expect, RowState after, Hint& hint) {
        TableTree& tree = table().tree_for(writer);
        const TableTree::Target target = tree.aim<Intent::write>(key, key.second, hint);
        const Written written =
            after ? tree.put(writer, target, expect, [&] { return *after; }) : tree.erase(writer, target, [] {});
        hint = written.hint;
        if (written.outcome == Outcome::written)
            state.change.entries += (after ? 1 : 0) - (written.was_present ? 1 : 0);
        return written.outcome;
    }
};

}  // namespace teseo::detail
