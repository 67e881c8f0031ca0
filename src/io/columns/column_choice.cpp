#include "io/columns/column_choice.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/columns/end_guess.hpp"
#include "io/options.hpp"
#include "io/text/cells.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

using Place = std::optional<size_t>;
using Cause = ColumnError::Cause;

constexpr std::array<std::string_view, 3> role_names{"source", "target", "weight"};

std::string advice(std::string_view how) { return " (" + std::string(how) + ")"; }

/// Finds one role after the other, so that no column gets two by default.
class Matcher {
public:
    Matcher(std::span<const Heading> headings, const ColumnRequest& request) : headings_(headings), request_(request) {}

    Match run() && {
        match_.source = asked(request_.source);
        match_.target = asked(request_.target);
        match_.weight = asked(request_.weight);
        if (!is_asked(request_.source)) match_.source = usual(Role::source);
        if (!is_asked(request_.target)) match_.target = usual(Role::target);
        if (!is_asked(request_.weight) && !request_.no_weight) match_.weight = usual(Role::weight);
        return match_;
    }

private:
    template <class Test>
    std::vector<size_t> places_where(Test test) const {
        std::vector<size_t> places;
        for (size_t place = 0; place < headings_.size(); ++place) {
            if (test(headings_[place].text)) places.push_back(place);
        }
        return places;
    }

    /// A heading that is asked for twice means the first two columns that have it.
    Place asked(const AskedColumn& column) {
        if (const auto* place = std::get_if<size_t>(&column)) return *place;
        const auto* name = std::get_if<std::string>(&column);
        if (name == nullptr) return std::nullopt;
        const auto times_asked = static_cast<size_t>(
            std::ranges::count(std::array{request_.source, request_.target, request_.weight}, column));
        std::vector<size_t> places = places_where([&](const std::string& text) { return text == *name; });
        if (request_.frame && places.size() == 1) return places.front();
        if (places.size() < times_asked)
            places = places_where([&](const std::string& text) { return is_same_heading(trim(text), trim(*name)); });
        std::erase_if(places, [&](size_t place) { return is_taken_by_name(place); });
        if (places.size() + static_cast<size_t>(std::ranges::count(named_, *name)) > times_asked)
            match_.repeated = *name;
        named_.push_back(*name);
        return places.empty() ? std::nullopt : Place(places.front());
    }

    bool is_taken_by_name(size_t place) const {
        return (place == match_.source && std::holds_alternative<std::string>(request_.source)) ||
               (place == match_.target && std::holds_alternative<std::string>(request_.target));
    }

    Place usual(Role role) {
        std::vector<size_t> surest;
        size_t best = unusual;
        const std::string_view plain = role_names[static_cast<size_t>(role)];
        const bool only_plain = request_.frame && (role == Role::weight ? has_plain_ends() : has_heading(plain));
        for (size_t place = 0; place < headings_.size(); ++place) {
            const std::string& text = headings_[place].text;
            if (only_plain && !is_same_heading(text, plain)) continue;
            const size_t rating = rate_heading(text, role);
            if (rating == unusual || rating > best || place == match_.source || place == match_.target) continue;
            if (std::exchange(best, rating) != rating) surest.clear();
            surest.push_back(place);
        }
        const auto is_marked = [&](size_t place) { return !is_same_heading(trim(headings_[place].text), plain); };
        if (!std::ranges::all_of(surest, is_marked)) std::erase_if(surest, is_marked);  // such as "weight_"
        if (surest.size() > 1) match_.repeated = headings_[surest.front()].text;
        return surest.empty() ? std::nullopt : Place(surest.front());
    }

    bool has_heading(std::string_view plain) const {
        return !places_where([&](const std::string& text) { return is_same_heading(text, plain); }).empty();
    }

    bool has_plain_ends() const {
        return (is_asked(request_.source) || has_heading("source")) &&
               (is_asked(request_.target) || has_heading("target"));
    }

