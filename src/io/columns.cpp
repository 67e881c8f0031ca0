#include "io/columns.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/fields.hpp"
#include "io/headings.hpp"

namespace teseo::io {
namespace {

constexpr size_t sample_lines = 200;
/// No header comes later.
constexpr size_t most_titles = 10;
constexpr std::array delimiters{'\t', ';', '|', ',', blanks};

bool starts_with_two_numbers(std::string_view text) noexcept {
    const std::string_view first = take_word(text);
    return looks_numeric(first) && looks_numeric(take_word(text));
}

/// With a decimal comma too.
bool is_number(std::string_view cell) noexcept {
    const size_t comma = cell.find(',');
    return looks_numeric(cell.substr(0, comma)) &&
           (comma == std::string_view::npos || looks_numeric(cell.substr(comma + 1)));
}

/// The delimiter that one row speaks for.
char vote_of(std::string_view row, Format format) {
    std::string bare;  // without what is in quotes or braces
    bool quoted = false;
    for (const char character : row) {
        if (character == '{' && !quoted && trim(row).ends_with('}')) break;
        quoted = quoted != (character == '"');
        bare += quoted || character == '"' ? 'x' : character;
    }
    const std::string_view text = trim(bare);
    if (format == Format::edge_list && starts_with_two_numbers(text)) return blanks;
    if (text.find('\t') != std::string_view::npos) return '\t';
    const size_t at = text.find_first_of(",;|");
    if (at == std::string_view::npos) return blanks;
    if (text[at] != ',') return text[at];
    if (text.substr(at).starts_with(", ") && text.find(';') != std::string_view::npos) return ';';  // "Doe, J;Roe, R"
    std::string_view before = text.substr(0, at);
    const bool decimal = !take_word(before).empty() && !take_word(before).empty() && looks_numeric(trim(before)) &&
                         looks_numeric(text.substr(at + 1));
    return (decimal || text.find(" #") < at) && format != Format::csv ? blanks : ',';
}

class Sample {
public:
    Sample(LineReader& lines, const Clues& clues, std::vector<std::string>& warnings)
        : lines_(lines), clues_(clues), warnings_(warnings) {
        uint64_t number = lines.number();
        for (const std::string_view line : lines.peek(sample_lines)) {
            ++number;
            const bool empty = line.find_first_not_of(" \t,;|\"") == std::string_view::npos;
            if (!empty && !is_comment(trim(line))) rows_.push_back({line, number});
        }
    }

    Columns find() {
        if (rows_.empty()) return without_header(blanks);
        std::optional<Columns> columns = clues_.headerless ? std::nullopt : find_header();
        if (!columns && !clues_.options.columns.empty()) {
            lines_.fail_at(rows_.front().line, "no header has all the columns that were named");
        }
        if (!columns) columns = without_header(clues_.delimiter.value_or(elect_delimiter()));
        columns->names = clues_.names || has_names(*columns);
        warn_of_unused_numbers(*columns);
        const uint64_t passed = first_edge_ != 0 ? rows_[first_edge_ - 1].line : 0;
        while (lines_.number() < passed) lines_.next();
        return *columns;
    }

private:
    struct Row {
        std::string_view text;
        uint64_t line;
    };

    /// Good until the next call.
    const Cells& cells(size_t row, char delimiter) {
        cells_.split(rows_[row].text, delimiter, delimiter == blanks);
        return cells_;
    }

    /// How many of the two ends are written as numbers.
    int numeric_ends(size_t row, const Columns& columns) {
        const Cells& found = cells(row, columns.delimiter);
        return (is_number(found[columns.source]) ? 1 : 0) + (is_number(found[columns.target]) ? 1 : 0);
    }

    bool is_numeric_from(size_t first, const Columns& columns) {
        for (size_t row = first; row < rows_.size(); ++row) {
            if (numeric_ends(row, columns) != 2 && (row == first || cells_[0] != top_cell(columns))) return false;
        }
        return first < rows_.size();
    }

