// Graph files. C++20; link with zlib. docs/command.md describes the formats.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "teseo/errors.hpp"
#include "teseo/graph.hpp"

namespace teseo::io {

/// A file cannot be read, or is malformed. what() names the file, the line and the cause.
class FileError : public Exception {
public:
    using Exception::Exception;
    std::string exception_class() const override;
};

enum class Format { edge_list, metis };

struct ReadOptions {
    std::optional<Format> format;  ///< by default, found from the name
};

/// What a file holds.
struct GraphFile {
    struct Edge {
        uint64_t source, destination;
        double weight;
    };

    std::vector<uint64_t> vertices;  ///< those that the file lists apart from its edges
    std::vector<Edge> edges;         ///< in the file's order, with its self-loops and repeats
};

/// Reads a file, which may be compressed with gzip; "-" is standard input. Throws a FileError.
GraphFile read(const std::filesystem::path& path, const ReadOptions& options = {});

}  // namespace teseo::io
