// Works out from its first rows how an edge list or a table is laid out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "io/columns/preamble.hpp"
#include "io/columns/sample.hpp"
#include "io/text/cells.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

struct Columns {
    static constexpr size_t none = SIZE_MAX;

    char delimiter = blanks;
    size_t source = 0;
    size_t target = 1;
    size_t weight = 2;
    size_t type = none;  ///< Gephi's, which may say "Directed" or "Undirected"
    size_t time = none;  ///< for a multigraph
    size_t count = 3;    ///< no row has more
    bool names = false;
    bool quoted_names = false;          ///< all are in quotes, so that a bare NA is a missing one, as R writes it
    std::vector<std::string> header{};  ///< empty if there is none
    uint64_t header_line = 0;
    size_t first_row = 0;  ///< of the sample: the first edge
};

/// What the columns are found from, and where doubts go.
struct Evidence {
    const LineReader& lines;
    const Sample& sample;
    const Preamble& preamble;
    const ReadOptions& options;
    std::vector<std::string>& warnings;

    void warn(uint64_t line, const std::string& text) const { warnings.push_back(lines.message_at(line, text)); }
};

/// Throws a FileError where the columns are not clear, and a LogicalError if those in the options make no sense.
Columns find_columns(const Evidence& evidence);

/// For a table that has been read: keeps its sources and targets apart if the options or the file say that they are two
/// kinds of vertex, and else warns if its headings suggest so. Adds the vertices that a KONECT file declares.
void settle_id_spaces(GraphFile& file, const Columns& columns, const LineReader& lines, const Preamble& preamble,
                      std::optional<bool> bipartite);

}  // namespace teseo::io
