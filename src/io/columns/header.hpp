// Where a table's header is, and which columns its headings stand for.
#pragma once

#include <string>
#include <vector>

#include "io/columns/column_choice.hpp"
#include "io/columns/columns.hpp"

namespace teseo::io {

/// The columns by the header, whose headings may be usual, chosen or neither; or those of a table without one. It
/// leaves out what the options give by position alone.
Columns find_header(const Evidence& evidence);

/// Columns with these cells for their header.
Columns with_header(const Cells& cells, char delimiter, uint64_t line, size_t first_row);

// These take `columns` with its header, delimiter and first row.

/// Sets the columns that have the headings asked for, or else the usual ones. False if the header lacks one of them.
bool match_header(Columns& columns, const ColumnRequest& request);

/// Sets them by choose_columns(), whose warnings it passes on. Fails where two readings are plausible.
void choose_by_header(Columns& columns, const ColumnRequest& request, const Evidence& evidence);

/// The place of a multigraph's times, if the options seek any and the header has them. Fails if it lacks those asked
/// for.
std::optional<size_t> time_by_header(const Columns& columns, const Evidence& evidence,
                                     std::vector<std::string>& warnings);

/// For a message: 'a', 'b' and so on.
std::string list_headings(const std::vector<std::string>& header);

/// Whether a column has points in time, by its heading and its values.
bool has_times(const Columns& columns, size_t column, const Sample& sample);
/// Whether the first of three columns counts the rows, while the other two look like ids of the same vertices.
bool starts_with_row_numbers(const Columns& columns, const Sample& sample);

}  // namespace teseo::io
