// One reader for each format, each in the file of that name.
#pragma once

#include "io/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

GraphFile read_edge_list(LineReader& lines);
GraphFile read_metis(LineReader& lines);

}  // namespace teseo::io
