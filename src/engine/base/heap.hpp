#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <new>
#include <utility>

#include "engine/base/block_pool.hpp"
#include "engine/base/dead_boxes.hpp"
#include "engine/base/epoch.hpp"
#include "engine/base/geometry.hpp"
#include "engine/base/sanitizers.hpp"
#include "engine/base/scope.hpp"

namespace teseo::detail {

class Heap;

/// The base of all that optimistic readers may hold. The link is built in, so that retiring cannot fail.
class Retirable {
public:
    using Dispose = void (*)(Retirable&, Heap&) noexcept;

    explicit Retirable(Dispose dispose) noexcept : dispose_(dispose) {}

    /// Frees the object now. Only for one that no other thread can reach.
    void dispose(Heap& heap) noexcept { dispose_(*this, heap); }

private:
    friend class Heap;

    Retirable* next_retired_ = nullptr;
    Dispose dispose_;
};

/// The arenas of one database. Segments have their own, since only they can be moved to empty a chunk.
struct Arenas {
    BlockPool segments{geometry::segment_bytes};
    BlockPool directories{geometry::directory_bytes};
    BlockPool traces{geometry::trace_bytes};
};

/// One thread's way to memory: it keeps freed memory at hand, so that a steady stream of writes reaches no allocator,
/// and holds retired objects until their epoch has passed. One thread at a time.
class Heap : Immovable {
public:
    explicit Heap(Arenas& arenas) noexcept : arenas_(arenas) {}
    /// No reader may be left.
    ~Heap();

    static constexpr size_t smallest = 64;

    Arenas& arenas() const noexcept { return arenas_; }

    /// `bytes` is a power of two, and at least `smallest`.
    void* allocate(size_t bytes) {
        may_run_out();
        if (bytes > largest_kept || shelf(bytes).top == nullptr) return ::operator new(bytes);
        Shelf& from = shelf(bytes);
        --from.count;
        return std::exchange(from.top, from.top->next);
    }

    void release(void* memory, size_t bytes) noexcept {
        if (address_sanitizer || bytes > largest_kept || shelf(bytes).count == shelf_capacity) {
            ::operator delete(memory);
            return;
        }
        Shelf& to = shelf(bytes);
        ++to.count;
        to.top = new (memory) Spare{to.top};
    }

    void* allocate_segment();
    void release_segment(void* block) noexcept;
    void* allocate_directory() {
        may_run_out();
        return arenas_.directories.allocate();
    }
    void* allocate_traces() {
        may_run_out();
        return arenas_.traces.allocate();
    }

    /// Frees `object`, which has been unlinked, once no reader can hold it.
    void retire(Retirable& object) noexcept { object.next_retired_ = std::exchange(retired_, &object); }
    /// Frees the retired objects whose epoch has passed. It takes two calls, outside any EpochGuard, to free all.
    void reclaim() noexcept;
    /// Whether the last calls have found the same guard still there. Its thread has then most likely lost its core,
    /// unless this goes on for so long that it must be busy.
    bool is_held_up() const noexcept { return refusals_ >= 2 && refusals_ < 64; }
    bool has_retired() const noexcept { return retired_ != nullptr || waiting_ != nullptr; }

    /// The values that this thread has let go of, for whoever next leaves its latches.
    DeadBoxes& dead_boxes() noexcept { return dead_boxes_; }

    /// Gives back the memory that is kept at hand.
    void trim() noexcept;

private:
    struct Spare {
        Spare* next;
    };
    struct Shelf {
        Spare* top = nullptr;
        size_t count = 0;
    };

    static constexpr size_t largest_kept = 1024;
    static constexpr size_t shelf_capacity = 4 * geometry::prune_batch;

    /// A test that makes `operator new` fail must also reach the allocations that are served from memory at hand.
    static void may_run_out() {
        if constexpr (geometry::tiny) ::operator delete(::operator new(1));
    }

    Shelf& shelf(size_t bytes) noexcept { return shelves_[static_cast<size_t>(std::countr_zero(bytes / smallest))]; }
    void dispose_all(Retirable*& list) noexcept;
    void keep_segments(size_t count) noexcept;

    Arenas& arenas_;
    std::array<Shelf, std::bit_width(largest_kept / smallest)> shelves_;
    std::array<void*, 64> segments_{};
    size_t segment_count_ = 0;
    Retirable* retired_ = nullptr;  // retired since the last end of an epoch that this heap caused
    Retirable* waiting_ = nullptr;  // retired before `waiting_for_` ended
    Epoch waiting_for_ = Epoch::none;
    uint64_t refusals_ = 0;
    DeadBoxes dead_boxes_;
};

}  // namespace teseo::detail
