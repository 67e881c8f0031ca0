// A table in CSV or TSV with a row for each vertex, which goes with a file of edges.
#pragma once

#include <filesystem>

#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// Adds its vertices to the file, and its other columns as their attributes.
void read_vertex_table(LineReader& lines, const std::filesystem::path& path, GraphFile& file);

}  // namespace teseo::io
