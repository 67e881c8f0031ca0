// Not part of the API: what the inline paths of Graph and Iterator read.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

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

/// Where each vertex's run starts, like the offsets of a CSR. Groups of vertices are translated in any order, so each
/// group has one more entry, for the end of its last run.
struct RankRuns {
    static constexpr size_t group_size = 256;
    static constexpr size_t bound_index(uint64_t rank) noexcept { return rank + rank / group_size; }

    RankRun find(uint64_t rank) const noexcept {
        if (rank >= vertices) return {};
        const std::atomic<const Rank*>* bound = bounds + bound_index(rank);
        // Acquire: pairs with the translating thread, which stores the start after the run and its end.
        const Rank* begin = bound[0].load(std::memory_order_acquire);
        return {begin, bound[1].load(std::memory_order_relaxed)};
    }

    /// Starts loading what find() reads.
    void prefetch(uint64_t rank) const noexcept {
        if (rank < vertices) __builtin_prefetch(bounds + bound_index(rank));
    }

    /// The bits of the weights that go with the run of `rank`, or null if its group has no copy of them.
    const uint64_t* find_weights(uint64_t rank, RankRun run) const noexcept {
        // Acquire: pairs with the thread that has copied them.
        const uint64_t* column = weights[rank / group_size].load(std::memory_order_acquire);
        return column != nullptr ? column + (run.begin - ranks) : nullptr;
    }

    uint64_t vertices = 0;
    const std::atomic<const Rank*>* bounds = nullptr;
    const Rank* ranks = nullptr;                            ///< where all runs lie
    const std::atomic<const uint64_t*>* weights = nullptr;  ///< by group: an array in step with `ranks`
};

inline constexpr RankRuns no_runs{};

/// The start of a GraphView.
struct RunSource {
    /// `no_runs`, but in an open read-only transaction that has used logical ids for a while.
    BySide<std::atomic<const RankRuns*>> runs{&no_runs, &no_runs};
};

/// For a Graph that has been moved from.
inline RunSource no_run_source;

}  // namespace teseo::detail
