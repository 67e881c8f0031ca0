#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "teseo/detail/graph/rank_runs.hpp"

namespace teseo::detail {

/// How the ranks of one set of vertices turn into those of another. Immutable.
class RankMap {
public:
    /// Vertices that follow each other in both sets.
    struct Stretch {
        Rank from;
        Rank to;
        Rank size;
    };

    /// Both are ascending ids.
    RankMap(std::span<const uint64_t> from, std::span<const uint64_t> to);

    /// Ascending. They have all vertices that are in both sets.
    std::span<const Stretch> stretches() const noexcept { return stretches_; }
    /// Whether those keep their ranks.
    bool is_identity() const noexcept { return steps_.empty(); }

    /// Any other number than the rank of such a vertex turns into any number. Unless it is the identity, `out` may be
    /// where the ranks are.
    void apply(std::span<const Rank> ranks, Rank* out) const noexcept;

private:
    /// The ranks from `first` on move that much further, modulo 2^32.
    struct Step {
        Rank first = UINT32_MAX;
        Rank shift = 0;
    };

    /// So many steps are compared in vector registers, faster than a table is read.
    static constexpr size_t few_steps = 8;

    template <size_t steps>
    void apply_steps(std::span<const Rank> ranks, Rank* out) const noexcept;

    std::vector<Stretch> stretches_;
    std::vector<Step> steps_;
    std::vector<Rank> table_;  // where there are more steps
};

}  // namespace teseo::detail
