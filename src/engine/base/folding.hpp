#pragma once

#include <cmath>

#include "teseo/repeated.hpp"

namespace teseo::detail {

/// Takes a later row of an edge into its `weight`. Returns whether the edge now has the attributes of that row.
inline bool fold(Repeated rule, double& weight, double later) noexcept {
    if (rule == Repeated::sum) {
        weight += later;
        return true;
    }
    const bool is_extreme = rule == Repeated::min || rule == Repeated::max;
    const bool is_better = rule == Repeated::min ? later < weight : later > weight;
    const bool wins =
        rule == Repeated::last || (is_extreme && (is_better || (std::isnan(weight) && !std::isnan(later))));
    if (wins) weight = later;
    return wins;
}

}  // namespace teseo::detail
