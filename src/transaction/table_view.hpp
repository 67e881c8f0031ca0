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
        const Outcome outcome =
            tree.write(writer, tree.aim<Intent::write>(key, key.second, hint), expect, [&] { return after; });
        if (outcome != Outcome::written) return outcome;
        const Write& write = writer.log.writes().back();
        hint = write.hint;
        state.change.entries += (after ? 1 : 0) - (write.was_present ? 1 : 0);
        return outcome;
    }
};

}  // namespace teseo::detail
