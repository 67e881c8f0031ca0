// The shortest-path format of the 9th DIMACS Implementation Challenge: "p sp vertices arcs", then a line
// "a source destination weight" for each arc, from 1. Comments start with c. The graph is directed.
#include <cmath>

#include "io/append_edge.hpp"
#include "io/declared.hpp"
#include "io/fields.hpp"
#include "io/formats.hpp"

namespace teseo::io {

GraphFile read_dimacs(LineReader& lines) {
    constexpr std::string_view comment_marks = "cC#";
    std::string_view problem = next_content(lines, comment_marks).value_or("");
    if (lower_case(take_word(problem)) != "p" || lower_case(take_word(problem)) != "sp") {
        lines.fail("a DIMACS shortest-path file starts with 'p sp vertices arcs'");
    }
    const uint64_t vertices = require_whole(lines, take_word(problem), "the number of vertices");
    const Declared sizes(lines, vertices, require_whole(lines, take_word(problem), "the number of arcs"));
    require_end(lines, problem);

    GraphFile file;
    file.direction = Direction::directed;
    while (std::optional<std::string_view> line = next_content(lines, comment_marks)) {
        if (const std::string_view kind = take_word(*line); kind != "a" && kind != "A") {
            lines.fail("a line starts with 'a' for an arc or 'c' for a comment, not with " + quote(kind));
        }
        sizes.require_room(file.edges.size());
        const uint64_t source = require_vertex(lines, take_word(*line), "the source", vertices);
        const uint64_t destination = require_vertex(lines, take_word(*line), "the destination", vertices);
        append_edge(lines, file.edges, {source, destination, require_real(lines, take_word(*line), "the weight")});
        require_end(lines, *line);
    }
    sizes.require_all(file.edges.size());
    sizes.list_vertices(file);
    return file;
}

void write_dimacs(Listing& graph, OutputFile& out) {
    graph.note_renumbering("DIMACS");
    if (!graph.is_directed()) graph.warnings.emplace_back("DIMACS is directed: each edge is written as two arcs");
    if (graph.is_weighted() && !graph.has_whole_weights_within(-0x1p63, std::nextafter(0x1p63, 0))) {
        graph.warnings.emplace_back(
            "DIMACS wants whole weights of at most 64 bits, and its readers may misread the others, which are written "
            "as they are");
    }
    out << "p sp " << graph.vertices() << ' ' << graph.edges() * (graph.is_directed() ? 1 : 2) << '\n';
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) {
        graph.for_each_neighbour(rank, [&](uint64_t other, double weight) {
            out << "a " << rank + 1 << ' ' << other + 1 << ' ' << weight << '\n';
        });
    }
}

}  // namespace teseo::io
