#pragma once

#include <array>
#include <cstdint>
#include <memory>

namespace teseo::detail {

/// A sum of doubles without rounding, so that it does not depend on their order, and a term can be taken out again.
///
/// It is an integer of 128 bits times a power of two for as long as that holds it. Terms that are further apart, and
/// those that are not finite, make it *wide*: a fixed-point number that spans all doubles.
class ExactSum {
public:
    void add(double term) { change(term, 1); }
    /// For one that has been added.
    void take_out(double term) { change(term, -1); }

    /// The nearest double. It is NaN if a term is, or if there are infinities of both signs.
    double value() const noexcept;

private:
    __extension__ using Narrow = __int128;

    struct Wide {
        void add(uint64_t magnitude, int exponent, bool is_negative) noexcept;
        double value() const noexcept;

        std::array<uint64_t, 35> limbs{};  // in two's complement, lowest first
        int64_t nans = 0;
        std::array<int64_t, 2> infinities{};  // by sign
    };

    void change(double term, int sign);
    bool try_narrow(int64_t mantissa, int exponent) noexcept;
    void widen();

    Narrow narrow() const noexcept { return static_cast<Narrow>(high_) << 64U | low_; }

    // In halves, so that it needs no alignment of 16 bytes.
    uint64_t low_ = 0;
    int64_t high_ = 0;
    std::unique_ptr<Wide> wide_;
    int exponent_ = 0;
};

}  // namespace teseo::detail
