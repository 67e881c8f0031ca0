// Not part of the API: the codecs that come ready. Their bytes are kept for good.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "teseo/errors.hpp"

namespace teseo {
template <class T>
struct Codec;
}

namespace teseo::detail {

template <class T, class = void>
inline constexpr bool has_codec = false;
template <class T>
inline constexpr bool
    has_codec<T, std::void_t<decltype(Codec<T>::decode(Codec<T>::encode(std::declval<const T&>())))>> = true;

/// Has no members for a type that needs its own.
template <class T, class = void>
struct ReadyCodec {};

template <class T>
struct ReadyCodec<T, std::enable_if_t<std::is_trivially_copyable_v<T> && !std::is_pointer_v<T> &&
                                      !std::is_member_pointer_v<T> && !std::is_same_v<T, std::string_view>>> {
    static std::string encode(const T& value) {
        std::string bytes(reinterpret_cast<const char*>(std::addressof(value)), sizeof(T));
        if constexpr (std::is_empty_v<T>) bytes[0] = 0;
        if constexpr (reversed) std::reverse(bytes.begin(), bytes.end());  // NOLINT(modernize-use-ranges): C++17
        return bytes;
    }

    static T decode(std::string_view bytes) {
        if (bytes.size() != sizeof(T)) {
            throw Exception("cannot decode a value of " + std::to_string(sizeof(T)) + " bytes from " +
                            std::to_string(bytes.size()));
        }
        if constexpr (std::is_same_v<T, bool>) return bytes[0] != 0;
        alignas(T) std::array<char, sizeof(T)> copy;
        bytes.copy(copy.data(), sizeof(T));
        if constexpr (reversed) std::reverse(copy.begin(), copy.end());  // NOLINT(modernize-use-ranges): C++17
        return *std::launder(reinterpret_cast<const T*>(copy.data()));
    }

private:
    static constexpr bool reversed = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ && std::is_scalar_v<T>;
};

template <>
struct ReadyCodec<std::string> {
    static std::string encode(const std::string& value) { return value; }
    static std::string decode(std::string_view bytes) { return std::string(bytes); }
};

/// Each element after its length, which is in groups of 7 bits, lowest first. Numbers need none.
template <class T>
struct ReadyCodec<std::vector<T>, std::enable_if_t<has_codec<T>>> {
    static std::string encode(const std::vector<T>& values) {
        std::string bytes;
        for (const T& value : values) {
            const std::string element = Codec<T>::encode(value);
            if constexpr (!std::is_arithmetic_v<T>) {
                size_t length = element.size();
                for (; length >= 0x80U; length >>= 7U) bytes += static_cast<char>(length | 0x80U);
                bytes += static_cast<char>(length);
            }
            bytes += element;
        }
        return bytes;
    }

    static std::vector<T> decode(std::string_view bytes) {
        std::vector<T> values;
        while (!bytes.empty()) {
            const size_t length = std::is_arithmetic_v<T> ? sizeof(T) : take_length(bytes);
            if (length > bytes.size()) throw Exception("cannot decode a vector: its bytes are cut short");
            values.push_back(Codec<T>::decode(bytes.substr(0, length)));
            bytes.remove_prefix(length);
        }
        return values;
    }

private:
    static size_t take_length(std::string_view& bytes) noexcept {
        size_t length = 0;
        for (unsigned shift = 0; shift < 63 && !bytes.empty(); shift += 7) {
            const auto byte = static_cast<unsigned char>(bytes.front());
            bytes.remove_prefix(1);
            length |= size_t{byte & 0x7FU} << shift;
            if (byte < 0x80U) return length;
        }
        return SIZE_MAX;
    }
};

}  // namespace teseo::detail
