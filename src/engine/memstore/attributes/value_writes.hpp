// Writes to the values of attributes. The caller holds no EpochGuard, and takes the writes back if one throws.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/memstore/attributes/columns.hpp"
#include "engine/memstore/batch/folded_batch.hpp"

namespace teseo::detail {

/// The vertices or edges whose values a batch writes: ascending, and each once, with the row that has its values.
class Bearers {
public:
    /// Takes the last row of each key, if `is_wanted(row)` holds. It uses up the order, which must last as long.
    Bearers(const BatchTarget& target, Bearer bearer, BatchOrder& order, const std::function<bool(size_t)>& is_wanted);
    /// Takes the rows that have won, of a batch that has been written.
    Bearers(const BatchTarget& target, FoldedBatch& batch);

    /// Gives them the values of their rows, which are of the column's type. Returns the keys that have lost a value.
    std::vector<Key> write(Column& column, const Words& words) const;
    /// Afterwards: throws if another transaction has removed one.
    void require_uncontested() const;

    /// Calls `visit(key, word)` for those that get a value.
    template <class Visit>
    void for_each_set(const Words& words, Visit visit) const {
        for (const Entry& entry : all_) {
            if (const auto word = words[row_of(entry)]) visit(order_.key_of(entry), word);
        }
    }

private:
    using Entry = BatchOrder::Entry;

    /// In the payload of an entry whose edge the batch has added. That has no value yet, and nobody else can remove it.
    static constexpr uint64_t new_bit = uint64_t{1} << 63U;

    static size_t row_of(const Entry& entry) noexcept { return entry.payload & ~new_bit; }
    static bool is_new(const Entry& entry) noexcept { return (entry.payload & new_bit) != 0; }

    template <class Visit>
    void for_each_group(Visit visit) const;
    void require_present() const;
    void find_slots();
    template <class PayloadOf>
    std::vector<Entry> merge_in_bulk(Column& column, const Words::Gather& words, PayloadOf payload_of) const;

    const BatchTarget& target_;
    Bearer bearer_;
    const BatchOrder& order_;
    std::span<Entry> all_;
    std::vector<Slot> slots_;  // in step with the order's ids
};

/// For vertices or edges that the writer has just removed; unless they `are_known`, some may have been missing, and the
/// ends of the others are still there. Returns the keys that had a value.
std::vector<Key> take_values_away(Writer& writer, const GraphStore& store, Column& column, std::span<const Key> keys,
                                  bool are_known);

/// For a column that was made while the writer was removing vertices or edges: throws if another transaction has given
/// one of those a value.
void require_no_orphans(const Writer& writer, const GraphStore& store, const Column& column);

}  // namespace teseo::detail
