// Not part of the API: what the inline paths of Graph and Iterator read.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>

#include "teseo/detail/graph/packed_weights.hpp"

namespace teseo::detail {

/// A logical id, as it is stored.
using Rank = uint32_t;

/// A vertex's outgoing or incoming edges. In an undirected graph they are the same.
enum class Side : uint8_t { out, in };

/// Something for each Side.
template <class T>
struct BySide {
    T& operator[](Side side) noexcept { return side == Side::out ? out : in; }
    const T& operator[](Side side) const noexcept { return side == Side::out ? out : in; }

    T out;
    T in;
};

/// The neighbours of one vertex, ascending.
struct RankRun {
    const Rank* begin = nullptr;
    const Rank* end = nullptr;

    /// False if the run has not been translated; an empty run is true.
    explicit operator bool() const noexcept { return begin != nullptr; }
    size_t size() const noexcept { return static_cast<size_t>(end - begin); }
};

/// The runs of some consecutive vertices, like a small CSR. The ranks come right after it. It never changes while a
/// snapshot has it.
struct RankGroup {
    static constexpr size_t size = 256;

    const Rank* ranks() const noexcept { return reinterpret_cast<const Rank*>(this + 1); }
    size_t rows() const noexcept { return starts.back(); }

    std::array<uint32_t, size + 1> starts;
};

/// A copy of a group's weights, in step with its ranks, or null. It is one word, so that it can be atomic: the array
/// starts at a cache line, which leaves room in the address for its width.
class GroupWeights {
public:
    GroupWeights() = default;
    explicit GroupWeights(PackedWeights start) noexcept : tagged_(start.at + bytes_of(start.width)) {}

    explicit operator bool() const noexcept { return tagged_ != nullptr; }
    PackedWeights start() const noexcept {
        const size_t width = reinterpret_cast<uintptr_t>(tagged_) % 16;
        return {tagged_ - width, static_cast<Width>(width)};
    }

private:
    const std::byte* tagged_ = nullptr;
};

/// The groups of one snapshot, as far as they have been translated.
struct RankRuns {
    /// Null if it has not been translated.
    const RankGroup* group_of(uint64_t rank) const noexcept {
        // Acquire: pairs with the thread that has translated it.
        return rank < vertices ? groups[rank / RankGroup::size].load(std::memory_order_acquire) : nullptr;
    }

    RankRun find(uint64_t rank) const noexcept {
        const RankGroup* group = group_of(rank);
        if (group == nullptr) return {};
        const uint32_t* start = group->starts.data() + rank % RankGroup::size;
        return {group->ranks() + start[0], group->ranks() + start[1]};
    }

    /// Starts loading what find() reads.
    void prefetch(uint64_t rank) const noexcept {
        if (const RankGroup* group = group_of(rank)) __builtin_prefetch(&group->starts[rank % RankGroup::size]);
    }

    /// The weights that go with the translated run of `rank`. They are at null if its group has no copy of them.
    PackedWeights find_weights(uint64_t rank) const noexcept {
        // Acquire: pairs with the thread that has copied them.
        const GroupWeights copy = weights[rank / RankGroup::size].load(std::memory_order_acquire);
        if (!copy) return {};
        // Relaxed: it only tells whether the copies are worth keeping.
        if (!weights_read->load(std::memory_order_relaxed)) weights_read->store(true, std::memory_order_relaxed);
        return copy.start().after(group_of(rank)->starts[rank % RankGroup::size]);
    }

    uint64_t vertices = 0;
    const std::atomic<const RankGroup*>* groups = nullptr;
    const std::atomic<GroupWeights>* weights = nullptr;  ///< by group
    std::atomic<bool>* weights_read = nullptr;
};

inline constexpr RankRuns no_runs{};

/// The start of an OpenGraph.
struct RunSource {
    /// `no_runs`, but in an open read-only transaction that has used logical ids for a while.
    BySide<std::atomic<const RankRuns*>> runs{&no_runs, &no_runs};
};

/// For a Graph that has been moved from.
inline RunSource no_run_source;

}  // namespace teseo::detail
