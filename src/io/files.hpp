// Which files a read or a write touches. A Graphalytics data set makes that more than the one named.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "teseo/io.hpp"

namespace teseo::io {

/// Hears of each further file that belongs to the one named, before any vertex or edge is read. It may throw to stop
/// the work.
using CompanionNotice = std::function<void(const std::filesystem::path&)>;

/// As the public read_any(). The files cannot be listed beforehand: their names may come through a pipe.
GraphFile read_any(const std::filesystem::path& path, const ReadOptions& options, const CompanionNotice& notice);

/// As read_any() does with ReadOptions::vertices.
void add_vertex_table(GraphFile& file, const ReadOptions& options, const CompanionNotice& notice);

/// What write() makes or replaces.
std::vector<std::filesystem::path> files_written(const std::filesystem::path& path, std::optional<Format> format);

}  // namespace teseo::io
