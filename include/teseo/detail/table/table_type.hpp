// Not part of the API: the way between a table's T and the 64-bit payload of a row.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <new>
#include <string>
#include <string_view>
#include <type_traits>
#include <typeinfo>
#include <utility>

#include "teseo/codec.hpp"
#include "teseo/detail/base/box.hpp"

namespace teseo::detail {

/// What the engine knows of a T.
struct TableType {
    const std::type_info* type;
    bool boxed;
    // Null if it has no Codec.
    std::string (*name)() = nullptr;
    std::string (*encode)(uint64_t payload) = nullptr;
    uint64_t (*decode)(std::string_view bytes) = nullptr;  ///< with a share, if it is boxed
    /// Null unless its Codec has a memory_of(), which says what a value takes for Statistics.
    size_t (*memory_of)(uint64_t payload) = nullptr;
};

template <class T, class = void>
inline constexpr bool codec_measures = false;
template <class T>
inline constexpr bool codec_measures<T, std::void_t<decltype(&Codec<T>::memory_of)>> = true;

template <class T>
inline constexpr bool is_boxed = !std::is_trivially_copyable_v<T> || sizeof(T) > sizeof(uint64_t);

/// May move from `value`. The caller gets the one share of a box.
template <class T>
uint64_t make_payload(T& value) {
    if constexpr (is_boxed<T>) {
        using From = std::conditional_t<std::is_move_constructible_v<T>, T&&, const T&>;
        return (new BoxOf<T>(std::in_place, static_cast<From>(value)))->payload();
    } else {
        uint64_t payload = 0;
        std::memcpy(&payload, std::addressof(value), std::is_empty_v<T> ? 0 : sizeof(T));
        return payload;
    }
}

/// Returns `use(const T&)`.
template <class T, class Use>
decltype(auto) with_value(uint64_t payload, Use&& use) {
    if constexpr (is_boxed<T>) {
        return use(static_cast<const BoxOf<T>&>(Box::of(payload)).value);
    } else {
        alignas(T) std::array<std::byte, sizeof(T)> bytes;
        std::memcpy(bytes.data(), &payload, sizeof(T));
        return use(*std::launder(reinterpret_cast<const T*>(bytes.data())));
    }
}

template <class T>
TableType table_type() noexcept {
    TableType type{&typeid(T), is_boxed<T>};
    if constexpr (has_codec<T>) {
        type.name = &stored_name<T>;
        type.encode = [](uint64_t payload) {
            return with_value<T>(payload, [](const T& value) -> std::string { return Codec<T>::encode(value); });
        };
        type.decode = [](std::string_view bytes) {
            T value = Codec<T>::decode(bytes);
            return make_payload(value);
        };
    }
    if constexpr (codec_measures<T>)
        type.memory_of = [](uint64_t payload) { return with_value<T>(payload, Codec<T>::memory_of); };
    return type;
}

}  // namespace teseo::detail
