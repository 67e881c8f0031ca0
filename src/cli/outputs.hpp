// Keeps the command from writing over its input, or into a database's directory.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cli/arguments.hpp"

namespace teseo::cli {

/// What a subcommand is going to write, whatever paths and links lead there. Call a check before any work, and before
/// any file is opened. It throws if an output is the input, or lies in the directory of any database.
class Outputs {
public:
    /// Files, where "-" is standard output.
    static Outputs check_files(const std::vector<std::filesystem::path>& paths, const std::string& input = "");
    /// The one or three files of a graph.
    static Outputs check_graph(const Output& output, const std::string& input = "");
    /// The directory of a database, which may be there already.
    static Outputs check_database(const std::string& path, const std::string& input = "");

    /// Throws if an output is this further input, or lies in it. "-" is standard input.
    void spare(const std::filesystem::path& input) const;

private:
    using FileId = std::pair<dev_t, ino_t>;

    struct Target {
        std::string name;             ///< as messages give it
        std::optional<FileId> id;     ///< none if it is missing, or can be read and written at once without harm
        std::filesystem::path place;  ///< absolute and without links; empty for a pipe or a device

        std::vector<std::filesystem::path> enclosing_directories() const;
        [[noreturn]] void refuse(const std::string& cause) const;
    };

    Outputs() = default;

    static std::optional<FileId> id_of(const std::filesystem::path& path, std::optional<int> descriptor = {});
    void add(const std::filesystem::path& path, std::optional<int> descriptor);

    std::vector<Target> targets_;
};

}  // namespace teseo::cli
