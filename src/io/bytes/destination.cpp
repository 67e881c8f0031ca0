#include "io/bytes/destination.hpp"

#include <climits>
#include <random>
#include <string>
#include <system_error>

#include "io/text/fields.hpp"
#include "teseo/io.hpp"

namespace teseo::io {
namespace {

namespace fs = std::filesystem;

constexpr const char* temporary_prefix = ".teseo-";

/// It ends, because canonical() fails on a circle of links.
fs::path follow(const fs::path& absolute) {
    std::error_code error;
    if (fs::path found = fs::canonical(absolute, error); !error) return found;
    // To take ".." after a missing directory by its spelling would hide a link behind it.
    if (error != std::errc::no_such_file_or_directory || absolute.filename() == "..") throw std::system_error(error);
    fs::path directory = follow(absolute.parent_path());
    if (!absolute.has_filename() || absolute.filename() == ".") return directory;
    const fs::path entry = directory / absolute.filename();
    return fs::is_symlink(entry) ? follow(directory / fs::read_symlink(entry)) : entry;
}

}  // namespace

fs::path destination_of(const fs::path& path) try {
    return follow(fs::absolute(path));
} catch (const std::system_error& error) {
    throw FileError(path.string() + ": cannot write it: " + error.code().message());
}

std::optional<int> descriptor_named(fs::path path) {
    constexpr int most_links = 40;        // as in Linux
    if (path == "/dev/stdout") return 1;  // also where /proc is not mounted
    std::error_code error;
    path = fs::absolute(path, error);
    for (int links = 0; !error && links < most_links; ++links) {
        if (fs::equivalent(path.parent_path(), "/proc/self/fd", error)) {
            const std::optional<uint64_t> number = parse_whole(path.filename().native());
            return number && *number <= INT_MAX ? std::optional(static_cast<int>(*number)) : std::nullopt;
        }
        path = path.parent_path() / fs::read_symlink(path, error);
    }
    return std::nullopt;
}

fs::path temporary_in(const fs::path& directory) {
    return directory / (temporary_prefix + std::to_string(std::random_device()()));
}

bool is_temporary(const fs::path& path) { return path.filename().native().starts_with(temporary_prefix); }

}  // namespace teseo::io
