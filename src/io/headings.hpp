// The headings that people give the columns of an edge list.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/cells.hpp"
#include "io/columns.hpp"

namespace teseo::io {

struct Headings {
    Columns columns;
    std::string repeated;  ///< a heading that matters and is there twice, or empty
};

/// The columns, if the row has headings for both ends: those in `chosen`, or else usual ones.
std::optional<Headings> match_headings(const Cells& row, const std::vector<std::string>& chosen);

/// One that is hardly ever a name.
bool is_end_heading(std::string_view cell);
bool is_weight_heading(std::string_view cell);

}  // namespace teseo::io
