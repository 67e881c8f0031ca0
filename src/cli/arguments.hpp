// The command line, parsed.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>

#include "teseo/io.hpp"

namespace teseo::cli {

enum ExitStatus : int { success = 0, failure = 1, bad_usage = 2 };

/// Where a graph comes from.
struct Input {
    std::string path;
    io::ReadOptions options;
    int threads = 0;  ///< 0 for OpenMP's choice
    bool quiet = false;
};

enum class Kernel { bfs, pr };

struct Run {
    Kernel kernel{};
    Input input;
    std::optional<std::string> source;
    int iterations = 20;
    double damping = 0.85;
    std::optional<uint64_t> top;
};

struct Demo {
    unsigned scale = 18;
    double seconds = 8;
};

/// An ExitStatus if there is nothing more to do: the help or an error has been printed.
using Command = std::variant<ExitStatus, Run, Demo>;

Command parse_arguments(int argc, const char* const* argv);

}  // namespace teseo::cli
