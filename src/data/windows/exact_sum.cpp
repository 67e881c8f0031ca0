#include "data/windows/exact_sum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "engine/base/key.hpp"

namespace teseo::detail {
namespace {

using Unsigned = Key::Number;

/// That of the least double, and so of the lowest bit of a wide sum.
constexpr int least_exponent = -1074;

int width_of(Unsigned number) noexcept {
    const Key halves = Key::from(number);
    return static_cast<int>(halves.first != 0 ? 64 + std::bit_width(halves.first) : std::bit_width(halves.second));
}

template <class Signed>
Unsigned magnitude_of(Signed number) noexcept {
    return number < 0 ? -static_cast<Unsigned>(number) : static_cast<Unsigned>(number);
}

}  // namespace

void ExactSum::change(double term, int sign) {
    if (term == 0) return;
    const bool is_negative = std::signbit(term);
    if (!std::isfinite(term)) {
        widen();
        (std::isnan(term) ? wide_->nans : wide_->infinities[is_negative ? 1 : 0]) += sign;
        return;
    }
    const auto bits = std::bit_cast<uint64_t>(term);
    const auto biased = static_cast<int>(bits >> 52U & 0x7FFU);
    uint64_t magnitude = (bits & ((uint64_t{1} << 52U) - 1)) | (biased != 0 ? uint64_t{1} << 52U : 0);
    const int zeros = std::countr_zero(magnitude);
    magnitude >>= zeros;
    const int exponent = least_exponent + std::max(biased - 1, 0) + zeros;
    const bool subtracts = is_negative != (sign < 0);
    if (!wide_ && try_narrow(static_cast<int64_t>(magnitude) * (subtracts ? -1 : 1), exponent)) return;
    widen();
    wide_->add(magnitude, exponent, subtracts);
}

bool ExactSum::try_narrow(int64_t mantissa, int exponent) noexcept {
    constexpr int widest = 126;  // so that the sum of two fits
    Narrow sum = narrow();
    if (sum == 0) exponent_ = exponent;
    const int common = std::min(exponent, exponent_);
    if (width_of(magnitude_of(sum)) + exponent_ - common > widest ||
        width_of(magnitude_of(mantissa)) + exponent - common > widest)
        return false;
    sum = (sum << (exponent_ - common)) + (Narrow{mantissa} << (exponent - common));
    low_ = static_cast<uint64_t>(sum);
    high_ = static_cast<int64_t>(sum >> 64U);
    exponent_ = common;
    return true;
}

void ExactSum::widen() {
    if (wide_) return;
    wide_ = std::make_unique<Wide>();
    const Key halves = Key::from(magnitude_of(narrow()));
    wide_->add(halves.second, exponent_, high_ < 0);
    wide_->add(halves.first, exponent_ + 64, high_ < 0);
}

/// Only the conversion rounds: a result that is too small for 53 bits has fewer.
double ExactSum::value() const noexcept {
    if (wide_) return wide_->value();
    const bool is_short = narrow() == static_cast<int64_t>(low_);
    return std::ldexp(is_short ? static_cast<double>(static_cast<int64_t>(low_)) : static_cast<double>(narrow()),
                      exponent_);
}

void ExactSum::Wide::add(uint64_t magnitude, int exponent, bool is_negative) noexcept {
    const auto place = static_cast<size_t>(exponent - least_exponent);
    Unsigned rest = Unsigned{magnitude} << place % 64;  // with the carry
    for (size_t at = place / 64; rest != 0 && at < limbs.size(); ++at) {
        const auto part = static_cast<uint64_t>(rest);
        const bool carries = is_negative ? __builtin_sub_overflow(limbs[at], part, &limbs[at])
                                         : __builtin_add_overflow(limbs[at], part, &limbs[at]);
        rest = (rest >> 64U) + (carries ? 1U : 0U);
    }
}

double ExactSum::Wide::value() const noexcept {
    if (nans != 0 || (infinities[0] != 0 && infinities[1] != 0)) return std::numeric_limits<double>::quiet_NaN();
    if (infinities[0] + infinities[1] != 0) return infinities[0] != 0 ? HUGE_VAL : -HUGE_VAL;
    Wide own = *this;
    const bool is_negative = limbs.back() >> 63U != 0;
    if (is_negative) {
        for (uint64_t& limb : own.limbs) limb = ~limb;
        own.add(1, least_exponent, false);
    }
    size_t top = limbs.size() - 1;
    while (top > 1 && own.limbs[top] == 0) --top;
    // The two highest limbs have more than 64 bits, so the lowest of those can stand for all that are left out.
    const bool has_more = std::any_of(own.limbs.data(), &own.limbs[top - 1], [](uint64_t limb) { return limb != 0; });
    const auto leading = static_cast<double>(Key{own.limbs[top], own.limbs[top - 1] | (has_more ? 1U : 0U)}.number());
    return std::ldexp(is_negative ? -leading : leading, least_exponent + 64 * static_cast<int>(top - 1));
}

}  // namespace teseo::detail
