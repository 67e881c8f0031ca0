// Matrix Market (Boisvert, Pozo and Remington, NISTIR 5935). After a banner and "rows columns entries", a line
// "row column [value]" for each entry, from 1. A symmetric matrix lists one triangle, and is an undirected graph.
#include <string>

#include "io/append_edge.hpp"
#include "io/declared.hpp"
#include "io/fields.hpp"
#include "io/formats.hpp"

namespace teseo::io {
namespace {

struct Banner {
    bool has_values;
    bool symmetric;
    bool skew;
};

Banner read_banner(LineReader& lines) {
    const std::string banner = lower_case(next_content(lines, "#").value_or(""));
    std::string_view rest = banner;
    if (take_word(rest) != "%%matrixmarket" || take_word(rest) != "matrix")
        lines.fail("the banner '%%MatrixMarket matrix' is missing");
    if (const std::string_view storage = take_word(rest); storage != "coordinate") {
        lines.fail("a graph is a 'coordinate' matrix, and this one is " + quote(storage));
    }
    const std::string_view field = take_word(rest);
    if (field != "real" && field != "double" && field != "integer" && field != "pattern") {
        lines.fail("weights are real, integer or pattern, and these are " + quote(field));
    }
    const std::string_view symmetry = take_word(rest);
    if (symmetry != "general" && symmetry != "symmetric" && symmetry != "skew-symmetric") {
        lines.fail("the matrix must be general, symmetric or skew-symmetric, and is " + quote(symmetry));
    }
    return {field != "pattern", symmetry == "symmetric", symmetry == "skew-symmetric"};
}

Declared read_matrix_size(LineReader& lines) {
    std::string_view line = next_content(lines, "%#").value_or("");
    const uint64_t rows = require_whole(lines, take_word(line), "the number of rows");
    const uint64_t columns = require_whole(lines, take_word(line), "the number of columns");
    const uint64_t entries = require_whole(lines, take_word(line), "the number of entries");
    require_end(lines, line);
    if (rows != columns) lines.fail("the matrix is not square, so its rows and columns are not the same vertices");
    return {lines, rows, entries};
}

}  // namespace

GraphFile read_matrix_market(LineReader& lines) {
    const Banner banner = read_banner(lines);
    const Declared sizes = read_matrix_size(lines);
    GraphFile file;
    file.direction = banner.symmetric ? Direction::undirected : Direction::directed;
    uint64_t entries = 0;
    while (std::optional<std::string_view> line = next_content(lines, "%#")) {
        sizes.require_room(entries++);
        const uint64_t row = require_vertex(lines, take_word(*line), "row", sizes.vertices);
        const uint64_t column = require_vertex(lines, take_word(*line), "column", sizes.vertices);
        const double weight = banner.has_values ? require_real(lines, take_word(*line), "the value") : 1;
        require_end(lines, *line);
        append_edge(lines, file.edges, {row, column, weight});
        if (banner.skew) append_edge(lines, file.edges, {column, row, -weight});
    }
    sizes.require_all(entries);
    sizes.list_vertices(file);
    return file;
}

void write_matrix_market(Listing& graph, OutputFile& out) {
    graph.note_renumbering("Matrix Market");
    out << "%%MatrixMarket matrix coordinate " << (graph.is_weighted() ? "real" : "pattern")
        << (graph.is_directed() ? " general\n" : " symmetric\n");
    out << graph.vertices() << ' ' << graph.vertices() << ' ' << graph.edges() << '\n';
    graph.for_each_edge([&](uint64_t row, uint64_t column, double weight) {
        if (!graph.is_directed()) std::swap(row, column);  // the lower triangle
        out << row + 1 << ' ' << column + 1;
        if (graph.is_weighted()) out << ' ' << weight;
        out << '\n';
    });
}

}  // namespace teseo::io
