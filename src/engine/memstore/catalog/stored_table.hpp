#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string>

#include "engine/base/guest.hpp"
#include "engine/memstore/catalog/encoded_rows.hpp"
#include "engine/memstore/catalog/later_rows.hpp"
#include "engine/memstore/catalog/stored_object.hpp"
#include "engine/memstore/tree/layouts.hpp"
#include "engine/memstore/tree/listing_tree.hpp"
#include "teseo/detail/table/raw_table.hpp"

namespace teseo::detail {

using TableTree = ListingTree<TableLayout>;

/// A table's tree, and its upkeep.
///
/// One that has come from disk is *dormant* until it is first opened, which tells its type. No transaction can have
/// written to it by then, and what versions the files give it are kept as LaterRows.
class StoredTable final : public StoredObject {
public:
    /// Dormant if `type` names no type.
    StoredTable(uint64_t number, Label label, const TableType& type, TableTree& empty)
        : StoredObject(number, std::move(label)), type_(type), tree_(empty), dormant_(type.type == nullptr) {}

    /// Unless it is dormant.
    const TableType& type() const noexcept { return type_; }
    bool is_dormant() const noexcept { return dormant_.load(); }
    /// Nothing unless it is dormant: the name of its type, and the rows that a snapshot sees.
    std::optional<std::string> dormant_type() const;
    std::shared_ptr<const EncodedRows> encoded(Timestamp time) const;
    /// The same for LaterRows::written().
    std::optional<StoredRows> encoded_writes(Timestamp from, Timestamp to) const;
    /// Before any other transaction can find it.
    void restore(std::shared_ptr<const EncodedRows> rows, Worker& worker);
    /// As those of LaterRows, for a dormant table that cannot wake meanwhile.
    bool write_dormant(Key key, Timestamp time, std::optional<std::string_view> value, const Horizon& horizon);
    void take_back_dormant(Timestamp time) noexcept;
    /// Decodes the rows, unless another thread has. The caller holds no latch. If it throws, the table stays dormant.
    void wake(const TableType& type, Worker& worker);

    const TableTree& tree() const noexcept { return tree_.read(); }
    TableTree& tree_for(Writer& writer) {
        return tree_.write(TableLayout{type_.boxed}, writer.worker.heap().arenas(), writer.worker.heap());
    }

    /// Needs an EpochGuard. A small table has one leaf, where the default hint leads.
    Sighting read(Key key, Viewpoint viewpoint, Hint hint = Hint{0}) const noexcept {
        const TableTree& rows = tree();
        return rows.read(rows.aim(key, key.second, hint), viewpoint);
    }

    /// For stored_bytes(). Small values are left out, so that their writers share no count.
    void count_stored_value(size_t bytes) noexcept {
        if (bytes > small_value_bytes) value_bytes_ += bytes;
    }

    void evacuate(Worker& worker) override;
    void check(Viewpoint viewpoint) const override;
    void measure(Statistics& statistics) const override;
    void dump(std::ostream& out) const override;
    uint64_t stored_bytes() const noexcept override;
    uint64_t replaced_bytes(Timestamp older, Timestamp newer) const noexcept override;

private:
    static constexpr size_t small_value_bytes = 32;

    std::shared_ptr<const EncodedRows> base() const;
    Leftover tend_store(const Round& round) override;

    TableType type_;
    LazyStore<TableTree> tree_;
    std::atomic<bool> dormant_;
    RestartableMutex waking_;
    mutable Latch encoded_latch_;
    std::shared_ptr<const EncodedRows> encoded_;
    LaterRows later_;  // under the same latch
    std::atomic<uint64_t> value_bytes_{0};
};

}  // namespace teseo::detail
