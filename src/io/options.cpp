#include "io/options.hpp"

#include <utility>

namespace teseo::io {

std::string spell(Option option, std::string_view value) {
    constexpr auto flags_and_keywords = std::to_array<std::pair<const char*, const char*>>({
        {"--columns", "columns="},
        {"--format", "format="},
        {"--encoding", "encoding="},
        {"--names", "names=True"},
        {"--directed", "directed=True"},
        {"--undirected", "directed=False"},
        {"--bipartite", "bipartite=True"},
        {"--no-bipartite", "bipartite=False"},
        {"--attributes", "attributes=True"},
        {"--write-vertices", "vertices="},
        {"--multigraph", "multigraph=True"},
        {"--time", "time="},
        {"--no-time", "time=False"},
        {"--day-first", "day_first=True"},
        {"--month-first", "day_first=False"},
    });
    const auto [flag, keyword] = flags_and_keywords[static_cast<size_t>(option)];
    if (value.empty()) return spells_keywords ? keyword : flag;
    if (!spells_keywords) return flag + (" " + std::string(value));
    std::string quoted = "'";
    for (const char letter : value) quoted += letter == ',' ? "', '" : std::string(1, letter);
    return keyword + (option == Option::columns ? "[" + quoted + "']" : quoted + "'");
}

std::string explain(const detail::BadTime& error) {
    if (!error.is_in_doubt) return error.fault;
    return error.fault + "; say which (" + spell(Option::day_first) + " or " + spell(Option::month_first) + ")";
}

}  // namespace teseo::io
