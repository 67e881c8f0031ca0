#pragma once

#include <span>
#include <vector>

#include "data/windows/row_slice.hpp"
#include "engine/base/flat_map.hpp"

namespace teseo::detail {

/// For some edges of a window, the row whose values each has. They are found only when somebody asks, so that a move
/// need not know of them.
class ChosenRows {
public:
    /// For the pairs all of whose rows are among `parts`. The slice must last as long.
    ChosenRows(const RowSlice& slice, Repeated rule, std::vector<BlockRows> parts);

    /// With a row for each of the pairs.
    std::vector<AttributeColumn> values(std::span<const Attribute> attributes, std::span<const Key> pairs) const;

private:
    struct Choice {
        const RowBlock* block = nullptr;
        RowPlace row = 0;
        double weight = 0;
    };

    FlatMap<Key, Choice> choices_;
};

}  // namespace teseo::detail
