// Not part of the API: comparing and hashing a TypedGraph's values. Hashes are stored, so those of the usual types are
// our own.
#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <functional>
#include <ranges>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>

namespace teseo::detail {

/// The standard's containers declare == whatever they hold, so this looks inside them.
template <class T>
consteval bool compares() {
    if constexpr (!std::is_same_v<T, std::remove_cvref_t<T>>) {
        return compares<std::remove_cvref_t<T>>();  // the key of a map is const
    } else if constexpr (!std::equality_comparable<T>) {
        return false;
    } else if constexpr (requires { std::variant_size<T>::value; }) {
        return []<size_t... i>(std::index_sequence<i...>) {
            return (compares<std::variant_alternative_t<i, T>>() && ...);
        }(std::make_index_sequence<std::variant_size_v<T>>());
    } else if constexpr (requires {
                             std::tuple_size<T>::value;
                             requires !std::ranges::range<T>;
                         }) {
        return []<size_t... i>(std::index_sequence<i...>) {
            return (compares<std::tuple_element_t<i, T>>() && ...);
        }(std::make_index_sequence<std::tuple_size_v<T>>());
    } else if constexpr (requires { requires !std::same_as<typename T::value_type, T>; }) {
        return compares<typename T::value_type>();
    } else {
        return true;
    }
}

template <class T>
concept Comparable = compares<T>();

template <class T>
concept HasOwnHash = std::is_integral_v<T> || std::is_enum_v<T> || std::is_floating_point_v<T> ||
                     std::is_same_v<T, std::string> || std::is_empty_v<T>;

template <class T>
concept Hashable = HasOwnHash<T> || requires(const T& value) { std::hash<T>()(value); };

/// 0 for a type without one.
template <class T>
uint64_t hash_of_value(const T& value) {
    if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
        return static_cast<uint64_t>(value);
    } else if constexpr (std::is_floating_point_v<T>) {
        return value == 0 ? 0 : std::bit_cast<uint64_t>(static_cast<double>(value));
    } else if constexpr (std::is_same_v<T, std::string>) {
        uint64_t hash = 0xCBF29CE484222325U;  // FNV-1a
        for (const char byte : value) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3U;
        return hash;
    } else if constexpr (Hashable<T> && !std::is_empty_v<T>) {
        return std::hash<T>()(value);
    } else {
        return 0;
    }
}

}  // namespace teseo::detail
