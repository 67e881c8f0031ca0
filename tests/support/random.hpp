#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <random>

namespace teseo::test {

/// Seeded choices that are the same with every standard library.
class Random {
public:
    explicit Random(uint64_t seed) : engine_(seed) {}

    uint64_t bits() { return engine_(); }
    uint64_t below(uint64_t bound) { return engine_() % bound; }
    bool percent(uint64_t chance) { return below(100) < chance; }

    template <class Range>
    auto& pick(Range& range) {
        return *std::next(std::begin(range), static_cast<std::ptrdiff_t>(below(std::size(range))));
    }

    template <class Range>
    void shuffle(Range& range) {
        for (size_t size = std::size(range); size > 1; --size) std::swap(range[size - 1], range[below(size)]);
    }

private:
    std::mt19937_64 engine_;
};

}  // namespace teseo::test
