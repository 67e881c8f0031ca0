#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// If the comment on the reader's line says that the graph is directed or undirected, returns true, and sets
/// `direction` unless an earlier one has. Warns of one that is unclear, or contradicts the earlier.
bool note_direction(const LineReader& lines, std::string_view comment, std::optional<Direction>& direction,
                    std::vector<std::string>& warnings);

}  // namespace teseo::io