    std::span<const Heading> headings_;
    const ColumnRequest& request_;
    Match match_;
    std::vector<std::string> named_;  // the headings that have been sought
};

void require_found(std::span<const Heading> headings, const AskedColumn& asked, Place found, const ColumnTerms& terms) {
    if (!is_asked(asked) || (found && *found < headings.size())) return;
    const auto* name = std::get_if<std::string>(&asked);
    throw ColumnError(Cause::missing, "there is no " + terms.noun + " " +
                                          (name != nullptr ? quote(*name) : std::to_string(found.value_or(0) + 1)) +
                                          (headings.empty() ? "" : ", only " + list_headings(headings)));
}

void refuse_repeated(const Match& match, bool frame, const ColumnTerms& terms) {
    if (match.repeated.empty()) return;
    throw ColumnError(Cause::ambiguous, "two " + terms.noun + "s have the heading " + quote(match.repeated) +
                                            (frame ? "" : "; give the columns by position" + advice(terms.ends)));
}

/// Of the column that comes nearest to being the weight, and is not.
void warn_of_passed_over(std::span<const Heading> headings, const Match& taken, const ColumnTerms& terms,
                         std::vector<std::string>& warnings) {
    constexpr size_t amount = unusual - 2;  // these two rank after all usual headings
    constexpr size_t number = unusual - 1;
    size_t best = unusual;
    std::string nearest;
    for (size_t place = 0; place < headings.size(); ++place) {
        const Heading& heading = headings[place];
        if (place == taken.source || place == taken.target || place == taken.weight) continue;
        const bool counts = !taken.weight || heading.numbers || heading.mixed;
        size_t rating = counts ? rate_heading(heading.text, Role::weight) : unusual;
        if (rating == unusual && !taken.weight && may_be_weight(heading, place < std::min(taken.source, taken.target)))
            rating = is_amount_heading(heading.text) ? amount : number;
        if (rating == unusual && !taken.weight && heading.unclear && is_amount_heading(heading.text)) rating = amount;
        if (rating >= best) continue;
        best = rating;
        nearest = "the " + terms.noun + " " + (heading.text.empty() ? std::to_string(place + 1) : quote(heading.text));
    }
    if (best == unusual) return;
    warnings.push_back((taken.weight ? "the weights are those of " + quote(headings[*taken.weight].text)
                                     : std::string("all weights are 1")) +
                       "; if " + nearest + " has them, name it" + advice(terms.weight));
}

/// A table may have a start and an end in time, and its vertices in other columns.
bool is_period(std::span<const Heading> headings, size_t source) {
    const auto is_other = [](const Heading& heading) {
        return !heading.text.empty() && !is_weight_heading(heading.text) &&
               rate_heading(heading.text, Role::type) == unusual;
    };
    return is_same_heading(headings[source].text, "start") && headings[source].times &&
           std::ranges::count_if(headings, is_other) >= 4;
}

/// For a table without the usual headings for its ends.
ChosenColumns guess_columns(std::span<const Heading> headings, ColumnRequest request, const ColumnTerms& terms) {
    const EndGuess guess = guess_ends(headings, terms);
    const bool seeks_weight = !is_asked(request.weight) && !request.no_weight;
    request.source = guess.source;
    request.target = guess.target;
    const bool frame = std::exchange(request.frame, false);
    Match match = match_headings(headings, request);
    refuse_repeated(match, frame, terms);
    const bool guesses_weight = seeks_weight && !match.weight && guess.weight;
    if (guesses_weight) match.weight = guess.weight;

    ChosenColumns chosen{guess.source, guess.target, match.weight};
    if (!guess.is_sure || guesses_weight) {
        chosen.warnings.push_back(
            "read as a header, with the source " + quote(headings[guess.source].text) + ", the target " +
            quote(headings[guess.target].text) +
            (match.weight ? " and the weight " + quote(headings[*match.weight].text) : " and no weight") +
            "; if that is wrong, name the columns" + advice(terms.ends));
    }
    if (seeks_weight && request.guesses_weight) warn_of_passed_over(headings, match, terms, chosen.warnings);
    return chosen;
}

