// A line "source destination [weight]" for each edge. Comments start with # or %.
#include "io/fields.hpp"
#include "io/formats.hpp"

namespace teseo::io {

GraphFile read_edge_list(LineReader& lines) {
    GraphFile file;
    while (const std::optional<std::string_view> line = lines.next()) {
        std::string_view rest = trim(line->substr(0, line->find_first_of("#%")));
        if (rest.empty()) continue;
        const uint64_t source = require_whole(lines, take_word(rest), "the source");
        const uint64_t destination = require_whole(lines, take_word(rest), "the destination");
        const double weight = rest.empty() ? 1 : require_real(lines, take_word(rest), "the weight");
        if (!rest.empty()) lines.fail("an edge has at most three fields; a METIS file needs its format named");
        file.edges.push_back({source, destination, weight});
    }
    return file;
}

}  // namespace teseo::io
