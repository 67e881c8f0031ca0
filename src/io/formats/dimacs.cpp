// The formats of the DIMACS Implementation Challenges, with vertices from 1 and comments that start with c. That of the
// 9th is directed: "p sp vertices arcs", then lines "a source destination weight". That of the 2nd, for cliques and
// colourings, is undirected: "p edge vertices edges", then lines "e one other".
#include <cmath>

#include "io/formats.hpp"
#include "io/formats/declared.hpp"
#include "io/text/append_edge.hpp"
#include "io/text/fields.hpp"
#include "io/text/weights.hpp"

namespace teseo::io {

GraphFile read_dimacs(LineReader& lines) {
    constexpr std::string_view comment_marks = "cC#%";
    std::string_view problem = next_content(lines, comment_marks).value_or("");
    const bool has_problem = lower_case(take_word(problem)) == "p";
    const std::string kind = lower_case(take_word(problem));
    if (!has_problem || !is_one_of(kind, "sp edge edges col")) {
        lines.fail("a DIMACS graph starts with 'p sp vertices arcs' or 'p edge vertices edges'" +
                   (has_problem ? ", and this problem is " + quote(kind) : ""));
    }
    const bool arcs = kind == "sp";
    const uint64_t vertices = require_whole(lines, take_word(problem), "the number of vertices");
    const Declared sizes(lines, vertices, require_whole(lines, take_word(problem), "the number of edges"));
    require_end(lines, problem);

    GraphFile file;
    MissingWeights unweighted;
    file.direction = arcs ? Direction::directed : Direction::undirected;
    while (std::optional<std::string_view> line = next_content(lines, comment_marks)) {
        const std::string_view mark = take_word(*line);
        if (!arcs && mark == "n") continue;  // the weight of a vertex
        if (!is_one_of(mark, arcs ? "a A" : "e E")) {
            lines.fail(std::string("a line starts with ") + (arcs ? "'a' for an arc" : "'e' for an edge") +
                       " or 'c' for a comment, not with " + quote(mark));
        }
        // Of the published undirected files, some list each edge twice and count it once, and some the reverse.
        sizes.require_room(arcs ? file.edges.size() : file.edges.size() / 2);
        const uint64_t source = require_vertex(lines, take_word(*line), "the source", vertices);
        const uint64_t destination = require_vertex(lines, take_word(*line), "the destination", vertices);
        if (line->empty()) unweighted.note(lines.number());
        const double weight = arcs || !line->empty() ? require_real(lines, take_word(*line), "the weight") : 1;
        append_edge(lines, file.edges, {source, destination, weight});
        require_end(lines, *line);
    }
    if (!arcs && sizes.edges != 0 && 2 * file.edges.size() == sizes.edges) {
        file.warnings.push_back(lines.message_at(
            0, "it has half the edges that its header declares: that counts each twice, or the file is cut short"));
    } else if (arcs || file.edges.size() != 2 * sizes.edges) {
        sizes.require_all(file.edges.size());
    }
    unweighted.report(lines, file.edges.size(), file.warnings);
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
    const auto write_arc = [&](uint64_t from, uint64_t to, double weight) {
        out << "a " << from + 1 << ' ' << to + 1 << ' ' << weight << '\n';
    };
    if (graph.is_multigraph()) {
        graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
            write_arc(source, destination, weight);
            if (!graph.is_directed()) write_arc(destination, source, weight);
        });
        return;
    }
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank)
        graph.for_each_neighbour(rank, [&](uint64_t other, double weight) { write_arc(rank, other, weight); });
}

}  // namespace teseo::io