std::optional<size_t> settle_weight(std::span<const Heading> headings, const Match& match, const ColumnRequest& request,
                                    const ColumnTerms& terms, std::vector<std::string>& warnings) {
    if (is_asked(request.weight)) return match.weight;
    const bool is_plain = match.weight && is_same_heading(headings[*match.weight].text, "weight");
    if (!request.guesses_weight) return is_plain ? match.weight : std::nullopt;
    if (!request.keeps_others || (!is_plain && !request.frame)) warn_of_passed_over(headings, match, terms, warnings);
    return match.weight;
}

AskedColumn column_called(const std::string& word) {
    if (!looks_numeric(trim(word))) return word;
    const uint64_t position = parse_whole(trim(word)).value_or(0);
    if (position == 0 || position > Cells::most)
        throw LogicalError("the positions of columns count from 1, and this is " + quote(word));
    return size_t{position - 1};
}

constexpr size_t by_values_alone = 5;

/// Lower is surer.
size_t rate_as_time(const Heading& heading) {
    if (is_same_heading(trim(heading.text), "time")) return 0;
    if (is_one_of(lower_case(trim(heading.text)), "timestamp ts datetime unixts t")) return 1;
    if (has_times(heading) && (heading.times || heading.numbers)) return heading.times ? 2 : 3;
    if (is_same_heading(trim(heading.text), "date")) return 4;
    return heading.times && !heading.numbers ? by_values_alone : unusual;
}

/// For the column of a file that is taken for the times without having been asked for.
void check_time(std::span<const Heading> headings, const Heading& taken, std::vector<std::string>& warnings) {
    const auto is_date = [](const Heading& heading) { return is_same_heading(trim(heading.text), "date"); };
    const auto date = std::ranges::find_if(headings, is_date);
    if (date != headings.end() && !is_date(taken) && date->times && !taken.times) {
        throw ColumnError(Cause::ambiguous, "the column " + quote(date->text) + " has dates, and " + quote(taken.text) +
                                                " may have only the time of day; name the one to go by" +
                                                advise(Option::time));
    }
    if (is_date(taken) && taken.numbers && !taken.times) {
        warnings.push_back("the column " + quote(taken.text) +
                           " has plain numbers, which are taken as ticks or seconds and not as days; if they are "
                           "dates, write them as 2024-05-01");
    } else if (rate_as_time(taken) == by_values_alone) {
        warnings.push_back("the times are those of " + quote(taken.text) + "; if the rows have none, say so" +
                           advise(Option::no_time));
    }
}

}  // namespace

AskedColumn asked_time(const ReadOptions& options) {
    const auto* word = std::get_if<std::string>(&options.time);
    return word != nullptr ? column_called(*word) : AskedColumn();
}

std::optional<size_t> choose_time(std::span<const Heading> headings, const AskedColumn& asked, bool frame,
                                  std::vector<std::string>& warnings) {
    if (is_asked(asked)) {
        const Match match = match_headings(headings, {headings.size(), headings.size(), asked, false, frame});
        const ColumnTerms terms{spell(Option::time), spell(Option::time)};
        require_found(headings, asked, match.weight, terms);
        refuse_repeated(match, frame, terms);
        return match.weight;
    }
    const auto best = std::ranges::min_element(headings, {}, rate_as_time);
    if (best == headings.end() || rate_as_time(*best) == unusual) return std::nullopt;
    if (frame && rate_as_time(*best) != 0) {
        warnings.push_back("the rows get no times; if the column " + quote(best->text) + " has them, name it" +
                           advise(Option::time) + ", and otherwise say so" + advise(Option::no_time));
        return std::nullopt;
    }
    const auto rival = std::find_if(
        best + 1, headings.end(), [&](const Heading& heading) { return rate_as_time(heading) == rate_as_time(*best); });
    if (rival != headings.end()) {
        warnings.push_back("the times are those of " + quote(best->text) + "; if the column " + quote(rival->text) +
                           " has them, name it" + advise(Option::time));
    } else if (!frame) {
        check_time(headings, *best, warnings);
    }
    return static_cast<size_t>(best - headings.begin());
}

