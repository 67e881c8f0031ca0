// Finds the header among the first rows and the comments above them, or else that there is none.
#include <algorithm>
#include <optional>
#include <ranges>
#include <utility>

#include "io/columns/header.hpp"
#include "io/columns/headings.hpp"
#include "io/options.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

/// No header comes later.
constexpr size_t most_titles = 10;

class HeaderSearch {
public:
    explicit HeaderSearch(const Evidence& evidence)
        : evidence_(evidence), sample_(evidence.sample), request_(request_of(evidence.options)) {
        const auto is_heading = [](const AskedColumn& column) { return std::holds_alternative<std::string>(column); };
        by_heading_ = is_heading(request_.source) || is_heading(request_.target) || is_heading(request_.weight);
        by_position_ = !by_heading_ && is_asked(request_.source);
        if (by_position_) request_ = {};
    }

    Columns find() const {
        if (evidence_.preamble.names && !by_heading_) return {};
        if (std::optional<Columns> columns = known_in_rows()) return *columns;
        if (std::optional<Columns> columns = in_comments()) return *columns;
        if (by_heading_) {
            evidence_.lines.fail_at(sample_.line(0), "no header has all the columns that were named; this row has " +
                                                         list_headings(as_header(0, sample_.delimiter()).header));
        }
        return unknown_in_rows();
    }

private:
    const Cells& cells(size_t row) const { return sample_.cells(row, sample_.delimiter()); }

    /// How many of the first two cells are written as numbers.
    int numeric_ends(size_t row, char delimiter) const {
        const Cells& found = sample_.cells(row, delimiter);
        return (is_number(found[0]) ? 1 : 0) + (is_number(found[1]) ? 1 : 0);
    }

    /// R writes no heading above its row names, which it puts in quotes.
    Columns as_header(size_t row, char delimiter) const {
        const Cells& found = sample_.cells(row, delimiter);
        Columns columns = with_header(found, delimiter, sample_.line(row), row + 1);
        if (found.is_quoted(0) && !found[0].empty() && lacks_one_heading(columns) &&
            sample_.values(row + 1, 0, delimiter).quoted) {
            const bool ends_are_quoted = sample_.values(row + 1, 1, delimiter).quoted;
            if (ends_are_quoted && !sample_.values(row + 1, 0, delimiter).counting) return columns;
            columns.header.emplace(columns.header.begin());
            ++columns.count;
        }
        return columns;
    }

    bool lacks_one_heading(const Columns& columns) const {
        for (size_t row = columns.first_row; row < sample_.size(); ++row) {
            if (sample_.cells(row, columns.delimiter).written() != columns.count + 1) return false;
        }
        return columns.first_row < sample_.size();
    }

    /// Without quotes, row names and a weight without a heading look the same.
    void refuse_row_names(const Columns& columns) const {
        const Values first = sample_.values(columns.first_row, 0, columns.delimiter);
        if (by_position_ || !lacks_one_heading(columns) || !first.counting || first.count < 2 ||
            sample_.cells(columns.first_row, columns.delimiter)[columns.count].starts_with('{'))
            return;
        evidence_.lines.fail_at(columns.header_line,
                                "the rows have one field more than the header, as when R writes row names first; give "
                                "the columns by position" +
                                    advise(Option::columns, "2,3"));
    }

    std::optional<Columns> known_in_rows() const {
        for (size_t row = 0; row < std::min(sample_.size(), most_titles); ++row) {
            for (const char delimiter : delimiters) {
                if (evidence_.preamble.delimiter.value_or(delimiter) != delimiter) continue;
                Columns columns = as_header(row, delimiter);
                if (!is_known(columns, false)) continue;
                refuse_row_names(columns);
                for (size_t title = 0; title < row; ++title) {
                    if (sample_.cells(title, delimiter).size() == columns.header.size())
                        evidence_.warn(sample_.line(title), "skipped as a title, since the header comes later");
                }
                return chosen(std::move(columns), request_);
            }
            if (numeric_ends(row, sample_.vote(row)) == 2) break;
        }
        return std::nullopt;
    }

