// Finds the narrowest way to store some weights, and converts them. A weight is given as the bits of its double, and
// comes back bit for bit. No conversion rounds, or meets a subnormal number or a NaN, so none depends on the modes that
// the host program has set for floating point.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <type_traits>

#include "teseo/detail/graph/packed_weights.hpp"

namespace teseo::detail {

/// Calls `visit(Stored())` with the type that a width other than `none` stands for.
template <class Visit>
[[gnu::always_inline]] inline decltype(auto) with_stored_type(Width width, Visit visit) {
    if (width == Width::full) return visit(uint64_t{});
    if (width == Width::single) return visit(float{});
    return width == Width::byte ? visit(uint8_t{}) : visit(int16_t{});
}

/// Without a branch, so that a loop over it gets vector instructions.
template <class Stored>
[[gnu::always_inline]] constexpr bool fits(uint64_t bits) noexcept {
    constexpr unsigned fraction_bits = 52;
    constexpr uint64_t bias = 1023;
    const uint64_t magnitude = bits << 1U >> 1U;
    const uint64_t exponent = (std::is_signed_v<Stored> ? magnitude : bits) >> fraction_bits;
    if constexpr (std::is_same_v<Stored, uint64_t>) {
        return true;
    } else if constexpr (std::is_same_v<Stored, float>) {
        const bool is_normal = (exponent - (bias - 126) < 254) & (bits << 35U == 0);
        return is_normal | (magnitude == 0) | (magnitude == (2 * bias + 1) << fraction_bits);
    } else {
        const uint64_t power = exponent - bias;
        return (bits == 0) | ((power < std::numeric_limits<Stored>::digits) & (bits << (12 + power % 16) == 0));
    }
}

/// For a weight that fits.
template <class Stored>
[[gnu::always_inline]] inline Stored narrowed(uint64_t bits) noexcept {
    if constexpr (std::is_same_v<Stored, uint64_t>)
        return bits;
    else
        return static_cast<Stored>(std::bit_cast<double>(bits));
}

template <class Stored>
[[gnu::always_inline]] inline uint64_t widened(Stored stored) noexcept {
    if constexpr (std::is_same_v<Stored, uint64_t>)
        return stored;
    else
        return std::bit_cast<uint64_t>(static_cast<double>(stored));
}

/// The narrowest but `none` that holds the weight.
constexpr Width width_of(uint64_t bits) noexcept {
    if (!fits<float>(bits)) return Width::full;
    if (!fits<int16_t>(bits)) return Width::single;
    return fits<uint8_t>(bits) ? Width::byte : Width::two_bytes;
}

struct WeightFormat {
    /// The narrowest for one weight, and for several.
    static WeightFormat of(uint64_t bits) noexcept { return {Width::none, bits}; }
    static WeightFormat of(std::span<const uint64_t> weights) noexcept;

    [[gnu::always_inline]] bool holds(uint64_t bits) const noexcept {
        return width == Width::full || (width == Width::none ? bits == common : width_of(bits) <= width);
    }
    /// How many of the first `weights` it holds.
    size_t count_held(std::span<const uint64_t> weights) const noexcept;

    // The narrowest that holds all that this does, and more.

    WeightFormat at_least(Width least) const noexcept {
        return least <= width ? *this
                              : WeightFormat{std::max(least, width == Width::none ? width_of(common) : width), 0};
    }
    WeightFormat with(uint64_t bits) const noexcept { return holds(bits) ? *this : at_least(width_of(bits)); }
    WeightFormat with(WeightFormat other) const noexcept {
        return other.width == Width::none ? with(other.common) : at_least(other.width);
    }

    /// Stores weights that it holds. `to` is aligned for them.
    void pack(std::span<const uint64_t> weights, std::byte* to) const noexcept;
    void unpack(const std::byte* from, std::span<uint64_t> weights) const noexcept;

    Width width;
    uint64_t common;  ///< the one weight, if the width is `none`
};

inline constexpr WeightFormat full_width{Width::full, 0};

}  // namespace teseo::detail
