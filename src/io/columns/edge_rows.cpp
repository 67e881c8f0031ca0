// Writes a row for each edge: as a list in SNAP's style, or as a table with Gephi's headings. A
// table of the vertices may go with either.
#include <algorithm>
#include <string>

#include "engine/base/value_text.hpp"
#include "io/columns/headings.hpp"
#include "io/formats.hpp"
#include "io/text/cells.hpp"
#include "io/values/file_values.hpp"

namespace teseo::io {
namespace {

void write_word(const Listing& graph, uint64_t rank, OutputFile& out) {
    graph.has_names() ? write_word(graph.name(rank), out) : void(out << graph.id(rank));
}

void write_cell(const Listing& graph, uint64_t rank, OutputFile& out) {
    if (graph.has_names()) {
        write_quoted(std::string(needs_apostrophe(graph.name(rank)) ? "'" : "").append(graph.name(rank)), out);
    } else {
        out << graph.id(rank);
    }
}

void write_headings(const std::vector<AttributeColumn>& columns, char delimiter, OutputFile& out) {
    for (const AttributeColumn& column : columns) {
        const std::string& name = column.attribute().name;
        out << delimiter;
        if (name.find_first_of("\",;|\t\r\n") != std::string::npos || trim(name) != name || needs_apostrophe(name)) {
            write_quoted((needs_apostrophe(name) ? "'" : "") + name, out);
        } else {
            out << name;
        }
    }
    out << '\n';
}

/// A reader takes each line end for the same, and sets a bound on a row that spans lines.
void warn_of_line_ends(const std::vector<AttributeColumn>& columns, Listing& graph) {
    const auto changes = [](const std::string& text) {
        return text.find('\r') != std::string::npos || (text.size() > 200'000 && text.find('\n') != std::string::npos);
    };
    for (const AttributeColumn& column : columns) {
        if (std::ranges::any_of(detail::ColumnAccess::words(column).texts(), changes))
            graph.warnings.push_back("the line ends in some text of " + quote(column.attribute().name) +
                                     " will not be read back as they are; GraphML and Parquet keep them");
    }
}

void write_values(const std::vector<AttributeColumn>& columns, size_t row, char delimiter, OutputFile& out) {
    for (const AttributeColumn& column : columns) {
        const AttributeValue value = column[row];
        out << delimiter;
        if (const auto* text = std::get_if<std::string>(&value)) {
            write_quoted((value_needs_apostrophe(*text) ? "'" : "") + *text, out);
        } else {
            out << detail::text_of(value);
        }
    }
    out << '\n';
}

}  // namespace

void write_edge_list(Listing& graph, OutputFile& out) {
    out << (graph.is_directed() ? "# Directed" : "# Undirected") << " graph\n";
    out << "# Nodes: " << graph.vertices() << " Edges: " << graph.edges() << '\n';
    if (graph.has_names()) out << "# Ids: names\n";
    const std::optional<AttributeColumn> times = graph.take_times();
    size_t row = 0;
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        write_word(graph, source, out);
        write_word(graph, destination, out << ' ');
        if (graph.is_weighted() || times) out << ' ' << weight;
        if (times) out << ' ' << detail::text_of((*times)[row++]);
        out << '\n';
    });
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) {
        if (!graph.is_isolated(rank)) continue;
        write_word(graph, rank, out << "# Vertex: ");
        out << '\n';
    }
}

void write_csv(Listing& graph, OutputFile& out, char delimiter) {
    const std::vector<AttributeColumn> columns = graph.take_edge_columns();
    warn_of_line_ends(columns, graph);
    const bool has_type = std::ranges::any_of(columns, [](const AttributeColumn& column) {
        return rate_heading(column.attribute().name, Role::type) != unusual;
    });
    const bool states_direction = graph.is_directed() || has_type;
    out << "source" << delimiter << "target";
    if (graph.states_weights()) out << delimiter << "weight";
    if (states_direction) out << delimiter << (has_type ? "Type" : "type");
    write_headings(columns, delimiter, out);
    size_t row = 0;
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        write_cell(graph, source, out);
        write_cell(graph, destination, out << delimiter);
        if (graph.states_weights()) out << delimiter << weight;
        if (states_direction) out << delimiter << (graph.is_directed() ? "Directed" : "Undirected");
        write_values(columns, row++, delimiter, out);
    });
    if (graph.has_vertex_table()) return;
    uint64_t isolated = 0;
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) isolated += graph.is_isolated(rank) ? 1U : 0U;
    if (isolated != 0)
        graph.warnings.push_back("a table of edges leaves out the vertices that have none: " +
                                 std::to_string(isolated));
}

void write_vertex_table(Listing& graph, OutputFile& out, char delimiter) {
    const std::vector<AttributeColumn> columns = graph.take_vertex_columns();
    warn_of_line_ends(columns, graph);
    write_headings(columns, delimiter, out << "vertex");
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) {
        write_cell(graph, rank, out);
        write_values(columns, rank, delimiter, out);
    }
}

}  // namespace teseo::io
