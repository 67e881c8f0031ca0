#include "io/columns/columns.hpp"

#include <algorithm>

#include "io/columns/header.hpp"
#include "io/columns/headings.hpp"
#include "io/options.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

void take_positions(Columns& columns, const Evidence& evidence) {
    if (columns.header.empty() || evidence.sample.cells(columns.first_row, columns.delimiter).size() > columns.count)
        columns.count = Columns::none;
    const ColumnRequest request = request_of(evidence.options);
    const auto take = [](const AskedColumn& asked, size_t& column) {
        if (const auto* position = std::get_if<size_t>(&asked)) column = *position;
    };
    take(request.source, columns.source);
    take(request.target, columns.target);
    take(request.weight, columns.weight);
    if (request.no_weight) columns.weight = Columns::none;
    if (columns.source == columns.target) throw LogicalError("the source and the target are the same column");
    size_t widest = columns.header.size();
    for (size_t row = columns.first_row; row < evidence.sample.size(); ++row)
        widest = std::max(widest, evidence.sample.cells(row, columns.delimiter).written());
    for (const size_t column : {columns.source, columns.target, columns.weight}) {
        if (column < widest || column == Columns::none) continue;
        evidence.lines.fail_at(evidence.sample.line(0), "there is no column " + std::to_string(column + 1) +
                                                            ": the rows have " + std::to_string(widest));
    }
}

/// Without a header, the times are a fourth column as in KONECT's files, or a third that looks like SNAP's.
std::optional<size_t> time_by_position(const Columns& columns, const Evidence& evidence) {
    const AskedColumn asked = asked_time(evidence.options);
    if (const auto* place = std::get_if<size_t>(&asked)) return *place;
    const auto values = [&](size_t column) {
        return evidence.sample.values(columns.first_row, column, columns.delimiter);
    };
    const size_t width = evidence.sample.cells(columns.first_row, columns.delimiter).size();
    std::optional<size_t> guess;
    if (width == 4 && (values(3).numbers || values(3).times)) guess = 3;
    size_t times = 0;
    for (size_t row = columns.first_row; row < evidence.sample.size(); ++row)
        times += is_time(evidence.sample.cells(row, columns.delimiter)[2]) ? 1U : 0U;
    if (width == 3 && 2 * times > values(2).count && !evidence.preamble.konect) guess = 2;
    const auto* heading = std::get_if<std::string>(&asked);
    if (heading == nullptr || (guess && *heading == detail::time_heading)) return guess;
    evidence.lines.fail_at(evidence.sample.line(0), "there is no header with " + quote(*heading) +
                                                        "; give the times by position" + advise(Option::time, "3"));
}

void take_time(Columns& columns, const Evidence& evidence) {
    std::vector<std::string> warnings;
    const std::optional<size_t> time =
        columns.header.empty() ? time_by_position(columns, evidence) : time_by_header(columns, evidence, warnings);
    const bool is_end = time == columns.source || time == columns.target;
    if (is_end && is_asked(asked_time(evidence.options))) {
        evidence.lines.fail_at(evidence.sample.line(0), "column " + std::to_string(*time + 1) +
                                                            " cannot have both an end and the time; name the ends" +
                                                            advise(Option::columns));
    }
    if (!time || is_end) return;
    for (const std::string& warning : warnings) evidence.warn(columns.header_line, warning);
    columns.time = *time;
    if (columns.header.empty()) columns.count = std::max(columns.count, *time + 1);
    if (columns.weight != *time || evidence.options.columns.size() > 2) return;
    // As in "source target time weight".
    const bool weight_follows =
        columns.header.empty() && evidence.sample.cells(columns.first_row, columns.delimiter).size() == 4;
    columns.weight = weight_follows ? 3 : Columns::none;
    if (weight_follows) columns.count = 4;
}

