// An adjacency list, as NetworkX and DeepWalk have it: on each line a vertex, perhaps with a colon, and then its
// neighbours. Blanks or commas part them.
#include <algorithm>
#include <string>

#include "io/columns/sample.hpp"
#include "io/formats.hpp"
#include "io/node_graph.hpp"
#include "io/sides.hpp"
#include "io/text/fields.hpp"
#include "io/text/stated_direction.hpp"

namespace teseo::io {
namespace {

/// Removes the next name from `line`. One in double quotes may have blanks and commas.
std::string_view take_name(const LineReader& lines, std::string_view& line) {
    constexpr std::string_view gaps = " \t,;";
    line.remove_prefix(std::min(line.find_first_not_of(gaps), line.size()));
    if (line.starts_with("# ") || line == "#") line = {};
    if (line.starts_with('{'))
        lines.fail("an adjacency list has no attributes in braces; write the graph as an edge list or as GraphML");
    const size_t quotes = line.starts_with('"') ? 1 : 0;
    const size_t end = line.find_first_of(quotes != 0 ? "\"" : gaps, quotes);
    if (quotes != 0 && end == std::string_view::npos) lines.fail("a quote opens here and does not close");
    const std::string_view name = line.substr(quotes, end - quotes);
    line.remove_prefix(name.size() + 2 * quotes);
    if (quotes == 0 && has_no_break_space(name))
        lines.fail("a no-break space may part names or belong to one; write a plain space, or quotes around the name");
    if (quotes != 0 && name.empty()) lines.fail("a name in quotes is empty");
    return name;
}

/// Such as "0.5" or "7:2".
bool looks_like_weight(std::string_view name) {
    const size_t colon = name.rfind(':');
    return colon != std::string_view::npos ? looks_numeric(name.substr(colon + 1))
                                           : name.find('.') != std::string_view::npos && looks_numeric(name);
}

/// `heads` are the places in the file's vertices of those that start a line. They show what names look like.
void warn_of_weights(const LineReader& lines, const std::vector<uint64_t>& heads, GraphFile& file) {
    const auto name_at = [&](uint64_t place) -> const std::string& { return file.names[file.vertices[place]]; };
    if (file.names.empty() || std::ranges::any_of(heads, looks_like_weight, name_at)) return;
    const auto weight = std::ranges::find_if(file.names, looks_like_weight);
    if (weight == file.names.end()) return;
    file.warnings.push_back(lines.message_at(
        0,
        quote(*weight) + " is read as a vertex, since an adjacency list has no weights; write them in an edge list"));
}

}  // namespace

GraphFile read_adjacency_list(LineReader& lines, const ReadOptions& options) {
    GraphFile file;
    NodeGraph graph(lines, options, file);
    std::optional<Direction> stated;
    std::vector<uint64_t> heads;
    bool hashtags = has_hashtags(lines);
    while (const std::optional<std::string_view> line = lines.next()) {
        std::string_view rest = trim(*line);
        const bool is_name = hashtags && rest.starts_with('#') && rest.find_first_of("# \t", 1) != 1;
        if (is_comment(rest) && !is_name) {
            if (heads.empty()) note_direction(lines, rest, stated, file.warnings);
            continue;
        }
        std::string_view head = take_name(lines, rest);
        if (head.empty()) continue;
        if (head.size() > 1 && head.ends_with(':')) head.remove_suffix(1);
        const uint64_t vertex = heads.emplace_back(graph.index_of(head, "the vertex"));
        for (std::string_view name; !(name = take_name(lines, rest)).empty();) {
            hashtags |= name.starts_with('#');
            if (name != ":" && name != "->")
                graph.add_edge({vertex, graph.index_of(name, "a neighbour"), 1}, Direction::directed);
        }
    }
    graph.finish(Direction::directed, {});
    warn_of_weights(lines, heads, file);
    file.direction = stated.value_or(Direction::undirected);
    if (options.bipartite.value_or(false)) {
        for (uint64_t& head : heads) head = file.vertices[head];
        file.vertices = std::move(heads);
        separate_sides(file, {"left"}, {"right"});
    }
    return file;
}

}  // namespace teseo::io
