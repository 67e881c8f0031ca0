// Where a table's header is, and which columns its headings stand for.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/table/columns.hpp"

namespace teseo::io {

/// The columns by the header, whose headings may be usual, chosen or neither; or those of a table without one. It
/// leaves out what the options give by position alone.
Columns find_header(const Evidence& evidence);

/// Columns with these cells for their header.
Columns with_header(const Cells& cells, char delimiter, uint64_t line, size_t first_row);

/// For a message: 'a', 'b' and so on.
std::string list_headings(const std::vector<std::string>& header);

/// The column that an entry of ReadOptions::columns gives by its position; nothing if it is a heading.
std::optional<size_t> position_in(const std::string& chosen);

// These take `columns` with its header, delimiter and first row, and set the rest.

/// By the headings in `chosen`, or else by the usual ones. False if the header lacks one of them. Sets `repeated` to a
/// heading that matters and is there twice.
bool match_header(Columns& columns, const std::vector<std::string>& chosen, std::string& repeated);

/// For a header without usual headings, by what its headings and the values below them suggest. Warns of what it has
/// assumed, and fails where two readings are plausible.
void interpret_header(Columns& columns, const Evidence& evidence);

/// Whether a column has points in time, by its heading and its values.
bool has_times(const Columns& columns, size_t column, const Sample& sample);
/// Whether the first of three columns counts the rows, while the other two look like ids of the same vertices.
bool starts_with_row_numbers(const Columns& columns, const Sample& sample);

}  // namespace teseo::io
