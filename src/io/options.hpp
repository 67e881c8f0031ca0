// What users call the options of reading and writing, for the command, the Python package and the messages.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <utility>

#include "engine/base/time_column.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

struct FormatName {
    const char* name;
    Format format;
    bool is_written = true;
};

inline constexpr auto format_names = std::to_array<FormatName>({
    {"edges", Format::edge_list},
    {"csv", Format::csv},
    {"tsv", Format::tsv},
    {"graphalytics", Format::graphalytics},
    {"mtx", Format::matrix_market},
    {"metis", Format::metis},
    {"dimacs", Format::dimacs},
    {"dot", Format::dot},
    {"graphml", Format::graphml},
    {"gexf", Format::gexf},
    {"gml", Format::gml},
    {"pajek", Format::pajek},
    {"adjlist", Format::adjacency_list, false},
    {"matrix", Format::adjacency_matrix, false},
    {"json", Format::json, false},
});

inline constexpr auto repeated_names = std::to_array<std::pair<const char*, Repeated>>({{"first", Repeated::first},
                                                                                        {"last", Repeated::last},
                                                                                        {"min", Repeated::min},
                                                                                        {"max", Repeated::max},
                                                                                        {"sum", Repeated::sum},
                                                                                        {"error", Repeated::error}});

/// Whether they ask for any.
inline bool keeps_attributes(const ReadOptions& options) noexcept {
    const auto* all = std::get_if<bool>(&options.attributes);
    return all != nullptr ? *all : options.attributes.index() != 0;
}

/// Whether the rows are to have times, if the file has any.
inline bool seeks_times(const ReadOptions& options) noexcept {
    const auto* guesses = std::get_if<bool>(&options.time);
    return options.multigraph && (guesses == nullptr || *guesses);
}

enum class Option {
    columns,
    format,
    encoding,
    names,
    directed,
    undirected,
    bipartite,
    no_bipartite,
    attributes,
    vertex_table,
    multigraph,
    time,
    no_time,
    day_first,
    month_first
};

/// As the user would give it: "--columns 1,2", or as a keyword "columns=['1', '2']".
std::string spell(Option option, std::string_view value = {});
/// The same in brackets, for the end of a message.
inline std::string advise(Option option, std::string_view value = {}) { return " (" + spell(option, value) + ")"; }
inline std::string advise_direction() {
    return "; choose (" + spell(Option::directed) + " or " + spell(Option::undirected) + ")";
}

/// What is wrong with a time, and how to settle it if an option can.
std::string explain(const detail::BadTime& error);

/// Whether this thread's messages have Python's keywords, and not the command's flags.
inline constinit thread_local bool spells_keywords = false;

}  // namespace teseo::io
