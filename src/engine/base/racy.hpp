#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "engine/base/sanitizers.hpp"

namespace teseo::detail {

/// A field that is written under a latch and read without it. What a reader loads may be out of date, and several
/// loads may disagree with each other, until it has validated the latch's version.
///
/// A store releases and a load acquires. So a reader that sees any store of a writer also sees that writer's lock,
/// and fails its validation; and a pointer carries what it points to. Like a plain T, it starts uninitialised.
template <class T>
class Racy {
public:
    Racy() = default;
    explicit constexpr Racy(T value) noexcept : value_(value) {}
    Racy(const Racy&) = delete;
    Racy& operator=(const Racy&) = delete;
    ~Racy() = default;

    [[gnu::always_inline]] T load() const noexcept {
        return std::atomic_ref<T>(value_).load(std::memory_order_acquire);
    }
    [[gnu::always_inline]] void store(T value) noexcept {
        std::atomic_ref<T>(value_).store(value, std::memory_order_release);
    }

private:
    alignas(std::atomic_ref<T>::required_alignment) mutable T value_;
};

/// Loads `count` fields at once. C++ has no atomic memcpy yet (P1478), so this is a plain one, ordered by a fence as
/// the single loads are. ThreadSanitizer does not model fences and gets the single loads.
template <class T>
void load_racy(T* to, const Racy<T>* from, size_t count) noexcept {
    if constexpr (thread_sanitizer) {
        for (size_t i = 0; i < count; ++i) to[i] = from[i].load();
    } else {
        std::memcpy(to, static_cast<const void*>(from), count * sizeof(T));
        std::atomic_thread_fence(std::memory_order_acquire);
    }
}

// As Racy's own calls, for a field in a packed record, which need not be aligned. A load may then get the halves of two
// values, which its validation finds out.

template <class T>
[[gnu::always_inline]] inline T load_packed(const std::byte* from) noexcept {
    if (thread_sanitizer && reinterpret_cast<uintptr_t>(from) % sizeof(T) == 0)
        return reinterpret_cast<const Racy<T>*>(from)->load();
    std::array<std::byte, sizeof(T)> bytes;
    load_racy(bytes.data(), reinterpret_cast<const Racy<std::byte>*>(from), bytes.size());
    return std::bit_cast<T>(bytes);
}

template <class T>
[[gnu::always_inline]] inline void store_packed(std::byte* to, T value) noexcept {
    if constexpr (!thread_sanitizer) {
        std::atomic_thread_fence(std::memory_order_release);  // pairs with that of load_racy()
        std::memcpy(to, &value, sizeof(T));
    } else if (reinterpret_cast<uintptr_t>(to) % sizeof(T) == 0) {
        reinterpret_cast<Racy<T>*>(to)->store(value);
    } else {
        for (const std::byte part : std::bit_cast<std::array<std::byte, sizeof(T)>>(value))
            reinterpret_cast<Racy<std::byte>*>(to++)->store(part);
    }
}

}  // namespace teseo::detail
