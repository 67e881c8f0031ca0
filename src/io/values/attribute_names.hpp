#pragma once

#include <string>
#include <vector>

#include "engine/base/values.hpp"

namespace teseo::io {

/// A graph tells "Weight" from "weight", and the readers of files do not.
enum class Case { exact, any };

/// The columns that a table has beside its attributes.
enum class OwnColumns { of_vertices, of_edges, of_rows };

/// Adds underscores to each name that is empty, or that of an earlier one, or that of a column that the table of the
/// vertices, the edges or a multigraph's rows has beside its attributes. Returns a warning for each.
std::vector<std::string> rename_reserved(std::vector<std::string>& names, OwnColumns own, Case letters);
std::vector<std::string> rename_reserved(std::vector<AttributeColumn>& columns, OwnColumns own, Case letters);

}  // namespace teseo::io
