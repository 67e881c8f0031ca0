// Two ways to overlap the cache misses of many items, where each stage starts loading what the next will read.
//
// A prefetch holds up the instructions behind it until its page is found, and in a large graph that is a miss of its
// own. So the first touches of pages have to follow each other closely: in_groups(). Further lines of those pages load
// in the background, beside the work on other items: staggered().
//
// Neither is `always_inline`, since GCC would then not flatten the stages into a caller that asks for it.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "engine/base/geometry.hpp"
#include "engine/base/prefetch.hpp"

namespace teseo::detail {

/// Calls `group(index of its first item, states)` for `count` items, a few at a time. The states start out unspecified.
template <class State, class Group>
void in_groups(size_t count, Group&& group) {
    std::array<State, geometry::tiny ? 4 : 32> states;
    for (size_t begin = 0; begin < count; begin += states.size()) {
        group(begin, std::span(states).first(std::min(states.size(), count - begin)));
    }
}

/// Calls `stage(index)` for each index below `count`, each stage `distance` items behind the one before.
template <size_t distance, class... Stages>
void staggered(size_t count, Stages&&... stages) {
    for (size_t step = 0; step < count + (sizeof...(Stages) - 1) * distance; ++step) {
        size_t index = step + distance;
        const auto next = [&](auto& stage) {
            index -= distance;
            if (index < count) stage(index);
            order_prefetches();
        };
        (next(stages), ...);
    }
}

}  // namespace teseo::detail
