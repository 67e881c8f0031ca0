#pragma once

#include <string>
#include <vector>

#include "engine/base/values.hpp"

namespace teseo::io {

/// A graph tells "Weight" from "weight", and the readers of files do not.
enum class Case { exact, any };

/// Adds underscores to each name that is empty, or that of an earlier one, or that of a column that the table of the
/// vertices or edges has beside its attributes. Returns a warning for each.
std::vector<std::string> rename_reserved(std::vector<std::string>& names, detail::Bearer bearer, Case letters);
std::vector<std::string> rename_reserved(std::vector<AttributeColumn>& columns, detail::Bearer bearer, Case letters);

}  // namespace teseo::io
