#pragma once

#include "teseo/io.hpp"
#include "teseo/views.hpp"

namespace teseo::detail {

/// Leaves the vertices and rows of a file that pass the filters, with the weights that the options choose. Unlike a
/// view, it comes before the repeated edges are made one. A self-loop needs a weight only `for_multigraph`.
void select_rows(io::GraphFile& file, const ViewOptions& options, bool for_multigraph);

}  // namespace teseo::detail
