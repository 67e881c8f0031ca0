#pragma once

#include "teseo/io.hpp"
#include "teseo/views.hpp"

namespace teseo::detail {

/// Leaves the vertices and rows of a file that pass the filters, with the weights that the options choose. Unlike a
/// view, it comes before the repeated edges are made one.
void select_rows(io::GraphFile& file, const ViewOptions& options);

}  // namespace teseo::detail
