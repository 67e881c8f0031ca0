#pragma once

#include <cstddef>
#include <cstdint>

#include "base/geometry.hpp"

namespace teseo::detail {

/// Starts loading `lines` cache lines, from the one that has `memory`.
template <size_t lines = 1>
[[gnu::always_inline]] inline void prefetch(const void* memory) noexcept {
    __builtin_prefetch(memory);
    if constexpr (lines > 1) prefetch<lines - 1>(static_cast<const std::byte*>(memory) + geometry::cache_line);
}

/// Starts loading every cache line of [memory, memory + bytes), so that their misses overlap.
[[gnu::always_inline]] inline void prefetch(const void* memory, size_t bytes) noexcept {
    const auto* at = static_cast<const std::byte*>(memory);
    const auto* end = at + bytes;
    for (at -= reinterpret_cast<uintptr_t>(at) % geometry::cache_line; at < end; at += geometry::cache_line) {
        __builtin_prefetch(at);
        asm volatile("");  // GCC takes a loop of prefetches alone for dead code
    }
}

}  // namespace teseo::detail