ColumnRequest request_of(const ReadOptions& options) {
    const std::vector<std::string>& columns = options.columns;
    const auto asked = [&](size_t role) {
        return role < columns.size() ? column_called(columns[role]) : AskedColumn();
    };
    return {
        asked(0), asked(1), asked(2), columns.size() == 2, false, options.guesses_weight, keeps_attributes(options)};
}

Match match_headings(std::span<const Heading> headings, const ColumnRequest& request) {
    return Matcher(headings, request).run();
}

std::optional<size_t> usual_column(std::span<const Heading> headings, Role role) {
    const auto rating = [&](const Heading& heading) { return rate_heading(heading.text, role); };
    const auto best = std::ranges::min_element(headings, {}, rating);
    if (best == headings.end() || rating(*best) == unusual) return std::nullopt;
    return static_cast<size_t>(best - headings.begin());
}

ChosenColumns choose_columns(std::span<const Heading> headings, const ColumnRequest& request,
                             const ColumnTerms& terms) {
    if (request.time && *request.time < headings.size()) {
        std::vector<Heading> others(headings.begin(), headings.end());
        others[*request.time] = {.text = others[*request.time].text, .times = true};
        ColumnRequest rest = request;
        rest.time.reset();
        ChosenColumns chosen = choose_columns(others, rest, terms);
        if (chosen.weight == request.time && !is_asked(request.weight)) chosen.weight.reset();
        return chosen;
    }
    const Match match = match_headings(headings, request);
    require_found(headings, request.source, match.source, terms);
    require_found(headings, request.target, match.target, terms);
    require_found(headings, request.weight, match.weight, terms);
    const bool asks_end = is_asked(request.source) || is_asked(request.target);
    if (!match.source || !match.target || (!asks_end && is_period(headings, *match.source))) {
        if (!asks_end) return guess_columns(headings, request, terms);
        throw ColumnError(Cause::missing, std::string("no column is clearly the ") +
                                              (match.source ? "target" : "source") + "; name it" + advice(terms.ends) +
                                              " from among " + list_headings(headings));
    }
    refuse_repeated(match, request.frame, terms);
    if (match.source == match.target && !request.frame)
        throw ColumnError(Cause::ambiguous, "the source and the target are the same column");
    ChosenColumns chosen{*match.source, *match.target, match.weight};
    if (!request.no_weight) chosen.weight = settle_weight(headings, match, request, terms, chosen.warnings);
    return chosen;
}

std::optional<size_t> choose_weight(std::span<const Heading> headings, const ColumnRequest& request,
                                    const ColumnTerms& terms, std::vector<std::string>& warnings) {
    if (request.no_weight) return std::nullopt;
    const size_t beyond = headings.size();
    Match match = match_headings(headings, {beyond, beyond, request.weight});
    require_found(headings, request.weight, match.weight, terms);
    match.source = match.target = std::nullopt;
    return settle_weight(headings, match, request, terms, warnings);
}

bool may_be_weight(const Heading& heading, bool before_ends) {
    const std::string& text = heading.text;
    if ((!heading.numbers && !heading.mixed) || has_times(heading) || heading.row_numbers) return false;
    if (is_amount_heading(text)) return true;
    return !is_id_heading(text) && !(before_ends && (is_counter_heading(text) || is_time_heading(text)));
}

bool has_times(const Heading& heading) {
    return is_date_heading(heading.text) || (is_time_heading(heading.text) && heading.times);
}

std::string list_headings(std::span<const Heading> headings) {
    constexpr size_t most = 30;
    std::string list;
    for (const Heading& heading : headings.first(std::min(headings.size(), most)))
        list.append(list.empty() ? "" : ", ").append(quote(heading.text));
    return headings.size() > most ? list + " and more" : list;
}

}  // namespace teseo::io
