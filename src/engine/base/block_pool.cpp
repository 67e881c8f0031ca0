#include "engine/base/block_pool.hpp"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <new>
#include <utility>
#include <vector>

#include "engine/base/fork.hpp"
#include "engine/base/pages.hpp"
#include "engine/base/sanitizers.hpp"

namespace teseo::detail {

/// Lives in the first block of its chunk.
struct BlockPool::Chunk {
    struct FreeBlock {
        FreeBlock* next;
    };

    BlockPool* pool;
    Chunk* next;
    Chunk* next_with_room = nullptr;
    FreeBlock* free = nullptr;
    size_t carved = 0;  // the blocks after these were never handed out
    size_t used = 0;
    std::atomic<bool> draining{false};

    static Chunk& of(const void* block) noexcept {
        auto* address = static_cast<std::byte*>(const_cast<void*>(block));
        return *reinterpret_cast<Chunk*>(address - reinterpret_cast<uintptr_t>(block) % Pages::huge_page);
    }

    bool full() const noexcept { return used == pool->blocks_per_chunk_; }

    void* take() noexcept {
        ++used;
        if (free == nullptr) return memory() + ++carved * pool->block_bytes_;
        unpoison(free, pool->block_bytes_);
        return std::exchange(free, free->next);
    }

    void give(void* block) noexcept {
        --used;
        free = new (block) FreeBlock{free};
        poison(block, pool->block_bytes_);
    }

    std::byte* memory() noexcept { return reinterpret_cast<std::byte*>(this); }
};

BlockPool::BlockPool(size_t block_bytes) noexcept
    : block_bytes_(block_bytes), blocks_per_chunk_(Pages::huge_page / block_bytes - 1) {}

void BlockPool::add_chunk() {
    chunks_ = new (supply_.take()) Chunk{.pool = this, .next = chunks_};
    if (++chunk_count_ == 1) small_chunk_ = chunks_;
    offer(*chunks_);
}

void BlockPool::offer(Chunk& chunk) noexcept { chunk.next_with_room = std::exchange(with_room_, &chunk); }

size_t BlockPool::allocate(std::span<void*> blocks) {
    const GuardedLock lock(latch_);
    if (with_room_ == nullptr) add_chunk();
    size_t count = 0;
    while (count < blocks.size() && with_room_ != nullptr) {
        blocks[count++] = with_room_->take();
        if (with_room_->full()) with_room_ = with_room_->next_with_room;
    }
    used_ += count;
    return count;
}

void* BlockPool::allocate() {
    void* block = nullptr;
    allocate({&block, 1});
    return block;
}

void BlockPool::release(std::span<void* const> blocks) noexcept {
    if (blocks.empty()) return;
    BlockPool& pool = *Chunk::of(blocks.front()).pool;
    const GuardedLock lock(pool.latch_);
    pool.used_ -= blocks.size();
    for (void* block : blocks) {
        Chunk& chunk = Chunk::of(block);
        if (chunk.full() && !chunk.draining) pool.offer(chunk);
        chunk.give(block);
    }
}

bool BlockPool::begin_drain(double tolerated) {
    const GuardedLock lock(latch_);
    // With room for the blocks that threads keep at hand while they move the others.
    const size_t kept = (used_ + blocks_per_chunk_ / 4) / blocks_per_chunk_ + 1;
    if (static_cast<double>(kept) >= static_cast<double>(chunk_count_) * (1 - tolerated)) return false;

    std::vector<Chunk*> chunks;
    for (Chunk* chunk = chunks_; chunk != nullptr; chunk = chunk->next) chunks.push_back(chunk);
    std::ranges::sort(chunks, std::ranges::greater{}, &Chunk::used);
    with_room_ = nullptr;
    for (size_t i = chunks.size(); i-- > 0;) {
        chunks[i]->draining = i >= kept;
        if (i < kept && !chunks[i]->full()) offer(*chunks[i]);
    }
    return true;
}

bool BlockPool::is_draining(const void* block) noexcept { return Chunk::of(block).draining; }

void BlockPool::end_drain() noexcept {
    Chunk* empty = nullptr;
    {
        const GuardedLock lock(latch_);
        with_room_ = nullptr;
        for (Chunk** link = &chunks_; *link != nullptr;) {
            Chunk& chunk = **link;
            if (chunk.used == 0) {
                *link = std::exchange(chunk.next, empty);
                empty = &chunk;
                --chunk_count_;
                if (&chunk == small_chunk_) small_chunk_ = nullptr;
                continue;
            }
            chunk.draining = false;
            if (!chunk.full()) offer(chunk);
            link = &chunk.next;
        }
    }
    while (empty != nullptr) supply_.give_back(std::exchange(empty, empty->next)->memory());
}

size_t BlockPool::resident_bytes() const noexcept {
    const GuardedLock lock(latch_);
    if (small_chunk_ == nullptr) return chunk_count_ * Pages::huge_page;
    return (chunk_count_ - 1) * Pages::huge_page + (small_chunk_->carved + 1) * block_bytes_;
}

}  // namespace teseo::detail
