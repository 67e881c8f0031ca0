#include "data/multigraph/shelf.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <iterator>
#include <utility>

#include "engine/api/deriving.hpp"
#include "teseo/changes.hpp"

namespace teseo::detail {
namespace {

using Level = unsigned;
using Blocks = Table<RowBlock::Pointer>;

// A key has 6 bits of level, 64 of time and 58 of id. The levels for spans come after those for sizes, and on the nth
// of them a span is shorter than 4 to the power of n. All this is stored.
constexpr unsigned id_bits = 58;
constexpr Level size_levels = 3;
constexpr Level levels = size_levels + 33;

/// The blocks of each level for sizes have fewer rows than this.
constexpr auto size_limits = geometry::tiny ? std::array<size_t, size_levels>{3, 9, RowBlock::most_rows / 2}
                                            : std::array<size_t, size_levels>{16, 256, RowBlock::most_rows / 2};
constexpr size_t most_small_blocks = geometry::tiny ? 3 : 16;
/// How many blocks of a level may start in one stretch of its length. Four can without any overlap.
constexpr size_t most_overlapping = geometry::tiny ? 6 : 12;

/// The same order, without a sign.
uint64_t unsigned_time(int64_t time) noexcept {
    return static_cast<uint64_t>(time) ^ uint64_t { 1 } << 63U;
}

TableKey key_at(Level level, uint64_t time, uint64_t id = 0) noexcept {
    return {uint64_t{level} << id_bits | time >> (64 - id_bits), time << id_bits | id};
}
TableKey key_after(Level level, uint64_t time) noexcept {
    return time != max_word ? key_at(level, time + 1) : key_at(level + 1, 0);
}
Level level_of(TableKey key) noexcept { return static_cast<Level>(key.first >> id_bits); }

/// No block of the level has a longer span.
uint64_t longest_span(Level level) noexcept {
    return level < size_levels || level + 1 >= levels ? max_word : (uint64_t{1} << 2 * (level - size_levels)) - 1;
}

Level level_for_span(const RowBlock& block) noexcept {
    const uint64_t length = unsigned_time(block.span().last) - unsigned_time(block.span().first);
    return size_levels + (static_cast<Level>(std::bit_width(length)) + 1) / 2;
}

Level level_for_new(const RowBlock& block) noexcept {
    const auto level = static_cast<Level>(std::ranges::upper_bound(size_limits, block.size()) - size_limits.begin());
    return level < size_levels ? level : level_for_span(block);
}

std::vector<RowBlock::Pointer> repack(std::span<const BlockRows> parts) {
    std::vector<Attribute> attributes;
    for (const BlockRows& part : parts) {
        for (Attribute& attribute : part.block->attributes()) {
            if (std::ranges::count(attributes, attribute) == 0) attributes.push_back(std::move(attribute));
        }
    }
    return RowBlock::pack(gather(parts, attributes));
}

[[noreturn]] void refuse_contested(const std::string& name, const char* deed) {
    throw TransactionConflict("another transaction " + std::string(deed) + " of the multigraph '" + name + "'");
}

}  // namespace

bool is_multigraph(const Transaction& transaction, std::string_view name) try {
    return layer::Space(transaction, multigraph_kind, name).contains("");
} catch (const LogicalError&) {
    static_cast<void>(transaction.contains(name));  // throws again if the transaction has ended
    return false;
}

uint64_t Shelf::count_rows() const {
    uint64_t rows = 0;
    table_.scan([&](TableKey, const RowBlock::Pointer& block) { rows += block->size(); });
    return rows;
}

std::vector<ShelvedBlock> Shelf::blocks_in(TimeSpan span) const {
    std::vector<ShelvedBlock> found;
    const uint64_t first = unsigned_time(span.first);
    for (Level level = 0; level < levels && !span.empty();) {
        const TableKey end = key_after(level, unsigned_time(span.last));
        Level next = levels;  // the scan runs on to the next key, so that empty levels cost nothing
        table_.scan(key_at(level, first - std::min(first, longest_span(level))), key_at(levels, 0),
                    [&](TableKey key, const RowBlock::Pointer& block) {
                        if (key >= end) {
                            next = std::max(level + 1, level_of(key));
                            return false;
                        }
                        if (block->span().last >= span.first) found.push_back({key, block});
                        return true;
                    });
        level = next;
    }
    return found;
}

void Shelf::add(const RowList& rows) {
    const Bookkeeping upkeep(space_.transaction());
    for (const RowBlock::Pointer& block : RowBlock::pack(rows, threads_of(space_.transaction())))
        place(level_for_new(*block), block);
}

void Shelf::put(Level level, RowBlock::Pointer block) {
    const TableKey key = key_at(level, unsigned_time(block->span().first), layer::new_id(space_.transaction()));
    table_.put(key, std::move(block));
}

/// It ends, since each merge leaves fewer blocks on the levels for sizes, or goes on only with shorter spans.
void Shelf::place(Level level, RowBlock::Pointer block) {
    const std::vector<ShelvedBlock> crowd = crowd_around(level, *block);
    if (crowd.empty() || !try_to_erase(crowd)) {
        put(level, std::move(block));
        return;
    }
    std::vector<BlockRows> parts;
    parts.reserve(crowd.size() + 1);
    for (const ShelvedBlock& other : crowd) parts.push_back({other.block.get(), other.block->rows_in({})});
    parts.push_back({block.get(), block->rows_in({})});
    for (const RowBlock::Pointer& merged : repack(parts)) {
        const Level next = level < size_levels ? level_for_new(*merged) : level_for_span(*merged);
        level < size_levels || next < level ? place(next, merged) : put(next, merged);
    }
}

/// The blocks that a new one is to be merged with, if any.
std::vector<ShelvedBlock> Shelf::crowd_around(Level level, const RowBlock& block) const {
    if (level == size_levels) return {};  // all their rows have one time, so no merge could part them
    const auto is_crowd = [&](size_t blocks, size_t rows) {
        if (level > size_levels) return blocks >= most_overlapping;
        return blocks + 1 >= most_small_blocks || (blocks != 0 && rows + block.size() >= RowBlock::most_rows / 4 * 3);
    };
    const uint64_t time = unsigned_time(block.span().first);
    const TableKey from = key_at(level, time & ~longest_span(level));
    const TableKey to = key_after(level, time | longest_span(level));
    // Counted first, since that writes no cache line that other threads use.
    size_t blocks = 0;
    size_t rows = 0;
    table_.scan(from, to, [&](TableKey, const RowBlock::Pointer& other) {
        ++blocks;
        rows += other->size();
    });
    std::vector<ShelvedBlock> crowd;
    if (!is_crowd(blocks, rows)) return crowd;
    rows = 0;
    table_.scan(from, to, [&](TableKey key, const RowBlock::Pointer& other) {
        if (!layer::first_contested(table_, key, key)) rows += crowd.emplace_back(key, other).block->size();
    });
    if (!is_crowd(crowd.size(), rows)) crowd.clear();
    return crowd;
}

bool Shelf::try_to_erase(std::span<const ShelvedBlock> blocks) try {
    layer::atomically(space_.transaction(), [&] {
        for (const ShelvedBlock& shelved : blocks) table_.erase(shelved.key);
    });
    return true;
} catch (const TransactionConflict&) {
    return false;
}

/// What is left of a large block stays among the large ones, and so out of the way of those who add rows.
void Shelf::remove(const ShelvedBlock& shelved, std::span<const RowPlace> rows) {
    if (!try_to_erase({&shelved, 1})) refuse_contested(space_.name(), "has removed or merged rows of the same block");
    const RowBlock& block = *shelved.block;
    // A quarter, so that a steady stream through a window does not spend its time on checkpoints.
    Access::raw(table_).count_litter(block.bytes().size() * rows.size() / block.size() / 4);
    if (rows.size() == block.size()) return;
    BlockRows rest{&block, {}};
    std::ranges::set_difference(block.rows_in({}), rows, std::back_inserter(rest.rows));
    const Level level = level_of(shelved.key);
    for (const RowBlock::Pointer& smaller : repack({&rest, 1}))
        put(level < size_levels ? level : level_for_span(*smaller), smaller);
}

/// A block that was added before `newest` began is either seen by that, or contested for it. And since that can write,
/// the key stays contested even if the block goes again.
std::vector<RowBlock::Pointer> Shelf::unseen_blocks() const {
    const Transaction newest = layer::start_beside(space_.transaction());
    const auto table_in = [&](const Transaction& transaction) -> std::optional<Blocks> {
        const layer::Space space(transaction, multigraph_kind, space_.name());
        if (!is_multigraph(transaction, space.name())) return std::nullopt;
        const Blocks table = space.table<RowBlock::Pointer>("");
        return Access::raw(table).is_same_as(Access::raw(table_)) ? std::optional(table) : std::nullopt;
    };
    std::vector<RowBlock::Pointer> unseen;
    const std::optional<Blocks> before = table_in(layer::snapshot_of(space_.transaction()));
    if (!before) return unseen;  // this transaction has created it
    const Blocks now = table_in(layer::snapshot_of(newest)).value();
    for (const TableKey key : changed_keys(*before, now))
        now.visit(key, [&](const RowBlock::Pointer& block) { unseen.push_back(block); });
    for (const auto& [key, box] : Access::raw(table_).contested_boxes()) {
        if (box) {
            unseen.push_back(with_value<RowBlock::Pointer>(box->payload(), std::identity()));
        } else if (!now.contains(key) && layer::first_contested(table_in(newest).value(), key, key)) {
            // Its rows have moved to another block, perhaps behind the back of this pass.
            refuse_contested(space_.name(), "may be adding rows at the same vertices");
        }
    }
    return unseen;
}

}  // namespace teseo::detail
