#pragma once

#include <cstdint>
#include <numeric>
#include <string>

#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// The sizes that a header claims. Nothing is allocated for them before the file has borne them out.
class Declared {
public:
    /// At the header's line.
    Declared(const LineReader& lines, uint64_t vertices, uint64_t edges)
        : Declared(lines, lines.number(), vertices, edges) {}
    Declared(const LineReader& lines, uint64_t line, uint64_t vertices, uint64_t edges)
        : vertices(vertices), edges(edges), lines_(lines), line_(line) {
        if (vertices > most_vertices) fail(std::to_string(vertices) + " vertices, and the limit is 2^30");
        if (edges > most_edges) fail(std::to_string(edges) + " edges, and the limit is 2^40");
    }

    /// Ahead of one more edge.
    void require_room(uint64_t found) const {
        if (found == edges) lines_.fail("the header declares only " + std::to_string(edges) + " edges");
    }

    void require_all(uint64_t found) const {
        if (found == edges) return;
        fail(std::to_string(edges) + " edges, but the file has " + std::to_string(found) +
             (found < edges ? ": it is cut short" : ""));
    }

    /// `used` is how many vertices the rest of the file accounts for, at most.
    void require_few_unused(uint64_t used) const {
        if (vertices > most_unused + used)
            fail(std::to_string(vertices) + " vertices, of which more than 10 million can have no edge");
    }

    /// For a file that only states the number of its vertices, once its edges have been read.
    void list_vertices(GraphFile& file) const {
        require_few_unused(2 * file.edges.size());
        file.vertices.resize(vertices);
        std::iota(file.vertices.begin(), file.vertices.end(), 1);
    }

    const uint64_t vertices;
    const uint64_t edges;

private:
    static constexpr uint64_t most_vertices = uint64_t{1} << 30U;
    static constexpr uint64_t most_edges = uint64_t{1} << 40U;
    static constexpr uint64_t most_unused = 10'000'000;

    [[noreturn]] void fail(const std::string& claim) const { lines_.fail_at(line_, "the header declares " + claim); }

    const LineReader& lines_;
    const uint64_t line_;
};

}  // namespace teseo::io
