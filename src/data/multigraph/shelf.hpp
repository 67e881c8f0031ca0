// The blocks of a multigraph, as the values of one table. So they need nothing of their own for transactions, the log
// or readers. A block's key has its level, its first time, and an id. Writers that add blocks never write the same key.
//
// A new block of few rows lies on a level for its size, until there are enough there to merge. Any other lies on a
// level for the length of its span of time, and so a search knows on each level how far to look back. Late rows make
// long spans. Where too many blocks of one level overlap, they are merged and cut into shorter ones.
//
// Whoever adds rows does that merging on the side, and leaves it if it would conflict.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "data/multigraph/row_block.hpp"
#include "teseo/layer.hpp"

namespace teseo {

template <>
struct Codec<detail::RowBlock::Pointer> {
    using Pointer = detail::RowBlock::Pointer;

    static constexpr std::string_view name = "rows of a multigraph";

    static std::string encode(const Pointer& block) { return std::string(block->bytes()); }
    static Pointer decode(std::string_view bytes) { return std::make_shared<const detail::RowBlock>(bytes); }
    static size_t memory_of(const Pointer& block) noexcept { return block->memory(); }
};

}  // namespace teseo

namespace teseo::detail {

/// What Transaction::listing() calls a multigraph.
inline constexpr std::string_view multigraph_kind = "multigraph";

bool is_multigraph(const Transaction& transaction, std::string_view name);

struct ShelvedBlock {
    TableKey key;
    RowBlock::Pointer block;
};

class Shelf {
public:
    static void create(layer::Space& space) { space.create_table<RowBlock::Pointer>(""); }

    explicit Shelf(layer::Space space) : space_(std::move(space)), table_(space_.table<RowBlock::Pointer>("")) {}

    uint64_t count_rows() const;
    /// Those whose spans meet this one, by key.
    std::vector<ShelvedBlock> blocks_in(TimeSpan span) const;

    // These may leave a part of their writes behind if they throw.

    /// For sorted rows.
    void add(const RowList& rows);
    /// `rows` ascend.
    void remove(const ShelvedBlock& shelved, std::span<const RowPlace> rows);

    /// The blocks that other transactions have added, committed or not, and this one does not see. It has each row that
    /// was added before the call. Throws a TransactionConflict where it cannot tell.
    std::vector<RowBlock::Pointer> unseen_blocks() const;

private:
    using Level = unsigned;

    void put(Level level, RowBlock::Pointer block);
    void place(Level level, RowBlock::Pointer block);
    std::vector<ShelvedBlock> crowd_around(Level level, const RowBlock& block) const;
    bool try_to_erase(std::span<const ShelvedBlock> blocks);

    layer::Space space_;
    Table<RowBlock::Pointer> table_;
};

}  // namespace teseo::detail
