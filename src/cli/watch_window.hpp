#pragma once

#include "cli/arguments.hpp"
#include "cli/outputs.hpp"

namespace teseo::cli {

/// Keeps a live answer current on a window that slides over the rows of a file, of a stream, or of a database's
/// multigraph as another process writes them.
void follow_window(const Watch& watch, const Outputs& outputs);

}  // namespace teseo::cli
