// The parts of choose_columns() that the readers of files need on their own.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/columns/file_rules.hpp"
#include "io/columns/headings.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

inline bool is_asked(const AskedColumn& column) { return !std::holds_alternative<std::monostate>(column); }

/// What the options ask for. Throws a LogicalError for a position that makes no sense.
ColumnRequest request_of(const ReadOptions& options);

/// The same for ReadOptions::time.
AskedColumn asked_time(const ReadOptions& options);

/// The columns that are asked for, and for the other roles those with the surest of the usual headings.
struct Match {
    std::optional<size_t> source;
    std::optional<size_t> target;
    std::optional<size_t> weight;
    std::string repeated;  ///< a heading that matters and is there twice
};
Match match_headings(std::span<const Heading> headings, const ColumnRequest& request);

/// The column with the surest of the usual headings for a role; the first, if there are two.
std::optional<size_t> usual_column(std::span<const Heading> headings, Role role);

/// The weight's half of choose_columns(), for the attributes of edges, whose ends are not among them.
std::optional<size_t> choose_weight(std::span<const Heading> headings, const ColumnRequest& request,
                                    const ColumnTerms& terms, std::vector<std::string>& warnings);

/// Whether a column could be what the user takes for the weight. Times and counters before the ends order the rows.
bool may_be_weight(const Heading& heading, bool before_ends);
/// Whether a column has points in time, by its heading and its values.
bool has_times(const Heading& heading);

/// For a message: 'a', 'b' and so on.
std::string list_headings(std::span<const Heading> headings);

}  // namespace teseo::io