    /// Matches the header with the chosen or the usual headings.
    bool is_known(Columns& columns, bool in_comment) const {
        return match_header(columns, request_) && (by_heading_ || is_plausible(columns, in_comment));
    }

    Columns chosen(Columns columns, const ColumnRequest& request) const {
        if (!by_position_) choose_by_header(columns, request, evidence_);
        return columns;
    }

    /// As without a header, rows may have a weight after two ends with unusual headings.
    Columns guessed(Columns columns) const {
        columns = chosen(std::move(columns), request_);
        if (by_position_ || columns.header.size() != 2) return columns;
        columns.weight = 2;
        columns.count = std::max<size_t>(columns.count, 3);
        return columns;
    }

    /// A sentence may have the usual words too, and so may the names of vertices.
    bool is_plausible(const Columns& columns, bool in_comment) const {
        size_t unknown = 0;
        for (size_t column = 0; column < columns.header.size(); ++column) {
            if (column == columns.source || column == columns.target || column == columns.weight ||
                column == columns.type || columns.header[column].empty())
                continue;
            if (in_comment && is_prose(columns.header[column])) return false;
            ++unknown;
        }
        if (unknown != 0 && columns.delimiter == blanks && columns.first_row < sample_.size() &&
            sample_.cells(columns.first_row, columns.delimiter).size() != columns.count)
            return false;
        const bool could_be_edge = columns.weight == Columns::none && columns.source < 2 && columns.target < 2 &&
                                   lower_case(columns.header[columns.source]) != "source";
        const bool is_period = unknown >= 2 && is_same_heading(columns.header[columns.source], "start") &&
                               sample_.values(columns.first_row, columns.source, columns.delimiter).times;
        return !is_period && !(could_be_edge && recurs(columns));
    }

    static bool is_prose(const std::string& word) {
        return is_one_of(lower_case(word), "to from of the and a an is are with in by for edges links arcs go each") ||
               word.ends_with(':');
    }

    /// Whether one of the first two headings is an end of a later row. Both are where files have been joined.
    bool recurs(const Columns& columns) const {
        const auto is_heading = [&](std::string_view cell) {
            return cell == columns.header[0] || cell == columns.header[1];
        };
        for (size_t row = columns.first_row; row < sample_.size(); ++row) {
            const Cells& edge = sample_.cells(row, columns.delimiter);
            if (is_heading(edge[0]) != is_heading(edge[1])) return true;
        }
        return false;
    }

    /// A comment with as many words as the rows have cells, such as "# time src dst" or "# Columns: from, to".
    std::optional<Columns> in_comments() const {
        Cells words;
        for (const Preamble::Comment& comment : evidence_.preamble.last_comments | std::views::reverse) {
            std::string_view body = body_of(comment.text);
            if (std::string_view rest = body; take_word(rest).ends_with(':')) body = rest;
            for (const char delimiter : delimiters) {
                words.split(body, delimiter);
                if (words.size() < 2 || words.size() != cells(0).size()) continue;
                Columns columns = with_header(words, sample_.delimiter(), comment.line, 0);
                if (is_known(columns, true)) return with_third_as_weight(std::move(columns));
                if (by_heading_ || by_position_ || !heads_other_columns(columns)) continue;
                return guessed(std::move(columns));
            }
        }
        return std::nullopt;
    }

    /// A comment only describes an edge list, whose third column is a weight unless it is said to be something else.
    Columns with_third_as_weight(Columns columns) const {
        ColumnRequest request = request_;
        if (!by_heading_ && columns.count == 3 && columns.source + columns.target == 1 &&
            columns.type == Columns::none && !sample_.values(0, 2, columns.delimiter).words &&
            !has_times(columns, 2, sample_))
            request.weight = size_t{2};
        return chosen(std::move(columns), request);
    }

