#include "io/table/header.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "io/table/headings.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

size_t usual_column(const std::vector<std::string>& header, Role role, std::string& repeated) {
    std::vector<size_t> ratings(header.size());
    std::ranges::transform(header, ratings.begin(), [&](const std::string& cell) { return rate_heading(cell, role); });
    const auto best = std::ranges::min_element(ratings);
    if (best == ratings.end() || *best == unusual) return Columns::none;
    const auto column = static_cast<size_t>(best - ratings.begin());
    if (std::ranges::count(ratings, *best) > 1) repeated = header[column];
    return column;
}

/// A heading that is named twice means the first two columns that have it.
size_t chosen_column(const std::vector<std::string>& header, const std::vector<std::string>& chosen, size_t role,
                     std::string& repeated) {
    if (const std::optional<size_t> position = position_in(chosen[role])) return *position;
    const auto is_it = [&](const std::string& heading) { return is_same_heading(trim(heading), trim(chosen[role])); };
    if (std::ranges::count_if(header, is_it) > std::ranges::count_if(chosen, is_it)) repeated = chosen[role];
    auto earlier = std::count_if(chosen.begin(), chosen.begin() + static_cast<std::ptrdiff_t>(role), is_it);
    for (size_t column = 0; column < header.size(); ++column) {
        if (!is_it(header[column])) continue;
        if (earlier-- == 0) return column;
    }
    return Columns::none;
}

class Interpreter {
public:
    Interpreter(Columns& columns, const Evidence& evidence)
        : columns_(columns), header_(columns.header), evidence_(evidence), rest_(header_.size()) {
        std::iota(rest_.begin(), rest_.end(), 0);
        if (is_index_heading(header_.front())) rest_.erase(rest_.begin());
    }

    void run() {
        const bool paired = take_pair();
        if (!paired) take_by_position();
        const bool weight_is_clear = take_weight();
        if (paired && weight_is_clear) return;
        evidence_.warn(columns_.header_line,
                       "read as a header, with the source " + quote(header_[columns_.source]) + ", the target " +
                           quote(header_[columns_.target]) +
                           (columns_.weight < header_.size() ? " and the weight " + quote(header_[columns_.weight])
                                                             : " and no weight") +
                           "; if that is wrong, name the columns (--columns)");
    }

private:
    Values values(size_t column) const {
        return evidence_.sample.values(columns_.first_row, column, columns_.delimiter);
    }
    const std::string& heading(size_t at) const { return header_[rest_[at]]; }

    void take_ends(size_t at) {
        columns_.source = rest_[at];
        columns_.target = rest_[at + 1];
    }

    /// Two headings of one kind, with nothing before them that could be an end.
    bool take_pair() {
        for (size_t at = 0; at + 1 < rest_.size(); ++at) {
            if (at + 2 < rest_.size() && are_series(heading(at), heading(at + 1), heading(at + 2))) return false;
            if (are_pair(heading(at), heading(at + 1))) {
                take_ends(at);
                return true;
            }
            if (rest_.size() > 3 && !is_counter_heading(heading(at)) && !is_time_heading(heading(at))) return false;
        }
        return false;
    }

    void take_by_position() {
        if (rest_.size() < header_.size() && values(0).words && !rest_.empty() && values(rest_[0]).numbers)
            refuse("if this is an adjacency matrix (--format matrix), its rows and columns do not match");
        if (rest_.size() < 2 || rest_.size() > 3) refuse("");
        const bool has_third = rest_.size() == 3;
        const bool has_amount = has_third && is_amount_heading(heading(2));
        if (has_third && !has_amount && is_time_heading(heading(0)) && !is_time_heading(heading(1))) {
            take_ends(1);
            return;
        }
        for (const size_t at : {0U, 1U}) {
            const Values found = values(rest_[at]);
            if (has_times(columns_, rest_[at], evidence_.sample) || (found.times && !found.numbers))
                refuse(quote(heading(at)) + " has times");
            if (is_amount_heading(heading(at)) && found.numbers) refuse(quote(heading(at)) + " has amounts");
        }
        if (is_counter_heading(heading(0)) && is_one_of(lower_case(heading(1)), "name label title"))
            refuse("this may be a table of vertices");
        if (has_third && !has_amount) require_ends_first();
        take_ends(0);
    }

