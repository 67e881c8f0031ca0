#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// The format of a text that has not been read yet: by the options, or else by what only one format starts with, by the
/// file's name, or by the shape of its lines. Fails for a kind of file that is known and not read.
Format recognise(LineReader& lines, const std::filesystem::path& name, const ReadOptions& options,
                 std::vector<std::string>& warnings);

}  // namespace teseo::io
