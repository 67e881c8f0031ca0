#include "io/columns/header.hpp"

#include <algorithm>

#include "io/columns/headings.hpp"
#include "io/options.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

std::vector<Heading> bare_headings(const std::vector<std::string>& header) {
    std::vector<Heading> headings(header.size());
    std::ranges::transform(header, headings.begin(), [](const std::string& text) { return Heading{text}; });
    return headings;
}

Heading heading_of(const Columns& columns, size_t column, const Sample& sample) {
    const Values values = sample.values(columns.first_row, column, columns.delimiter);
    const std::string text = column < columns.header.size() ? columns.header[column] : "";
    return {.text = text,
            .numbers = values.numbers,
            .mixed = !values.numbers && values.count != 0 && 2 * values.number_count >= values.count,
            .times = values.times,
            .row_numbers = column == 0 && starts_with_row_numbers(columns, sample),
            .empty = values.count == 0,
            .unclear = values.has_digits || (values.count == 0 && !sample.is_whole())};
}

}  // namespace

bool match_header(Columns& columns, const ColumnRequest& request) {
    const std::vector<Heading> headings = bare_headings(columns.header);
    const Match match = match_headings(headings, request);
    columns.source = match.source.value_or(Columns::none);
    columns.target = match.target.value_or(Columns::none);
    columns.weight = match.weight.value_or(Columns::none);
    columns.type = usual_column(headings, Role::type).value_or(Columns::none);
    return match.source && match.target && (match.weight || !is_asked(request.weight));
}

void choose_by_header(Columns& columns, const ColumnRequest& request, const Evidence& evidence) {
    // Beside known ends, a column may have values and no heading.
    const Cells& edge = evidence.sample.cells(columns.first_row, columns.delimiter);
    const bool has_ends = match_header(columns, request);
    const size_t width = std::max(columns.header.size(), has_ends ? std::min(edge.size(), columns.count) : 0);
    std::vector<Heading> headings(width);
    for (size_t column = 0; column < width; ++column) headings[column] = heading_of(columns, column, evidence.sample);
    ColumnRequest beside_times = request;
    std::vector<std::string> later;
    beside_times.time = time_by_header(columns, evidence, later);
    try {
        const ChosenColumns chosen =
            choose_columns(headings, beside_times,
                           {spell(Option::columns), spell(Option::columns), "column", spell(Option::format, "matrix")});
        columns.source = chosen.source;
        columns.target = chosen.target;
        columns.weight = chosen.weight.value_or(Columns::none);
        for (const std::string& warning : chosen.warnings) evidence.warn(columns.header_line, warning);
    } catch (const ColumnError& error) {
        evidence.lines.fail_at(columns.header_line, error.what());
    }
}

std::optional<size_t> time_by_header(const Columns& columns, const Evidence& evidence,
                                     std::vector<std::string>& warnings) try {
    if (!seeks_times(evidence.options)) return std::nullopt;
    const AskedColumn asked = asked_time(evidence.options);
    if (const auto* place = std::get_if<size_t>(&asked)) return *place;
    std::vector<Heading> headings(columns.header.size());
    for (size_t column = 0; column < headings.size(); ++column)
        headings[column] = heading_of(columns, column, evidence.sample);
    return choose_time(headings, asked, false, warnings);
} catch (const ColumnError& error) {
    evidence.lines.fail_at(columns.header_line, error.what());
}

std::string list_headings(const std::vector<std::string>& header) { return list_headings(bare_headings(header)); }

bool has_times(const Columns& columns, size_t column, const Sample& sample) {
    return has_times(heading_of(columns, column, sample));
}

bool starts_with_row_numbers(const Columns& columns, const Sample& sample) {
    return are_row_numbers(sample.size() - columns.first_row, [&](size_t row, size_t column) {
        return sample.cells(columns.first_row + row, columns.delimiter)[column];
    });
}

}  // namespace teseo::io
