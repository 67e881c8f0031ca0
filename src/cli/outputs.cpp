#include "cli/outputs.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <stdexcept>
#include <system_error>

#include "cli/standard_streams.hpp"
#include "io/bytes/database_files.hpp"
#include "io/bytes/destination.hpp"
#include "io/files.hpp"

namespace teseo::cli {
namespace {

namespace fs = std::filesystem;

/// Of the file behind a descriptor, this is a name that every call can take.
fs::path name_of_descriptor(int descriptor) { return "/proc/self/fd/" + std::to_string(descriptor); }

/// Its number is free for one of the command's own files, which would then be read or written in its place.
void refuse_if_closed(std::optional<int> descriptor, const std::string& name) {
    if (descriptor && is_closed(*descriptor)) throw std::runtime_error(name + ": it is closed");
}

/// Nothing for a stream, and for an open file that has been removed.
fs::path place_of(const fs::path& path, bool is_open) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (fs::is_other(status)) return {};
    return is_open ? fs::canonical(path, error) : io::destination_of(path);
}

/// A hard link does not tell where the file's other names are, so its content has to.
bool is_link_to_database_file(const fs::path& path) {
    std::error_code unknown;
    return fs::hard_link_count(path, unknown) > 1 && io::is_database_file(path);
}

}  // namespace

Outputs Outputs::check_files(const std::vector<fs::path>& paths, const std::string& input) {
    Outputs outputs;
    for (const fs::path& path : paths) outputs.add(path, path == "-" ? STDOUT_FILENO : io::descriptor_named(path));
    outputs.spare(input);
    return outputs;
}

Outputs Outputs::check_graph(const Output& output, const std::string& input) {
    std::vector<std::filesystem::path> paths = io::files_written(output.path, output.format);
    if (!output.vertices.empty()) paths.emplace_back(output.vertices);
    Outputs outputs = check_files(paths, input);
    const std::vector<Target>& parts = outputs.targets_;
    for (size_t later = 1; later < parts.size(); ++later) {
        for (size_t earlier = 0; earlier < later; ++earlier) {
            if (!parts[later].place.empty() && parts[later].place == parts[earlier].place)
                parts[later].refuse("it is also the output " + parts[earlier].name);
        }
    }
    return outputs;
}

Outputs Outputs::check_database(const std::string& path, const std::string& input) {
    return check_files({path == "-" ? "./-" : path}, input);
}

void Outputs::add(const fs::path& path, std::optional<int> descriptor) {
    const std::string name = path == "-" ? "standard output" : path.string();
    refuse_if_closed(descriptor, name);
    const fs::path file = descriptor ? name_of_descriptor(*descriptor) : path;
    const Target target{name, id_of(path, descriptor), place_of(file, descriptor.has_value())};
    for (const fs::path& directory : target.enclosing_directories()) {
        if (io::holds_database(directory)) target.refuse("it lies in the database " + directory.string());
    }
    if (is_link_to_database_file(file)) target.refuse("it is a link to a file of a database");
    targets_.push_back(target);
}

void Outputs::spare(const fs::path& input) const {
    const std::string name = input == "-" ? "standard input" : input.string();
    const std::optional<int> descriptor = input == "-" ? STDIN_FILENO : io::descriptor_named(input);
    refuse_if_closed(descriptor, name);
    const std::optional<FileId> id = id_of(input, descriptor);
    if (!id) return;
    for (const Target& target : targets_) {
        if (target.id == id) target.refuse("it is also an input (" + name + ")");
        // This holds even for a database that is too damaged to be told by its files.
        for (const fs::path& directory : target.enclosing_directories()) {
            if (id_of(directory) == id) target.refuse("it lies in the database " + name);
        }
    }
}

/// A terminal, /dev/null or a socket may well be both input and output.
std::optional<Outputs::FileId> Outputs::id_of(const fs::path& path, std::optional<int> descriptor) {
    struct stat status{};
    if ((descriptor ? fstat(*descriptor, &status) : stat(path.c_str(), &status)) != 0) return std::nullopt;
    if (S_ISCHR(status.st_mode) || S_ISSOCK(status.st_mode)) return std::nullopt;
    return FileId{status.st_dev, status.st_ino};
}

std::vector<fs::path> Outputs::Target::enclosing_directories() const {
    std::vector<fs::path> directories;
    for (fs::path inner = place; inner.has_relative_path(); inner = inner.parent_path()) {
        directories.push_back(inner.parent_path());
    }
    return directories;
}

void Outputs::Target::refuse(const std::string& cause) const {
    throw std::runtime_error(name + ": will not write it: " + cause);
}

}  // namespace teseo::cli
