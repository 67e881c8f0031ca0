// Not part of the API: weights as the library keeps them, and as the loop in Iterator::edges() reads them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace teseo::detail {

/// How some weights are stored. The number is the bytes that each takes. From `byte` on, each holds all that the one
/// before does.
enum class Width : uint8_t {
    none = 0,       ///< all are the same, and that one is stored once
    byte = 1,       ///< whole numbers from 0 to 255
    two_bytes = 2,  ///< whole numbers from -32,767 to 32,767
    single = 4,     ///< those that are a float: zero, normal or infinite
    full = 8,
};

constexpr size_t bytes_of(Width width) noexcept { return static_cast<size_t>(width); }

/// A place in an array of weights.
struct PackedWeights {
    /// Returns the weight there, and moves on.
    [[gnu::always_inline]] double next() noexcept {
        const std::byte* const here = at;
        at += bytes_of(width);
        if (__builtin_expect(static_cast<long>(bytes_of(width) % sizeof(double)), 0) == 0)
            return read<double, uint64_t>(here);
        if (width == Width::single) return read<float, uint32_t>(here);
        return width == Width::byte ? read<uint8_t, Octet>(here) : read<int16_t, int16_t>(here);
    }

    PackedWeights after(size_t count) const noexcept { return {at + count * bytes_of(width), width}; }

    const std::byte* at = nullptr;
    Width width = Width::full;

private:
    enum class Octet : uint8_t {};

    /// A load of plain bytes might be of any variable, so a callback could not keep its sum in a register.
    template <class Stored, class Bits>
    [[gnu::always_inline]] static double read(const std::byte* from) noexcept {
        const Bits bits = *reinterpret_cast<const Bits*>(from);
        Stored stored{};
        std::memcpy(&stored, &bits, sizeof(stored));
        return static_cast<double>(stored);
    }
};

}  // namespace teseo::detail
