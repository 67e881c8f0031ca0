#include "engine/base/weight_format.hpp"

namespace teseo::detail {
namespace {

/// It tests a block at a time, with no way out in between, which the compiler can do with vector instructions.
template <class Holds>
size_t count_leading(std::span<const uint64_t> weights, Holds holds) noexcept {
    constexpr size_t block = 32;
    size_t count = 0;
    for (; count + block <= weights.size() && holds(weights[count + 1]); count += block) {
        uint64_t refused = 0;
        for (size_t at = 0; at < block; ++at) refused += holds(weights[count + at]) ? 0U : 1U;
        if (refused != 0) break;
    }
    while (count < weights.size() && holds(weights[count])) ++count;
    return count;
}

}  // namespace

WeightFormat WeightFormat::of(std::span<const uint64_t> weights) noexcept {
    WeightFormat format = of(weights.empty() ? 0 : weights.front());
    while (!(weights = weights.subspan(format.count_held(weights))).empty()) format = format.with(weights.front());
    return format;
}

size_t WeightFormat::count_held(std::span<const uint64_t> weights) const noexcept {
    if (width == Width::full) return weights.size();
    if (width == Width::none)
        return count_leading(weights, [common = common](uint64_t bits) { return bits == common; });
    return with_stored_type(width, [&]<class Stored>(Stored) {
        return count_leading(weights, [](uint64_t bits) { return fits<Stored>(bits); });
    });
}

void WeightFormat::pack(std::span<const uint64_t> weights, std::byte* to) const noexcept {
    if (width == Width::none) return;
    with_stored_type(width, [&]<class Stored>(Stored) {
        std::ranges::transform(weights, reinterpret_cast<Stored*>(to),
                               [](uint64_t bits) { return narrowed<Stored>(bits); });
    });
}

void WeightFormat::unpack(const std::byte* from, std::span<uint64_t> weights) const noexcept {
    if (width == Width::none) {
        std::ranges::fill(weights, uint64_t{common});
        return;
    }
    with_stored_type(width, [&]<class Stored>(Stored) {
        const std::span stored(reinterpret_cast<const Stored*>(from), weights.size());
        std::ranges::transform(stored, weights.begin(), [](Stored one) { return widened(one); });
    });
}

}  // namespace teseo::detail
