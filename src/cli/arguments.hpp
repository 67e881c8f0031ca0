// The command line, parsed.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cli/random_edges.hpp"
#include "teseo/io.hpp"
#include "teseo/replica.hpp"
#include "teseo/views.hpp"

namespace teseo::cli {

enum ExitStatus : int { success = 0, failure = 1, bad_usage = 2 };

/// Where a graph comes from.
struct Input {
    std::string path;
    io::ReadOptions options;
    std::string graph;  ///< of a database; empty for the default one
    int threads = 0;    ///< 0 for the default
    bool quiet = false;
    bool offers_labels = false;  ///< options.label is read only to tell the user that the file has it
    ViewOptions selection{};     ///< its filters and its weight
    bool selects = false;        ///< whether any of those is given
    std::optional<Repeated> repeated{};
    std::string from{};  ///< a time as it was typed, or empty
    std::string to{};
    std::string tag{};              ///< of a database; empty for its newest version
    bool is_copied = false;         ///< into a database
    bool drops_attributes = false;  ///< also those of a database, which would otherwise be used as it is
};

/// Where one goes.
struct Output {
    std::string path = "-";
    std::optional<io::Format> format;
    std::string vertices{};  ///< a file for a table of them, if any
};

enum class Kernel {
    bfs,
    pr,
    wcc,
    cdlp,
    lcc,
    sssp,
    scc,
    core,
    triangles,
    forest,
    betweenness,
    leiden,
    earliest_arrival
};

/// As it is typed.
inline std::string name_of(Kernel kernel) {
    constexpr std::array names{"bfs",
                               "pr",
                               "wcc",
                               "cdlp",
                               "lcc",
                               "sssp",
                               "scc",
                               "core",
                               "triangles",
                               "forest",
                               "betweenness",
                               "leiden",
                               "earliest_arrival"};
    return names.at(static_cast<size_t>(kernel));
}

struct Run {
    Kernel kernel{};
    Input input;
    std::vector<std::string> sources;
    std::optional<uint64_t> samples;  ///< of sources
    bool weighted = false;
    std::optional<int> iterations;
    std::optional<double> damping;
    std::optional<double> tolerance;
    std::vector<std::string> restarts;
    std::optional<double> resolution;
    std::optional<uint64_t> seed;
    std::optional<uint64_t> top;
    std::string output = "-";
    std::string label;  ///< the attribute to print for each vertex, if any
};

/// Warns of an option that is given, unless the kernel is among its users.
struct IdleOptions {
    Kernel kernel;

    void operator()(bool given, const std::string& option, std::initializer_list<Kernel> users) const;
};

struct Watch {
    Kernel kernel{};
    Input input;
    std::optional<std::string> updates;  ///< none to follow the writer of a database
    uint64_t batch = 1000;
    std::optional<std::string> source;
    std::optional<double> damping;
    bool weighted = false;
    std::vector<std::string> restarts;
    std::optional<uint64_t> top;
    bool merges = false;
    std::string window;  ///< a duration as it was typed, if the input is a stream of events
    std::string step;
};

struct Stats {
    Input input;
    bool json = false;
};

struct Convert {
    Input input;
    Output output;
    bool keeps_attributes = true;
};

struct Generate {
    Distribution distribution{};
    unsigned scale = 0;
    uint64_t seed = 1;
    Output output;
    bool quiet = false;
};

struct Load {
    std::string database;
    Input input;
    std::optional<bool> attributes;  ///< whether to keep them; by default not, with a warning
};

struct Apply {
    std::string database;
    Input updates;
    std::optional<uint64_t> time;
};

struct Check {
    std::string database;
};

struct Backup {
    std::string database;
    std::string directory;
    bool quiet = false;
};

struct TagCommand {
    std::string database;
    std::optional<std::string> name;  ///< none to list them
    bool removes = false;
};

struct Diff {
    std::string database;
    std::string from;
    std::string to;  ///< empty for the newest version
    std::optional<std::string> graph;
};

struct Restore {
    std::string database;
    std::string tag;
    std::optional<std::string> graph;
    bool quiet = false;
};

struct ReplicaCommand {
    enum class Action { create, summary, export_changes, merge, purge };

    Action action{};
    std::string database;
    std::string graph;
    uint64_t id = 0;
    Bias bias = Bias::add;
    bool undirected = false;
    std::string file;     ///< or the database to merge
    std::string summary;  ///< a file
    uint64_t since = 0;
    uint64_t before = 0;
};

struct Demo {
    unsigned scale = 18;
    double seconds = 8;
};

/// An ExitStatus if there is nothing more to do: the help or an error has been printed.
using Command = std::variant<ExitStatus, Run, Watch, Stats, Convert, Generate, Load, Apply, Check, Backup, TagCommand,
                             Diff, Restore, ReplicaCommand, Demo>;

Command parse_arguments(int argc, const char* const* argv);

}  // namespace teseo::cli
