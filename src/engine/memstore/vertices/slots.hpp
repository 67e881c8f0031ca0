#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "engine/base/heap.hpp"
#include "engine/base/key.hpp"
#include "engine/base/latch.hpp"
#include "engine/base/prefetch.hpp"
#include "engine/base/racy.hpp"
#include "engine/base/scope.hpp"
#include "engine/base/shared_array.hpp"
#include "engine/mvcc/write_list.hpp"

namespace teseo::detail {

/// Hands out the slots of one graph, and knows the id in each. Thread-safe.
///
/// Once two threads have met here, each takes a few slots at a time into a *reserve* of its own.
class Slots : Immovable {
public:
    static constexpr uint64_t limit = uint64_t{1} << geometry::vertex_bits;
    /// The size of a reserve, which then fills two cache lines.
    static constexpr size_t most_reserved = geometry::tiny ? 3 : 29;

    /// Whether each slot comes with a Hint.
    enum class Hints : bool { no, yes };

    explicit Slots(Hints hints) : has_hints_(hints == Hints::yes) {}
    ~Slots();

    /// The ids of the slots that were in use when it was made, for as long as the EpochGuard lasts.
    class Ids {
    public:
        [[gnu::always_inline]] uint64_t operator()(Slot slot) const noexcept { return cell(slot).load(); }
        void prefetch(Slot slot) const noexcept { detail::prefetch(&cell(slot)); }

    private:
        friend class Slots;
        explicit Ids(const Racy<Racy<uint64_t>*>* pages) noexcept : pages_(pages) {}

        [[gnu::always_inline]] Racy<uint64_t>& cell(Slot slot) const noexcept {
            assert_in_epoch();
            const auto index = static_cast<size_t>(slot);
            return pages_[index / page_size].load()[index % page_size];
        }

        const Racy<Racy<uint64_t>*>* pages_;
    };

    Ids ids() const noexcept { return Ids(pages_.elements().data()); }
    uint64_t id_of(Slot slot) const noexcept { return ids()(slot); }

    /// In a directed graph: the way to the first segment of the vertex's incoming edges.
    Racy<Hint>& hint_of(Slot slot) const noexcept {
        const auto index = static_cast<size_t>(slot);
        return hint_pages_.elements()[index / hint_page_size].load()[index % hint_page_size];
    }

    /// Every slot in use is below this.
    size_t bound() const noexcept { return bound_.load(); }

    /// Throws if the graph has `limit` vertices.
    Slot allocate(uint64_t id, Heap& heap);

    /// Makes room for that many calls of free(). One thread at a time frees.
    void reserve_free(size_t count);
    void free(Slot slot) noexcept;

private:
    static constexpr size_t page_size = std::bit_floor(geometry::directory_bytes / sizeof(uint64_t));

    static constexpr size_t hint_page_size = std::bit_floor(geometry::directory_bytes / sizeof(Hint));

    struct alignas(geometry::cache_line) Reserve {
        Latch latch;  // taken before that of all slots
        uint32_t size = 0;
        std::array<Slot, most_reserved> slots{};
    };
    using Reserves = std::array<Reserve, geometry::tiny ? 2 : 64>;

    /// Nothing if all are in use or in reserves. It needs the latch.
    std::optional<Slot> take(Heap& heap);
    std::optional<Slot> take_alone(Heap& heap);
    std::optional<Slot> take_reserved(Reserves& reserves, Heap& heap);

    const bool has_hints_;
    std::atomic<Reserves*> reserves_{nullptr};
    SharedArray<Racy<uint64_t>*> pages_;
    SharedArray<Racy<Hint>*> hint_pages_;
    alignas(geometry::cache_line) Latch latch_;
    std::atomic<size_t> bound_{0};
    std::vector<Slot> free_;
};

}  // namespace teseo::detail
