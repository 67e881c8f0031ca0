// What a window keeps of its rows for each pair of vertices, so that a row can enter or leave in a time that hardly
// depends on how many the pair has.
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "data/windows/row_slice.hpp"
#include "engine/base/scope.hpp"

namespace teseo::detail {

/// Whether a pair's edge is made of `one` rather than of `other`. A sum has the values of its last row.
inline bool outranks(Repeated rule, double one, Moment one_moment, double other, Moment other_moment) noexcept {
    if (rule == Repeated::last || rule == Repeated::sum) return one_moment > other_moment;
    if (rule == Repeated::min || rule == Repeated::max) {
        if (std::isnan(one) != std::isnan(other)) return std::isnan(other);
        if (one < other || one > other) return (one < other) == (rule == Repeated::min);
    }
    return one_moment < other_moment;
}

/// What a move does to the view.
struct PairChanges {
    std::vector<WeightedEdge> added;
    std::vector<WeightedEdge> reweighted;
    std::vector<std::pair<uint64_t, uint64_t>> removed;
};

/// After an exception it is of no more use.
class Tallies : Immovable {
public:
    /// Under Repeated::error, a pair has come to have two rows.
    struct Repeat {
        Key pair;
    };

    static std::unique_ptr<Tallies> under(Repeated rule);
    virtual ~Tallies() = default;

    /// Says that so many rows are about to enter.
    virtual void expect(size_t rows) = 0;
    /// In a move, all that leave come before all that enter.
    virtual void leave(std::span<const CountedRow> rows) = 0;
    virtual void enter(std::span<const CountedRow> rows) = 0;
    /// Ends the move.
    virtual PairChanges settle() = 0;
};

}  // namespace teseo::detail
