// A database that the command makes appears with its first change in it, or not at all.
#pragma once

#include <functional>
#include <string>

#include "teseo.hpp"

namespace teseo::cli {

/// Runs `change` on the database in `path`. If that is missing or empty, the change is made in memory, and the result
/// is written under a temporary name and renamed.
void change_or_create(const std::string& path, const std::function<void(Teseo&)>& change);

}  // namespace teseo::cli
