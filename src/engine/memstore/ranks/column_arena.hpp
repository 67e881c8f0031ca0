#pragma once

#include <cstddef>
#include <list>
#include <map>
#include <memory>
#include <set>
#include <utility>

#include "engine/base/latch.hpp"
#include "engine/base/pages.hpp"

namespace teseo::detail {

/// Blocks of any size, on huge pages, for the groups of a graph's columns. A patched group mostly gets the memory of
/// one that has just been patched, which needs no page fault and is still in the cache.
///
/// Thread-safe. Every call, and letting go of a block, needs an EpochGuard of this thread or of one that waits for it.
class ColumnArena : public std::enable_shared_from_this<ColumnArena> {
public:
    using Block = std::shared_ptr<std::byte>;

    /// Uninitialised. `expected` is about how much will be asked for in all.
    Block allocate(size_t bytes, size_t expected);
    /// Whether nobody else has the block, and it is about right for so many bytes. If so, it may be written to.
    static bool can_reuse(const Block& block, size_t bytes) noexcept;

    /// The bytes that trim() would give back.
    size_t spare() const noexcept;
    void trim() noexcept;

private:
    struct Releaser;
    using FreeList = std::set<std::pair<size_t, std::byte*>>;

    /// A block, or the free space between blocks.
    struct Piece {
        size_t size;
        const Pages* chunk;
        FreeList::node_type entry;  // empty while it is free. A block keeps its own, so that freeing cannot fail.
    };
    using Pieces = std::map<std::byte*, Piece>;

    std::byte* take(size_t bytes, size_t expected);
    void add_free(std::byte* start, size_t bytes, const Pages& chunk);
    void release(std::byte* block) noexcept;
    bool is_unused(const Pages& chunk) const noexcept { return free_.contains({chunk.size(), chunk.data()}); }

    mutable Latch latch_;
    std::list<Pages> chunks_;
    Pieces pieces_;
    FreeList free_;
};

}  // namespace teseo::detail
