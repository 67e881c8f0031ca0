#include "io/recognise/format.hpp"

#include <algorithm>
#include <optional>
#include <set>

#include "io/formats.hpp"
#include "io/options.hpp"
#include "io/text/cells.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

/// The first lines, trimmed, without the empty ones.
using Content = std::vector<std::string_view>;

/// GraphML and GEXF have one reader, which tells them apart.
bool is_xml(std::string_view start) noexcept {
    start.remove_prefix(std::min(start.find_first_not_of(" \t\n"), start.size()));
    return start.starts_with("<?xml") || start.starts_with("<!--") || start.starts_with("<!DOCTYPE") ||
           start.starts_with("<graphml") || start.starts_with("<gexf");
}

/// The key "graph" and a bracket, after nothing but comments and keys such as "Creator".
bool is_gml(const Content& content) {
    constexpr size_t most_keys = 8;
    size_t keys = 0;
    for (size_t at = 0; at < content.size() && keys < most_keys; ++at) {
        const std::string_view line = content[at];
        if (line.starts_with('#')) continue;
        ++keys;
        const size_t key = line.starts_with("Creator") ? line.rfind(" graph") + 1 : 0;
        if (!line.substr(key).starts_with("graph")) continue;
        std::string_view rest = trim(line.substr(key + 5));
        if (rest.empty() && at + 1 < content.size()) rest = content[at + 1];
        if (rest.starts_with('[')) return true;
    }
    return false;
}

bool is_pajek(const Content& content) {
    const auto first = std::ranges::find_if(content, [](std::string_view line) { return !is_comment(line); });
    std::string_view line = first != content.end() ? *first : "";
    return is_one_of(lower_case(take_word(line)),
                     "*vertices *network *description *partition *vector *permutation *cluster");
}

std::optional<Format> format_of_signature(const Content& content) {
    if (content.empty()) return std::nullopt;
    const std::string_view top = content.front();
    if (const size_t word = top.find_first_not_of("% ");
        word - 1 < 3 && lower_case(top.substr(word, 13)) == "matrixmarket ")
        return Format::matrix_market;
    if (is_pajek(content)) return Format::pajek;
    for (bool is_in_comment = false; std::string_view line : content) {
        if (is_in_comment || line.starts_with("/*")) {
            is_in_comment = line.find("*/") == std::string_view::npos;
            continue;
        }
        if (line.starts_with('#') || line.starts_with("//")) continue;
        if (line.starts_with("graph.") && line.find('=') != std::string_view::npos) return Format::graphalytics;
        const std::string first = lower_case(take_word(line));
        if (is_one_of(first, "graph digraph strict") && line.find('{') != std::string_view::npos &&
            (!line.ends_with('}') || line.find_first_of("-;") != std::string_view::npos))
            return Format::dot;
        if (first == "p" && !take_word(line).empty() && count_whole_words(line) == 2) return Format::dimacs;
        if (first != "c") break;
    }
    return is_gml(content) ? std::optional(Format::gml) : std::nullopt;
}

/// The lines that are no comments, if all are made of whole numbers.
struct NumberLines {
    std::vector<size_t> widths;
    std::set<uint64_t> firsts;
    uint64_t first = 0;
    uint64_t greatest = 0;  ///< of the first numbers of the lines after the first

    explicit NumberLines(const Content& content) {
        for (std::string_view line : content) {
            if (is_comment(line)) continue;
            std::string_view head = take_word(line);
            if (head.ends_with(':')) head.remove_suffix(1);
            const std::optional<uint64_t> number = parse_whole(head);
            if (!number || (!line.empty() && count_whole_words(line) == 0)) {
                widths.clear();
                return;
            }
            (widths.empty() ? first : greatest) = std::max(*number, greatest);
            widths.push_back(1 + count_whole_words(line));
            firsts.insert(*number);
        }
    }

    /// Too many have more numbers than an edge, and not all the same count.
    bool are_ragged() const {
        const auto wide = std::ranges::count_if(widths, [](size_t width) { return width > 3; });
        return widths.size() >= 3 && 4 * wide > std::ssize(widths) &&
               std::ranges::min(widths) != std::ranges::max(widths);
    }

    /// A wrong guess does no harm: METIS is checked for its counts and its symmetry.
    bool look_like_metis() const {
        return widths.size() >= 3 && widths.front() >= 2 && widths.front() <= 4 && first + 1 >= widths.size() &&
               (greatest <= first || widths.front() > 2) && are_ragged() && std::ranges::max(widths) > 4;
    }

    bool look_like_adjacency_list() const {
        return are_ragged() && firsts.size() == widths.size() && std::set(widths.begin(), widths.end()).size() >= 3;
    }
};

}  // namespace

Format recognise(LineReader& lines, const std::filesystem::path& name, const ReadOptions& options,
                 std::vector<std::string>& warnings) {
    refuse_placeholder(lines);
    if (options.format) return *options.format;
    if (is_xml(lines.start())) return Format::graphml;
    if (is_json(lines)) return Format::json;
    refuse_foreign_text(lines, name);

    Content content = lines.peek(1000);
    for (std::string_view& line : content) line = trim(line);
    std::erase(content, std::string_view());
    // A written edge list may have any name that is not known, and its vertices any names.
    const bool is_ours = content.size() > 1 && content[0].starts_with('#') && content[1].starts_with("# Nodes: ");
    const bool has_names = is_ours && content.size() > 2 && content[2] == "# Ids: names";
    if (const std::optional<Format> format = format_of_signature(content); format && !has_names) return *format;
    const bool by_networkx = content.size() > 1 && content[1].starts_with("# GMT ");
    if (!is_ours && (by_networkx || plain_name(name).extension() == ".adjlist")) return Format::adjacency_list;
    if (const std::optional<Format> format = format_of_name(name)) return *format;
    if (is_ours || !options.columns.empty()) return Format::edge_list;

    const NumberLines numbers(content);
    if (numbers.look_like_metis()) return Format::metis;
    if (!numbers.look_like_adjacency_list()) return Format::edge_list;
    warnings.push_back(
        lines.message_at(0, "read as an adjacency list, with a vertex and all its neighbours on each line" +
                                advise(Option::format, "adjlist")));
    return Format::adjacency_list;
}

}  // namespace teseo::io