/// The first edge decides, so that a slip further on is refused and does not turn all ids into names.
bool has_names(const Columns& columns, const Evidence& evidence) {
    const Sample& sample = evidence.sample;
    const size_t first = columns.first_row;
    const Cells& edge = sample.cells(first, columns.delimiter);
    const std::string_view source = edge[columns.source];
    const std::string_view target = edge[columns.target];
    // A row that lacks an end is refused, which must not be blamed on the name at its other end.
    if (source.empty() || target.empty()) return !columns.header.empty() && !source.empty() && !is_number(source);
    if (is_number(source) && is_number(target)) return false;
    if (columns.header.empty() && columns.delimiter != blanks && (is_end_heading(source) || is_end_heading(target))) {
        evidence.lines.fail_at(sample.line(first),
                               "this looks like a header that lacks the source or the target; name the columns" +
                                   advise(Option::columns) + ", or if it is an edge, say that the ids are names" +
                                   advise(Option::names));
    }
    if (sample.size() - first > 2 && sample.values(first + 1, columns.source, columns.delimiter).numbers &&
        sample.values(first + 1, columns.target, columns.delimiter).numbers) {
        evidence.lines.fail_at(sample.line(first),
                               "this row has a name, and those after it have numbers; if the ids are names, say so" +
                                   advise(Option::names));
    }
    return true;
}

/// Without a header, the columns are the source, the target and the weight, unless the values speak against that.
void check_headerless(const Columns& columns, const Evidence& evidence) {
    const Sample& sample = evidence.sample;
    const uint64_t line = sample.line(columns.first_row);
    const Cells& edge = sample.cells(columns.first_row, columns.delimiter);
    const auto values = [&](size_t column) { return sample.values(columns.first_row, column, columns.delimiter); };
    const bool third_is_word = !edge[2].empty() && !is_amount(edge[2]) && !parse_real(edge[2]) && edge[2][0] != '{';
    if (columns.names && third_is_word && !is_one_of(edge[1], "-> --")) {
        evidence.lines.fail_at(line, "this is neither an edge nor a header with a source and a target: it has " +
                                         list_headings(with_header(edge, blanks, 0, 0).header) +
                                         "; name the columns, by heading or position" + advise(Option::columns) +
                                         ", or the format" + advise(Option::format));
    }
    if (evidence.preamble.edges_line != 0 || evidence.preamble.konect || edge.size() != 3) return;
    constexpr size_t enough_rows = 8;
    if (values(2).times && values(2).numbers) {
        evidence.warn(line,
                      "the third column is read as the weight, but looks like times; to leave it out, name the "
                      "others" +
                          advise(Option::columns, "1,2"));
    } else if ((values(0).times && !values(1).times) ||
               (values(0).count >= enough_rows && starts_with_row_numbers(columns, sample))) {
        evidence.warn(line,
                      "the first column is read as the source, but looks like times or row numbers; if it has "
                      "those, name the others" +
                          advise(Option::columns, "2,3"));
    }
}

}  // namespace

Columns find_columns(const Evidence& evidence) {
    const std::vector<std::string>& chosen = evidence.options.columns;
    const bool stated_names = evidence.options.names || evidence.preamble.names;
    if (evidence.sample.size() == 0) return {.names = stated_names};
    Columns columns = find_header(evidence);
    if (evidence.preamble.konect && columns.header.empty()) columns.count = 4;  // the last is a time
    if (!chosen.empty()) take_positions(columns, evidence);
    if (seeks_times(evidence.options)) take_time(columns, evidence);
    columns.names = stated_names || has_names(columns, evidence);
    if (columns.first_row == evidence.sample.size()) return columns;

    const auto are_quoted = [&](size_t column) {
        const Values values = evidence.sample.values(columns.first_row, column, columns.delimiter);
        return values.quoted || values.count == 0;
    };
    const bool quoted_header =
        columns.first_row != 0 && evidence.sample.cells(columns.first_row - 1, columns.delimiter).is_quoted(1);
    columns.quoted_names = quoted_header && are_quoted(columns.source) && are_quoted(columns.target);
    if (chosen.empty() && columns.header.empty() && columns.time != 2) check_headerless(columns, evidence);
    return columns;
}

}  // namespace teseo::io
