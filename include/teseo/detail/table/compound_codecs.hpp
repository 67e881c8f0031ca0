// Not part of the API: the ready codecs of pairs, tuples, arrays, optionals, maps and sets. Their bytes are kept for
// good. One of these that is trivially copyable is stored as any such type is.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "teseo/detail/table/codecs.hpp"

namespace teseo::detail {

template <class Whole, class... Parts>
using IfCompound = std::enable_if_t<!std::is_trivially_copyable_v<Whole> && (has_codec<Parts> && ...)>;

inline void require_end(const ByteReader& reader) {
    require_sound(reader.empty(), "cannot decode a value: it has more parts than its type");
}

/// Its parts in order.
template <class T, class Indexes = std::make_index_sequence<std::tuple_size_v<T>>>
struct TupleCodec;

template <class T, size_t... index>
struct TupleCodec<T, std::index_sequence<index...>> {
    static std::string encode(const T& value) {
        std::string bytes;
        (put_part(bytes, std::get<index>(value)), ...);
        return bytes;
    }

    static T decode(std::string_view bytes) {
        ByteReader reader(bytes);
        T value{take_part<std::tuple_element_t<index, T>>(reader)...};  // braces take them in order
        require_end(reader);
        return value;
    }
};

template <class A, class B>
struct ReadyCodec<std::pair<A, B>, IfCompound<std::pair<A, B>, A, B>> : TupleCodec<std::pair<A, B>> {
    static std::string ready_name() { return name_with_arguments<A, B>("pair"); }
};

template <class... T>
struct ReadyCodec<std::tuple<T...>, IfCompound<std::tuple<T...>, T...>> : TupleCodec<std::tuple<T...>> {
    static std::string ready_name() { return name_with_arguments<T...>("tuple"); }
};

template <class T, size_t size>
struct ReadyCodec<std::array<T, size>, IfCompound<std::array<T, size>, T>> : TupleCodec<std::array<T, size>> {
    static std::string ready_name() {
        return name_with_arguments<T>(std::string("array").append(std::to_string(size)));
    }
};

/// No bytes, or the value as one part.
template <class T>
struct ReadyCodec<std::optional<T>, IfCompound<std::optional<T>, T>> {
    static std::string ready_name() { return name_with_arguments<T>("optional"); }

    static std::string encode(const std::optional<T>& value) {
        std::string bytes;
        if (value) put_part(bytes, *value);
        return bytes;
    }

    static std::optional<T> decode(std::string_view bytes) {
        if (bytes.empty()) return std::nullopt;
        ByteReader reader(bytes);
        std::optional<T> value(std::in_place, take_part<T>(reader));
        require_end(reader);
        return value;
    }
};

/// Each key, and then its value. Ordered and unordered ones share a name, so a program may change between them.
template <class Map, class K, class V>
struct MapCodec {
    static std::string ready_name() { return name_with_arguments<K, V>("map"); }

    static std::string encode(const Map& map) {
        std::string bytes;
        for (const auto& [key, value] : map) {
            put_part<K>(bytes, key);
            put_part<V>(bytes, value);
        }
        return bytes;
    }

    static Map decode(std::string_view bytes) {
        Map map;
        for (ByteReader reader(bytes); !reader.empty();) {
            K key = take_part<K>(reader);
            map.emplace_hint(map.end(), std::move(key), take_part<V>(reader));
        }
        return map;
    }
};

template <class Set, class K>
struct SetCodec {
    static std::string ready_name() { return name_with_arguments<K>("set"); }

    static std::string encode(const Set& set) {
        std::string bytes;
        for (const K& key : set) put_part(bytes, key);
        return bytes;
    }

    static Set decode(std::string_view bytes) {
        Set set;
        for (ByteReader reader(bytes); !reader.empty();) set.emplace_hint(set.end(), take_part<K>(reader));
        return set;
    }
};

/// An order or a hash function with a state could not be brought back.
template <class Function, class... Parts>
using IfContainer = std::enable_if_t<std::is_empty_v<Function> && std::is_default_constructible_v<Function> &&
                                     (has_codec<Parts> && ...)>;

template <class K, class V, class Less>
struct ReadyCodec<std::map<K, V, Less>, IfContainer<Less, K, V>> : MapCodec<std::map<K, V, Less>, K, V> {};
template <class K, class V, class Hash>
struct ReadyCodec<std::unordered_map<K, V, Hash>, IfContainer<Hash, K, V>>
    : MapCodec<std::unordered_map<K, V, Hash>, K, V> {};
template <class K, class Less>
struct ReadyCodec<std::set<K, Less>, IfContainer<Less, K>> : SetCodec<std::set<K, Less>, K> {};
template <class K, class Hash>
struct ReadyCodec<std::unordered_set<K, Hash>, IfContainer<Hash, K>> : SetCodec<std::unordered_set<K, Hash>, K> {};

}  // namespace teseo::detail