    /// The first cell of the first row, which comes again where files have been joined.
    std::string top_cell(const Columns& columns) const {
        Cells top;
        top.split(rows_.front().text, columns.delimiter);
        return std::string(top[0]);
    }

    void warn(size_t row, const std::string& text) { warnings_.push_back(lines_.message_at(rows_[row].line, text)); }

    std::optional<Columns> find_header() {
        for (size_t row = 0; row < std::min(rows_.size(), most_titles); ++row) {
            for (const char delimiter : delimiters) {
                if (clues_.delimiter.value_or(delimiter) != delimiter) continue;
                std::optional<Columns> columns = as_header(rows_[row], row + 1, delimiter);
                if (!columns) continue;
                for (size_t title = 0; title < row; ++title) {
                    if (cells(title, delimiter).size() == columns->count)
                        warn(title, "skipped as a title, since the header comes later");
                }
                first_edge_ = row + 1;
                return columns;
            }
            if (Columns plain{.delimiter = vote_of(rows_[row].text, clues_.format), .header = {}};
                numeric_ends(row, plain) == 2)
                break;
        }
        const char delimiter = clues_.delimiter.value_or(elect_delimiter());
        std::optional<Columns> columns = as_header({clues_.last_comment, lines_.number()}, 0, delimiter);
        return columns && columns->count == cells(0, delimiter).size() ? columns : std::nullopt;
    }

    /// `next` is the first row after it.
    std::optional<Columns> as_header(Row row, size_t next, char delimiter) {
        cells_.split(row.text, delimiter);
        std::optional<Headings> found = match_headings(cells_, clues_.options.columns);
        if (!found) return std::nullopt;
        Columns& columns = found->columns;
        columns.delimiter = delimiter;
        columns.count = cells_.size();
        for (size_t column = 0; column < columns.count; ++column) columns.header.emplace_back(cells_[column]);
        if (!clues_.options.columns.empty() && found->repeated.empty()) return columns;

        // A sentence may have such words, and so may the names of vertices.
        const bool all_known = columns.count == 2U + (columns.weight != Columns::none ? 1U : 0U) +
                                                    (columns.type != Columns::none ? 1U : 0U);
        const bool in_comment = next == 0;
        if (!all_known && (in_comment || (delimiter == blanks && next < rows_.size() &&
                                          cells(next, delimiter).size() != columns.count))) {
            return std::nullopt;
        }
        for (size_t later = next; later < rows_.size(); ++later) {
            const Cells& edge = cells(later, delimiter);
            const auto is_heading = [&](std::string_view cell) {
                return cell == columns.header[columns.source] || cell == columns.header[columns.target];
            };
            if (is_heading(edge[columns.source]) != is_heading(edge[columns.target]) && is_bare_pair(columns))
                return std::nullopt;
        }
        if (!found->repeated.empty())
            lines_.fail_at(row.line, "two columns have the heading " + quote(found->repeated));
        return columns;
    }

    /// Whether the header could as well be an edge, such as "node1 node2" or "start end".
    static bool is_bare_pair(const Columns& columns) {
        return columns.weight == Columns::none && columns.source < 2 && columns.target < 2 &&
               lower_case(columns.header[columns.source]) != "source";
    }

    char elect_delimiter() const {
        std::vector<char> votes;
        votes.reserve(rows_.size());
        for (const Row& row : rows_) votes.push_back(vote_of(row.text, clues_.format));
        return std::ranges::max(delimiters, {}, [&](char delimiter) {
            return std::pair(std::ranges::count(votes, delimiter), votes.back() == delimiter);
        });
    }

