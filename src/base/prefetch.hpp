#pragma once

#include <cstddef>
#include <cstdint>

#include "base/geometry.hpp"

namespace teseo::detail {

enum class Intent { read, write };

/// Starts loading every cache line of [memory, memory + bytes), so that their misses overlap.
template <Intent intent = Intent::read>
[[gnu::always_inline]] inline void prefetch(const void* memory, size_t bytes = 1) noexcept {
    const auto* at = static_cast<const std::byte*>(memory);
    const auto* end = at + bytes;
    for (at -= reinterpret_cast<uintptr_t>(at) % geometry::cache_line; at < end; at += geometry::cache_line) {
        __builtin_prefetch(at, intent == Intent::write ? 1 : 0);
        asm volatile("");  // GCC takes a loop of prefetches alone for dead code
    }
}

}  // namespace teseo::detail
