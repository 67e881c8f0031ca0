// DOT, where all values are texts. Its own `weight` steers the layout, so most files have their weights as labels.
#include <algorithm>

#include "io/any/graphviz.hpp"
#include "io/any/readers.hpp"
#include "io/formats/edge_attributes.hpp"
#include "io/node_graph.hpp"
#include "io/text/entities.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

/// A name as Graphviz shows it, with one backslash for two, and a character for each entity.
std::string as_shown(std::string_view text) {
    constexpr size_t longest_entity = 10;
    std::string shown;
    while (!text.empty()) {
        const size_t end = text.starts_with('&') ? text.substr(0, longest_entity).find(';') : std::string_view::npos;
        const std::string character = end != std::string_view::npos ? character_of_entity(text.substr(1, end - 1)) : "";
        shown += character.empty() ? text.substr(0, 1) : character;
        const size_t plain = text.starts_with("\\\\") ? 2 : 1;
        text.remove_prefix(character.empty() ? plain : end + 1);
    }
    return shown;
}

}  // namespace

GraphFile read_dot(LineReader& lines, const ReadOptions& options) {
    GraphFile file;
    NodeGraph graph(lines, options, file);
    EdgeAttributes attributes(lines, options, file);
    Direction direction = Direction::undirected;
    // Both are kept until all edges have been seen.
    std::vector<std::pair<uint64_t, uint64_t>> ends;
    std::vector<std::vector<std::pair<std::string, std::string>>> edge_values;
    bool labels_are_weights = options.guesses_weight && options.columns.empty();

    DotHandler handler;
    handler.graph = [&](bool directed) { direction = directed ? Direction::directed : Direction::undirected; };
    handler.node = [&](std::string_view name, const DotHandler::Values& values) {
        const uint64_t index = graph.declare(as_shown(name));
        for (const auto& [attribute, text] : values) {
            graph.values().set(graph.values().id_of(attribute), index, text, FileValues::Form::bare);
            if (asks_for_label(options, attribute) && text != "\\N") graph.describe(index, text);
        }
    };
    handler.edge = [&](std::string_view tail, std::string_view head, const DotHandler::Values& values) {
        const uint64_t source = graph.index_of(as_shown(tail), "the source");
        ends.emplace_back(source, graph.index_of(as_shown(head), "the target"));
        edge_values.emplace_back(values.begin(), values.end());
        const auto is_number_label = [](const auto& value) {
            return value.first == "label" && parse_real(value.second);
        };
        const auto is_weight = [](const auto& value) {
            return is_weight_heading(value.first) && !value.second.empty();
        };
        labels_are_weights = labels_are_weights && std::ranges::any_of(values, is_number_label) &&
                             std::ranges::none_of(values, is_weight);
    };
    parse_dot(lines, rest_of(lines), handler, file.warnings);

    for (size_t edge = 0; edge < ends.size(); ++edge) {
        for (const auto& [name, text] : edge_values[edge]) {
            if (!text.empty())
                attributes.set(attributes.id_of(labels_are_weights && name == "label" ? "weight" : name), text,
                               FileValues::Form::bare);
        }
        graph.add_edge({ends[edge].first, ends[edge].second, 1}, direction);
    }
    attributes.finish();
    graph.finish(direction, options.direction);
    return file;
}

}  // namespace teseo::io
