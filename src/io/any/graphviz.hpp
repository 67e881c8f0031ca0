// Graphviz's own parser of DOT. Its library is loaded when it is first needed, so that no program has to link it.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/text/line_reader.hpp"

namespace teseo::io {

/// The texts are good during a call. An attribute that is not set has an empty value.
struct DotHandler {
    using Values = std::vector<std::pair<std::string_view, std::string_view>>;

    std::function<void(bool directed)> graph;
    std::function<void(std::string_view name, const Values&)> node;
    /// After all nodes.
    std::function<void(std::string_view tail, std::string_view head, const Values&)> edge;
};

/// Fails unless the text is one graph, or if the library is missing.
void parse_dot(const LineReader& lines, std::string text, const DotHandler& handler,
               std::vector<std::string>& warnings);

}  // namespace teseo::io
