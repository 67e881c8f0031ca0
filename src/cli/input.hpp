#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "cli/arguments.hpp"
#include "cli/names.hpp"
#include "cli/outputs.hpp"
#include "teseo.hpp"
#include "teseo/io.hpp"

namespace teseo::cli {

/// A snapshot of the graph that an INPUT holds.
struct InputGraph {
    Graph graph;
    Names names{};
    io::Parameters parameters{};
    std::unordered_map<uint64_t, std::string> labels{};  ///< what --label prints, for the vertices that have one
    /// If the input is a multigraph: that, and then `graph` is its window, or its vertices if it was opened whole.
    std::optional<Multigraph> rows{};

    /// The vertex that a user means by a word.
    std::optional<uint64_t> find(const std::string& word) const;
};

inline constexpr const char* loaded_graph = "input";

// These also limit the threads, and print warnings and timings. They throw if the input names further files, and one of
// those is among the outputs.

InputGraph open(const Input& input, const Outputs& outputs);
/// The same, but a multigraph gets no window, and its selection is left to the caller.
InputGraph open_whole(const Input& input, const Outputs& outputs);
/// As a new graph of `database`, which is called `loaded_graph`. Only one that is to be changed needs its names there.
enum class Use { reading, changing };
InputGraph load_into(Teseo& database, const Input& input, const Outputs& outputs, Use use);
/// As a list of edges or of a multigraph's rows, also from a database.
io::GraphFile read(const Input& input, const Outputs& outputs);
/// For a multigraph: the edges of its window.
io::GraphFile read_window(const Input& input, const Outputs& outputs);

bool is_database(const Input& input);

/// Of repeats only if the input has no rule for them.
void warn_of(io::Skipped skipped, const Input& input);

void save(const InputGraph& input, const Output& output, bool quiet);

}  // namespace teseo::cli
