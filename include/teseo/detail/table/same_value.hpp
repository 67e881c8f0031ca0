// Not part of the API: comparing the values of two rows by their payloads. C++20.
#pragma once

#include <cstdint>

#include "teseo/detail/base/value_hash.hpp"
#include "teseo/detail/table/table_type.hpp"

namespace teseo::detail {

template <Comparable T>
bool are_equal(uint64_t payload, uint64_t other) {
    return with_value<T>(payload,
                         [&](const T& a) { return with_value<T>(other, [&](const T& b) -> bool { return a == b; }); });
}

/// As changed_keys() describes.
template <class T>
bool is_same_value(uint64_t payload, uint64_t other) {
    if (payload == other) return true;
    if constexpr (is_boxed<T> && Comparable<T>) {
        return are_equal<T>(payload, other);
    } else if constexpr (is_boxed<T> && has_codec<T>) {
        return table_type<T>().encode(payload) == table_type<T>().encode(other);
    } else {
        return false;
    }
}

}  // namespace teseo::detail