    /// Whether the words of a comment say that the columns are not the source, the target and the weight.
    bool heads_other_columns(const Columns& columns) const {
        const std::vector<std::string>& header = columns.header;
        if (header.size() < 3 || evidence_.preamble.konect || std::ranges::any_of(header, is_number) ||
            numeric_ends(0, columns.delimiter) == 0)
            return false;
        const bool leads = is_counter_heading(header[0]) || is_time_heading(header[0]) || is_weight_heading(header[0]);
        const bool paired =
            (leads && are_pair(header[1], header[2])) || (header.size() > 3 && are_pair(header[0], header[1]));
        return paired || (std::ranges::none_of(header, is_prose) &&
                          (has_times(columns, 0, sample_) || has_times(columns, 2, sample_)));
    }

    /// Rows of words above rows of numbers are titles, of which the last may be a header.
    Columns unknown_in_rows() const {
        const char delimiter = sample_.delimiter();
        size_t words = 0;
        while (words < std::min(sample_.size(), most_titles) && numeric_ends(words, delimiter) == 0) ++words;
        if (evidence_.options.names || words == 0 || !has_numeric_ends_from(words))
            words = starts_with_header() ? 1 : 0;
        if (words == 0) return {.delimiter = delimiter};

        Columns columns = as_header(words - 1, delimiter);
        const size_t headings = columns.header.size();
        if (headings == 2 && are_pair(columns.header[0], columns.header[1])) refuse_row_names(columns);
        const bool fits = headings >= 2 && headings >= cells(words).size() && headings <= widest_from(words);
        for (size_t row = 0; row < words - (fits ? 1 : 0); ++row) {
            if (cells(row).size() > 1)
                evidence_.warn(sample_.line(row), "skipped as a title or header: " + quote(sample_.text(row)));
        }
        if (!fits) return {.delimiter = delimiter, .first_row = words};
        return guessed(std::move(columns));
    }

    size_t widest_from(size_t first) const {
        size_t widest = 0;
        for (size_t row = first; row < sample_.size(); ++row) widest = std::max(widest, cells(row).written());
        return widest;
    }

    /// The first row comes again where files have been joined.
    bool has_numeric_ends_from(size_t first) const {
        for (size_t row = first; row < sample_.size(); ++row) {
            if (numeric_ends(row, sample_.delimiter()) != 2 && (row == first || cells(row)[0] != cells(0)[0]))
                return false;
        }
        return first < sample_.size();
    }

    /// For rows with names: the first has a word above a column of numbers or dates, or headings that are no names.
    bool starts_with_header() const {
        const Cells& top = cells(0);
        if (sample_.size() < 2 || top.size() < 2) return false;
        if (top[0].empty()) return top.size() > 2 && !cells(1)[0].empty();
        bool contrast = false;
        for (size_t column = 0; column < top.size(); ++column) {
            if (is_amount(top[column]) || parse_real(top[column]) || top[column].starts_with('{')) return false;
            const Values below = sample_.values(1, column, sample_.delimiter());
            if (below.times && is_time(top[column])) return false;
            const bool counts = column >= 2 || (below.count >= 3 && !evidence_.options.names);
            contrast |= counts && !top[column].empty() && (below.numbers || below.times);
        }
        const Columns columns = as_header(0, sample_.delimiter());
        const bool keys = is_key_heading(top[0]) && is_key_heading(top[1]) && !is_key_heading(cells(1)[0]);
        const bool vertices = is_counter_heading(top[0]) && is_one_of(lower_case(top[1]), "name label");
        return contrast || columns.header.front().empty() ||
               ((keys || vertices || are_role_words(top[0], top[1])) && !recurs(columns));
    }

    const Evidence& evidence_;
    const Sample& sample_;
    ColumnRequest request_;  // without positions, if those are all that was asked for
    bool by_heading_;
    bool by_position_;
};

}  // namespace

Columns with_header(const Cells& cells, char delimiter, uint64_t line, size_t first_row) {
    Columns columns{.delimiter = delimiter, .count = cells.written(), .header_line = line, .first_row = first_row};
    columns.header.reserve(cells.size());
    for (size_t column = 0; column < cells.size(); ++column) columns.header.emplace_back(cells[column]);
    return columns;
}

Columns find_header(const Evidence& evidence) { return HeaderSearch(evidence).find(); }

}  // namespace teseo::io