    /// Of three columns, where the third's heading does not say that it is no end.
    void require_ends_first() const {
        if (has_times(columns_, rest_[2], evidence_.sample)) return;
        if (is_counter_heading(heading(0)) || (rest_[0] == 0 && starts_with_row_numbers(columns_, evidence_.sample)))
            refuse(quote(heading(0)) + " may number the rows");
        const Values first = values(rest_[0]);
        const Values second = values(rest_[1]);
        const Values third = values(rest_[2]);
        if (first.times && !second.times) refuse(quote(heading(0)) + " may have times");
        const bool third_differs = first.numbers == second.numbers && third.numbers != first.numbers;
        if (!third_differs && !(first.numbers && second.numbers)) refuse("");
    }

    /// Returns false if it had to guess.
    bool take_weight() {
        std::string ignored;
        columns_.type = usual_column(header_, Role::type, ignored);
        columns_.weight = usual_column(header_, Role::weight, ignored);
        if (columns_.weight == columns_.source || columns_.weight == columns_.target) columns_.weight = Columns::none;
        if (columns_.weight != Columns::none) return true;
        if (header_.size() == 2) {  // as without a header, rows may have a weight after the ends
            columns_.weight = 2;
            columns_.count = std::max<size_t>(columns_.count, 3);
            return true;
        }
        const size_t last = rest_.back();
        if (rest_.size() != 3 || last == columns_.target || values(last).words || is_counter_heading(header_[last]) ||
            has_times(columns_, last, evidence_.sample))
            return true;
        columns_.weight = last;
        return false;
    }

    [[noreturn]] void refuse(const std::string& cause) const {
        evidence_.lines.fail_at(columns_.header_line,
                                "the header does not say which columns are the source and the target" +
                                    (cause.empty() ? "" : ", and " + cause) + "; name them (--columns) from among " +
                                    list_headings(header_));
    }

    Columns& columns_;
    const std::vector<std::string>& header_;
    const Evidence& evidence_;
    std::vector<size_t> rest_;  // the columns, without the index of a data frame
};

}  // namespace

std::string list_headings(const std::vector<std::string>& header) {
    constexpr size_t most = 30;
    std::string list;
    for (size_t column = 0; column < std::min(header.size(), most); ++column)
        list.append(column != 0 ? ", " : "").append(quote(header[column]));
    return header.size() > most ? list + " and more" : list;
}

std::optional<size_t> position_in(const std::string& chosen) {
    if (!looks_numeric(trim(chosen))) return std::nullopt;
    const uint64_t position = parse_whole(trim(chosen)).value_or(0);
    if (position == 0 || position > Cells::most)
        throw LogicalError("the positions of columns count from 1, and this is " + quote(chosen));
    return position - 1;
}

bool match_header(Columns& columns, const std::vector<std::string>& chosen, std::string& repeated) {
    const auto find = [&](Role role) {
        if (chosen.empty()) return usual_column(columns.header, role, repeated);
        const auto at = static_cast<size_t>(role);
        return at < chosen.size() ? chosen_column(columns.header, chosen, at, repeated) : Columns::none;
    };
    columns.source = find(Role::source);
    columns.target = find(Role::target);
    columns.weight = find(Role::weight);
    std::string ignored;
    columns.type = usual_column(columns.header, Role::type, ignored);
    return std::max(columns.source, columns.target) != Columns::none &&
           (chosen.size() < 3 || columns.weight != Columns::none);
}

void interpret_header(Columns& columns, const Evidence& evidence) { Interpreter(columns, evidence).run(); }

bool has_times(const Columns& columns, size_t column, const Sample& sample) {
    const std::string& heading = columns.header[column];
    return is_date_heading(heading) ||
           (is_time_heading(heading) && sample.values(columns.first_row, column, columns.delimiter).times);
}

bool starts_with_row_numbers(const Columns& columns, const Sample& sample) {
    const Values first = sample.values(columns.first_row, 0, columns.delimiter);
    if (!first.counting || first.count < 3) return false;
    std::set<std::string_view> seconds;
    std::set<std::string_view> thirds;
    for (size_t row = columns.first_row; row < sample.size(); ++row) {
        seconds.insert(sample.cells(row, columns.delimiter)[1]);
        thirds.insert(sample.cells(row, columns.delimiter)[2]);
    }
    return thirds.size() > 1 &&
           std::ranges::all_of(thirds, [](std::string_view id) { return parse_whole(id).has_value(); }) &&
           std::ranges::any_of(thirds, [&](std::string_view id) { return seconds.contains(id); });
}

}  // namespace teseo::io
