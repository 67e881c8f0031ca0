#pragma once

#include <atomic>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/base/values.hpp"
#include "engine/memstore/attributes/text_codes.hpp"
#include "engine/memstore/graph/graph_store.hpp"
#include "engine/memstore/tree/tree_care.hpp"

namespace teseo::detail {

/// The values of one attribute in all their versions: a tree like that of the graph's edges, with one row for each
/// value. It spells the second half of a key by the graph's slots. A value is stored as a weight would be, so small
/// numbers and the codes of a few texts take a byte or two. Thread-safe.
class Column : Immovable {
    /// A key that has a row, or is being given one, is of vertices that are in the table.
    struct SlotOf {
        const VertexTable* table;
        Slot operator()(uint64_t id) const noexcept { return table->find(id)->slot(); }
    };

public:
    using Rows = ListingTree<EdgeLayout, SlotOf>;

    Column(uint64_t number, Bearer bearer, Attribute attribute, const GraphStore& graph, Heap& heap);

    Rows& rows() noexcept { return rows_; }
    const Rows& rows() const noexcept { return rows_; }
    TextCodes& texts() noexcept { return texts_; }

    /// What a row has for a word, where that of a text is its code.
    uint64_t payload_of(uint64_t word) const noexcept;

    /// Turns payloads that an open snapshot sees into the words of a list of values.
    class Reader {
    public:
        Reader(const Column& column, Words& words) noexcept : column_(column), words_(words) {}

        uint64_t word_of(uint64_t payload) {
            if (column_.attribute.type == AttributeType::real) return payload;
            if (column_.attribute.type != AttributeType::text) return column_.word_in(payload);
            // Nearly all codes are small, and so are stored as the doubles that are equal to them.
            const auto code = std::bit_cast<double>(payload);
            if (code >= 1 && code < known_bound_) [[likely]] {
                if (const uint64_t known = known_[static_cast<uint32_t>(code)]; known != 0) return known - 1;
            }
            return word_of_text(column_.word_in(payload));
        }

    private:
        uint64_t word_of_text(uint64_t code);

        const Column& column_;
        Words& words_;
        std::vector<uint64_t> known_;  // for each low code, its word plus one, or 0
        double known_bound_ = 0;       // their number
    };

    /// Needs an EpochGuard. The vertices of the key need not be there.
    RowState read(Key key, Viewpoint viewpoint) const noexcept;
    /// The same for many, with no EpochGuard. `bearers` is about how many vertices or edges the graph has.
    AttributeColumn read(std::span<const Key> keys, Viewpoint viewpoint, uint64_t bearers = UINT64_MAX) const;
    /// Appends those of the next few keys of a scan, ascending.
    void read_on(ScanPosition& position, Viewpoint viewpoint, KeyedValues& values) const;

    /// Each may have left a text without a value.
    void count_writes(size_t writes) noexcept {
        if (attribute.type == AttributeType::text && writes != 0) writes_since_sweep_ += writes;
    }
    /// For maintenance.
    Leftover tend(const Round& round);

    const uint64_t number;  ///< in its graph
    const Bearer bearer;
    const Attribute attribute;
    Column* older = nullptr;                  ///< in its graph's list
    std::atomic<bool> ever_withdrawn{false};  ///< a transaction has tried, so a writer has to look

private:
    uint64_t word_in(uint64_t payload) const noexcept;
    bool is_sweep_due(const Leftover& leftover, Timestamp oldest_writer) const noexcept;
    void free_texts(Worker& worker);

    const VertexTable& table_;
    Rows rows_;
    TextCodes texts_;
    std::atomic<size_t> writes_since_sweep_{0};
    size_t texts_until_sweep_ = 0;
    size_t rows_at_sweep_ = 0;
    Timestamp swept_until_ = Timestamp::never;  // unless the last sweep had to spare texts that were asked for since
};

}  // namespace teseo::detail