    /// Rows of words above rows of numbers are a title, or a header with headings of its own.
    Columns without_header(char delimiter) {
        Columns columns{.delimiter = delimiter, .names = clues_.names, .header = {}};
        if (rows_.empty()) return columns;
        size_t words = 0;
        while (words < std::min(rows_.size(), most_titles) && numeric_ends(words, columns) == 0) ++words;
        if (clues_.names || words == 0 || !is_numeric_from(words, columns)) {
            const bool heads_weights =
                rows_.size() > 1 && looks_numeric(cells(1, delimiter)[2]) && is_weight_heading(cells(0, delimiter)[2]);
            words = heads_weights ? 1 : 0;
        }
        first_edge_ = words;
        if (words == 0) return columns;

        const size_t width = cells(words, delimiter).size();
        const Cells& header = cells(words - 1, delimiter);
        if (header.size() == width && width >= 3 && width <= 4 && header[0].empty()) {  // the index of a data frame
            columns = {.delimiter = delimiter, .source = 1, .target = 2, .weight = 3, .count = width, .header = {}};
        } else if (header.size() == width && width > 3) {
            lines_.fail_at(
                rows_[words - 1].line,
                "the header does not say which columns are the source and the target; name them (--columns)");
        }
        if (header.size() == width) {
            for (size_t column = 0; column < width; ++column) columns.header.emplace_back(header[column]);
        }
        for (size_t row = 0; row < words; ++row) {
            if (cells(row, delimiter).size() > 1) warn(row, "skipped as a title or header: " + quote(rows_[row].text));
        }
        return columns;
    }

    void warn_of_unused_numbers(const Columns& columns) {
        if (columns.weight != Columns::none || !clues_.options.columns.empty() || first_edge_ == rows_.size()) return;
        const Cells& edge = cells(first_edge_, columns.delimiter);
        for (size_t column = std::max(columns.source, columns.target) + 1; column < columns.header.size(); ++column) {
            if (!is_number(edge[column])) continue;
            warn(first_edge_, "all weights are 1; if the column " + quote(columns.header[column]) +
                                  " has them, name it (--columns)");
            return;
        }
    }

    /// The first edge decides, so that a slip further on is refused and does not turn all ids into names.
    bool has_names(const Columns& columns) {
        if (first_edge_ == rows_.size() || numeric_ends(first_edge_, columns) == 2) return false;
        if (cells_.split(rows_[first_edge_].text, columns.delimiter) == Cells::Outcome::inside_quotes) return true;
        if (cells_[columns.source].empty() || cells_[columns.target].empty()) return false;
        if (columns.header.empty() && columns.delimiter != blanks &&
            (is_end_heading(cells_[0]) || is_end_heading(cells_[1]))) {
            lines_.fail_at(rows_[first_edge_].line,
                           "this looks like a header that lacks the source or the target; name the columns "
                           "(--columns), or if it is an edge, say that the ids are names (--names)");
        }
        if (rows_.size() - first_edge_ > 2 && is_numeric_from(first_edge_ + 1, columns)) {
            lines_.fail_at(
                rows_[first_edge_].line,
                "this row has a name, and those after it have numbers; if the ids are names, say so (--names)");
        }
        if (columns.header.empty() && columns.delimiter != blanks) {
            warn(first_edge_,
                 "there is no header with a source and a target, so this row is read as an edge; if it is a header, "
                 "name its columns (--columns)");
        }
        return true;
    }

    LineReader& lines_;
    const Clues& clues_;
    std::vector<std::string>& warnings_;
    std::vector<Row> rows_;
    size_t first_edge_ = 0;
    Cells cells_;
};

}  // namespace

Columns find_columns(LineReader& lines, const Clues& clues, std::vector<std::string>& warnings) {
    if (const size_t named = clues.options.columns.size(); named == 1 || named > 3) {
        throw LogicalError("the columns to name are the source, the target and perhaps the weight");
    }
    if (std::ranges::any_of(clues.options.columns, looks_numeric))
        throw LogicalError("columns are named by their headings, not by numbers");
    return Sample(lines, clues, warnings).find();
}

}  // namespace teseo::io
