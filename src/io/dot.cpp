// Graphviz's DOT language. A weight is a label: DOT's own `weight` steers the layout, and must be a whole number.
#include "io/formats.hpp"

namespace teseo::io {
namespace {

/// A name is a label too, where backslashes and entities would have a meaning.
void write_node(const Listing& graph, uint64_t rank, OutputFile& out) {
    if (!graph.has_names()) {
        out << graph.id(rank);
        return;
    }
    out << '"';
    for (const char character : graph.name(rank)) {
        if (character == '"' || character == '\\') out << '\\';
        out << character << (character == '&' ? "amp;" : "");
    }
    out << '"';
}

}  // namespace

void write_dot(Listing& graph, OutputFile& out) {
    out << (graph.is_directed() ? "digraph {\n" : "graph {\n");
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) {
        if (!graph.is_isolated(rank)) continue;
        write_node(graph, rank, out << "  ");
        out << ";\n";
    }
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        write_node(graph, source, out << "  ");
        write_node(graph, destination, out << (graph.is_directed() ? " -> " : " -- "));
        if (graph.is_weighted()) out << " [label=\"" << weight << "\"]";
        out << ";\n";
    });
    out << "}\n";
}

}  // namespace teseo::io
