// Finds a file's format, and hands it to that reader.
#include <algorithm>
#include <array>
#include <utility>

#include "io/fields.hpp"
#include "io/files.hpp"
#include "io/formats.hpp"
#include "teseo/io.hpp"

namespace teseo::io {
namespace {

/// The number of words, if all are whole numbers; else 0.
size_t count_whole_words(std::string_view line) noexcept {
    size_t words = 0;
    for (std::string_view word; !(word = take_word(line)).empty(); ++words) {
        if (!parse_whole(word)) return 0;
    }
    return words;
}

/// Lines of whole numbers, too many for an edge and not the same on all. A wrong guess does no harm: METIS is checked
/// for its counts and its symmetry.
bool looks_like_metis(const std::vector<std::string_view>& content) {
    std::vector<size_t> counts;
    for (const std::string_view line : content) {
        if (!line.starts_with('%')) counts.push_back(count_whole_words(line));
    }
    if (counts.size() < 3 || counts.front() < 2 || counts.front() > 4) return false;
    const auto [fewest, most] = std::ranges::minmax(counts);
    return fewest != 0 && most > 4 &&
           4 * std::ranges::count_if(counts, [](size_t count) { return count > 3; }) > std::ssize(counts);
}

/// What only one format can start with.
std::optional<Format> format_of_signature(const std::vector<std::string_view>& content) {
    if (content.empty()) return std::nullopt;
    if (lower_case(content.front().substr(0, 14)) == "%%matrixmarket") return Format::matrix_market;
    for (std::string_view line : content) {
        if (line.starts_with('#')) continue;
        if (line.starts_with("graph.") && line.find('=') != std::string_view::npos) return Format::graphalytics;
        const std::string first = lower_case(take_word(line));
        if ((first == "graph" || first == "digraph" || first == "strict") && line.ends_with('{')) return Format::dot;
        if (first == "p" && !take_word(line).empty() && count_whole_words(line) == 2) return Format::dimacs;
        if (first != "c") break;
    }
    return std::nullopt;
}

Format find_format(LineReader& lines, const std::filesystem::path& path) {
    std::vector<std::string_view> content = lines.peek(1000);
    for (std::string_view& line : content) line = trim(line);
    std::erase(content, std::string_view());
    if (const std::optional<Format> format = format_of_signature(content)) return *format;
    return format_of_name(path).value_or(looks_like_metis(content) ? Format::metis : Format::edge_list);
}

/// A symmetric matrix or an adjacency list states both directions of each edge.
GraphFile unfold(GraphFile file, std::optional<Direction> wanted) {
    if (wanted != Direction::directed || file.direction == Direction::directed) return file;
    file.edges.reserve(2 * file.edges.size());
    for (size_t i = 0, size = file.edges.size(); i < size; ++i) {
        const WeightedEdge edge = file.edges[i];
        if (edge.source != edge.destination) file.edges.push_back({edge.destination, edge.source, edge.weight});
    }
    return file;
}

GraphFile read_as(Format format, LineReader& lines, const std::filesystem::path& path, const ReadOptions& options,
                  const CompanionNotice& notice) {
    switch (format) {
        case Format::graphalytics: return read_graphalytics(lines, path, options, notice);
        case Format::matrix_market: return unfold(read_matrix_market(lines), options.direction);
        case Format::metis: return unfold(read_metis(lines), options.direction);
        case Format::dimacs: return read_dimacs(lines);
        case Format::dot: lines.fail("DOT can be written, but not read");
        default: return read_edge_list(lines, format, options);
    }
}

}  // namespace

GraphFile read(const std::filesystem::path& path, const ReadOptions& options) {
    return read(path, options, [](const std::filesystem::path&) {});
}

GraphFile read(const std::filesystem::path& path, const ReadOptions& options, const CompanionNotice& notice) {
    LineReader lines(path, options);
    GraphFile file = read_as(options.format ? *options.format : find_format(lines, path), lines, path, options, notice);
    file.direction = options.direction.value_or(file.direction);
    return file;
}

}  // namespace teseo::io
