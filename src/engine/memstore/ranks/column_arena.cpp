#include "engine/memstore/ranks/column_arena.hpp"

#include <algorithm>
#include <mutex>

#include "engine/base/epoch.hpp"

namespace teseo::detail {
namespace {

constexpr size_t largest_chunk = geometry::tiny ? 16'384 : 8 * Pages::huge_page;

}  // namespace

struct ColumnArena::Releaser {
    void operator()(std::byte* block) const noexcept { arena->release(block); }

    std::shared_ptr<ColumnArena> arena;
    size_t size;
};

ColumnArena::Block ColumnArena::allocate(size_t bytes, size_t expected) {
    const size_t size = round_up(bytes + 1, geometry::cache_line);  // its end is in no other block
    return {take(size, expected), Releaser{shared_from_this(), size}};
}

bool ColumnArena::can_reuse(const Block& block, size_t bytes) noexcept {
    const size_t size = std::get_deleter<Releaser>(block)->size;
    if (block.use_count() != 1 || bytes >= size || size > bytes + bytes / 8 + geometry::cache_line) return false;
    Block(block).reset();  // unlike use_count(), this acquires what those who have let go of it have released
    return true;
}

/// From the smallest free piece that will do.
std::byte* ColumnArena::take(size_t bytes, size_t expected) {
    assert_in_epoch();
    const std::scoped_lock lock(latch_);
    if (free_.empty() || free_.rbegin()->first < bytes) {
        std::list<Pages> fresh;
        const Pages& chunk = fresh.emplace_back(std::max(bytes, std::min(expected, largest_chunk)), Pages::Kind::large);
        add_free(chunk.data(), chunk.size(), chunk);
        chunks_.splice(chunks_.end(), fresh);
    }
    const auto entry = free_.lower_bound({bytes, nullptr});
    const auto [size, start] = *entry;
    Piece& piece = pieces_.find(start)->second;
    if (size != bytes) add_free(start + bytes, size - bytes, *piece.chunk);
    piece.size = bytes;
    piece.entry = free_.extract(entry);
    return start;
}

void ColumnArena::add_free(std::byte* start, size_t bytes, const Pages& chunk) {
    FreeList entry{{bytes, start}};
    pieces_.emplace(start, Piece{bytes, &chunk, {}});
    free_.merge(entry);
}

void ColumnArena::release(std::byte* block) noexcept {
    const std::scoped_lock lock(latch_);
    auto piece = pieces_.find(block);
    FreeList::node_type entry = std::exchange(piece->second.entry, {});
    const auto take_if_free = [&](Pieces::iterator other) {
        return other != pieces_.end() && other->second.chunk == piece->second.chunk &&
               free_.erase({other->second.size, other->first}) != 0;
    };
    const auto absorb_next = [&] {
        piece->second.size += std::next(piece)->second.size;
        pieces_.erase(std::next(piece));
    };
    if (take_if_free(std::next(piece))) absorb_next();
    if (piece != pieces_.begin() && take_if_free(std::prev(piece))) {
        --piece;
        absorb_next();
    }
    entry.value() = {piece->second.size, piece->first};
    free_.insert(std::move(entry));
}

size_t ColumnArena::spare() const noexcept {
    const std::scoped_lock lock(latch_);
    size_t bytes = 0;
    for (const Pages& chunk : chunks_) bytes += is_unused(chunk) ? chunk.size() : 0;
    return bytes;
}

void ColumnArena::trim() noexcept {
    const std::scoped_lock lock(latch_);
    chunks_.remove_if([&](const Pages& chunk) {
        return free_.erase({chunk.size(), chunk.data()}) != 0 && pieces_.erase(chunk.data()) != 0;
    });
}

}  // namespace teseo::detail
