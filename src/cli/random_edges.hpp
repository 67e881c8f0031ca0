#pragma once

#include <cstdint>
#include <random>
#include <utility>

namespace teseo::cli {

enum class Distribution {
    kronecker,  ///< skewed, like a social network: R-MAT with the Graph500's parameters
    uniform,
};

/// Draws edges among the vertices 0 to 2^scale - 1, with self-loops and repeats. A seed gives the same on any machine.
class RandomEdges {
public:
    /// `scale` is from 1 to 32.
    RandomEdges(Distribution distribution, unsigned scale, uint64_t seed)
        : distribution_(distribution), scale_(scale), mask_((uint64_t{1} << scale) - 1), random_(seed) {}

    std::pair<uint64_t, uint64_t> next() {
        if (distribution_ == Distribution::uniform) {
            const uint64_t bits = random_();
            return {bits & mask_, bits >> 32U & mask_};
        }
        // Each level picks a quarter of the adjacency matrix, with 57, 19, 19 and 5 percent.
        uint64_t source = 0;
        uint64_t destination = 0;
        uint64_t bits = 0;
        for (unsigned level = 0; level < scale_; ++level, bits >>= 16U) {
            if (level % 4 == 0) bits = random_();
            const uint64_t percent = (bits & 0xFFFFU) * 100 >> 16U;
            source = 2 * source + (percent >= 76 ? 1 : 0);
            destination = 2 * destination + (percent >= (percent >= 76 ? 95 : 57) ? 1 : 0);
        }
        return {scatter(source), scatter(destination)};
    }

    /// In (0, 1].
    double weight() { return static_cast<double>((random_() >> 44U) + 1) / (1U << 20U); }

private:
    /// A permutation of the vertices, so that an id says nothing of the degree.
    uint64_t scatter(uint64_t vertex) const noexcept {
        for (const uint64_t odd : {0x9E3779B97F4A7C15U, 0xD6E8FEB86659FD93U}) {
            vertex = (vertex + 1) * odd & mask_;
            vertex ^= vertex >> (scale_ + 1) / 2;
        }
        return vertex;
    }

    Distribution distribution_;
    unsigned scale_;
    uint64_t mask_;
    std::mt19937_64 random_;
};

}  // namespace teseo::cli
