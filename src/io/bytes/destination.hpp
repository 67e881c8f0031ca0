// Where a path leads.
#pragma once

#include <filesystem>
#include <optional>

namespace teseo::io {

/// The absolute path, without links, of the file that `path` names or would create. A link is followed even if its
/// target is missing. Throws a FileError.
std::filesystem::path destination_of(const std::filesystem::path& path);

/// N for a name of this process's descriptor N, open or not, such as /dev/fd/N, /dev/stderr or a link to one.
std::optional<int> descriptor_named(std::filesystem::path path);

/// A hidden name in `directory`, for what is renamed once it is whole.
std::filesystem::path temporary_in(const std::filesystem::path& directory);
bool is_temporary(const std::filesystem::path& path);

}  // namespace teseo::io
