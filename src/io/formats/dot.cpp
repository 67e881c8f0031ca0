// Graphviz's DOT language. A weight is a label: DOT's own `weight` steers the layout, and must be a whole number.
#include "io/formats.hpp"

namespace teseo::io {
namespace {

/// Graphviz refuses a string of 16 KiB, which escapes can make of a fifth as much. It also cannot lay out a node whose
/// label has more than some 4,000 wide letters.
constexpr size_t longest_string = 2048;

/// As much of the start of `name` as goes into one string, in whole UTF-8 characters.
std::string_view first_string_of(std::string_view name) noexcept {
    if (name.size() <= longest_string) return name;
    const auto continues = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; };
    size_t size = longest_string;
    while (size > longest_string - 3 && continues(name[size])) --size;
    return name.substr(0, size);
}

/// A name is a label too, where backslashes and entities would have a meaning. One that starts with % would be taken
/// for an anonymous node's, and replaced by a number.
void write_string(std::string_view text, OutputFile& out) {
    out << '"';
    if (text.starts_with('%')) {
        out << "&#37;";
        text.remove_prefix(1);
    }
    for (const char character : text) {
        if (character == '"' || character == '\\') out << '\\';
        out << character << (character == '&' ? "amp;" : "");
    }
    out << '"';
}

void write_node(const Listing& graph, uint64_t rank, OutputFile& out) {
    if (!graph.has_names()) {
        out << graph.id(rank);
        return;
    }
    for (std::string_view rest = graph.name(rank); !rest.empty();) {
        const std::string_view part = first_string_of(rest);
        rest.remove_prefix(part.size());
        write_string(part, out);
        if (!rest.empty()) out << " + ";
    }
}

/// Only if its edges do not say all about it.
void declare_node(const Listing& graph, uint64_t rank, OutputFile& out) {
    const bool is_long = graph.has_names() && graph.name(rank).size() > longest_string;
    if (!is_long && !graph.is_isolated(rank)) return;
    write_node(graph, rank, out << "  ");
    if (is_long) {
        write_string(std::string(first_string_of(graph.name(rank))) + "...", out << " [label=");
        out << ']';
    }
    out << ";\n";
}

}  // namespace

void write_dot(Listing& graph, OutputFile& out) {
    out << (graph.is_directed() ? "digraph {\n" : "graph {\n");
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) declare_node(graph, rank, out);
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        write_node(graph, source, out << "  ");
        write_node(graph, destination, out << (graph.is_directed() ? " -> " : " -- "));
        if (graph.is_weighted()) out << " [label=\"" << weight << "\"]";
        out << ";\n";
    });
    out << "}\n";
}

}  // namespace teseo::io
