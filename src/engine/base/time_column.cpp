#include "engine/base/time_column.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <utility>

#include "engine/base/value_text.hpp"

namespace teseo::detail {
namespace {

constexpr int64_t nanoseconds_per_second = std::nano::den;

std::string in_quotes(std::string_view text) { return std::string("'").append(text.substr(0, 80)).append("'"); }

[[noreturn]] void refuse_seconds(size_t row, const std::string& number) {
    throw BadTime(row, number + " is taken as Unix seconds, and then lies outside the years 1678 to 2261");
}

int64_t nanoseconds_of(int64_t seconds, size_t row, int64_t fraction = 0) {
    int64_t count = 0;
    if (__builtin_mul_overflow(seconds, nanoseconds_per_second, &count) ||
        __builtin_add_overflow(count, fraction, &count))
        refuse_seconds(row, std::to_string(seconds));
    return count;
}

/// A double of today's seconds is good to a quarter of a microsecond. So 0.1 is taken as written, and not as stored.
int64_t nanoseconds_of(double seconds, size_t row) {
    if (!(std::abs(seconds) < 0x1p40)) refuse_seconds(row, text_of(seconds));
    const double whole = std::trunc(seconds);
    const double microseconds = std::round((seconds - whole) * 1e6);
    const bool is_short = (whole * 1e6 + microseconds) / 1e6 == seconds;
    return nanoseconds_of(static_cast<int64_t>(whole), row,
                          std::llround(is_short ? microseconds * 1e3 : (seconds - whole) * 1e9));
}

bool has_only_digits(std::string_view text) noexcept {
    return std::ranges::all_of(text, [](char letter) { return letter >= '0' && letter <= '9'; });
}

std::string_view take_digits(std::string_view& text) noexcept {
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    text.remove_prefix(digits.size());
    return digits;
}

std::string two_digits(std::string_view digits) { return std::string(digits.size() == 1 ? 1 : 0, '0').append(digits); }

/// What follows a date, such as " 3:05 PM", as ISO 8601 has it.
std::string standard_clock(std::string_view text) {
    if (text.starts_with(", ")) text.remove_prefix(1);
    for (const std::string_view zone : {" UTC", " GMT"}) text.remove_suffix(text.ends_with(zone) ? zone.size() : 0);
    if (text.find_first_of(" T") != 0) return std::string(text);
    text.remove_prefix(std::min(text.find_first_not_of(" T"), text.size()));
    std::string hour = two_digits(take_digits(text));
    for (const std::string_view half : {" AM", " am", " PM", " pm"}) {
        if (!text.ends_with(half) || hour.size() != 2 || hour < "01" || hour > "12") continue;
        hour = two_digits(std::to_string(std::stoi(hour) % 12 + (half[1] == 'P' || half[1] == 'p' ? 12 : 0)));
        text.remove_suffix(half.size());
    }
    return std::string("T").append(hour).append(text);
}

std::optional<Time> time_in(const std::string& text) {
    const std::optional<AttributeValue> value = parse_value(text, AttributeType::time);
    return value ? std::optional(std::get<Time>(*value)) : std::nullopt;
}

struct Readings {
    std::optional<Time> day_first;
    std::optional<Time> month_first;
};

/// Such as "1 May 2024", "01-MAY-2024" or "May 1, 2024", perhaps with a time of day.
std::optional<Time> read_date_in_words(std::string_view text) {
    constexpr auto months =
        std::to_array<std::string_view>({"january", "february", "march", "april", "may", "june", "july", "august",
                                         "september", "october", "november", "december"});
    const auto skip_marks = [&] { text.remove_prefix(std::min(text.find_first_not_of(" ,.-/"), text.size())); };
    std::string_view day = take_digits(text);
    skip_marks();
    std::string word;
    for (; !text.empty() && (text[0] | ' ') >= 'a' && (text[0] | ' ') <= 'z'; text.remove_prefix(1))
        word += static_cast<char>(text[0] | ' ');
    const auto* const month = std::ranges::find_if(months, [&](auto name) { return name.starts_with(word); });
    if (word.size() < 3 || month == months.end()) return std::nullopt;
    skip_marks();
    if (day.empty()) day = take_digits(text);
    skip_marks();
    const std::string year(take_digits(text));
    return time_in(year + '-' + two_digits(std::to_string(month - months.begin() + 1)) + '-' + two_digits(day) +
                   standard_clock(text));
}

/// Of three numbers with slashes, points or hyphens between them, and a time of day; or of ISO 8601 without its marks.
Readings read_date(std::string_view text) {
    const std::string_view first = take_digits(text);
    if (first.size() == 8 && text.size() >= 7 && text[0] == 'T' && has_only_digits(text.substr(1, 6))) {
        std::string marked = std::string(first).append(text);
        const std::optional<Time> time = time_in(marked.insert(13, ":").insert(11, ":").insert(6, "-").insert(4, "-"));
        return {time, time};
    }
    if (text.find_first_of("/.-") != 0) return {};
    const std::string_view mark = text.substr(0, 1);
    text.remove_prefix(1);
    const std::string_view second = take_digits(text);
    if (!text.starts_with(mark)) return {};
    text.remove_prefix(1);
    const std::string_view third = take_digits(text);
    const auto on = [&, clock = standard_clock(text)](std::string_view year, std::string_view month,
                                                      std::string_view day) {
        return time_in(std::string(year) + '-' + two_digits(month) + '-' + two_digits(day) + clock);
    };
    if (first.size() == 4) return {on(first, second, third), on(first, second, third)};
    return {on(third, second, first), on(third, first, second)};
}

AttributeColumn column_of(AttributeType type, Words words) {
    AttributeColumn column({std::string(time_heading), type});
    ColumnAccess::words(column) = std::move(words);
    return column;
}

void seconds_to_times(Words& words) {
    for (size_t row = 0; row < words.size(); ++row)
        words.set(row, static_cast<uint64_t>(nanoseconds_of(static_cast<int64_t>(*words[row]), row)));
}

AttributeColumn from_reals(Words words, bool wants_integers) {
    const auto real_at = [&](size_t row) { return std::bit_cast<double>(*words[row]); };
    for (size_t row = 0; wants_integers && row < words.size(); ++row)
        wants_integers = std::trunc(real_at(row)) == real_at(row) && std::abs(real_at(row)) < 0x1p53;
    for (size_t row = 0; row < words.size(); ++row) {
        words.set(row, static_cast<uint64_t>(wants_integers ? static_cast<int64_t>(real_at(row))
                                                            : nanoseconds_of(real_at(row), row)));
    }
    return column_of(wants_integers ? AttributeType::integer : AttributeType::time, std::move(words));
}

}  // namespace

void TimeTexts::push_back(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
    text = text.substr(0, text.find_last_not_of(" \t\r") + 1);
    if (text.empty()) throw BadTime(words_.size(), "the time is missing");
    if (!push_number(text)) push_date(text);
}

bool TimeTexts::push_number(std::string_view text) {
    int64_t whole = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), whole);
    const std::string_view rest = text.substr(static_cast<size_t>(end - text.data()));
    if (error == std::errc::result_out_of_range)
        throw BadTime(words_.size(), in_quotes(text) + " has more than 64 bits");
    if (error != std::errc{}) return false;
    if (rest.empty()) {
        push(Spelling::whole, whole);
    } else if ((rest[0] == '.' || rest[0] == ',') && has_only_digits(rest.substr(1))) {
        int64_t fraction = 0;
        for (size_t place = 1; place <= 9; ++place)
            fraction = 10 * fraction + (place < rest.size() ? rest[place] - '0' : 0);
        push(Spelling::seconds, nanoseconds_of(whole, words_.size(), text[0] == '-' ? -fraction : fraction));
    } else {
        const auto real = rest[0] != '-' ? parse_value(text, AttributeType::real) : std::nullopt;
        if (!real) return false;
        push(Spelling::seconds, nanoseconds_of(std::get<double>(*real), words_.size()));
    }
    return true;
}

void TimeTexts::push_date(std::string_view text) {
    const auto push_time = [&](Time time) { push(Spelling::date, time.time_since_epoch().count()); };
    if (const std::optional<AttributeValue> time = parse_value(text, AttributeType::time)) {
        push_time(std::get<Time>(*time));
        return;
    }
    const auto [day_first, month_first] = read_date(text);
    if (!day_first && !month_first) {
        if (const std::optional<Time> time = read_date_in_words(text)) {
            push_time(*time);
            return;
        }
        throw BadTime(words_.size(), in_quotes(text) +
                                         " is neither a number, nor a time from 1678 to 2261 such as "
                                         "2024-05-01 or 2024-05-01T14:30:00Z");
    }
    if (!day_first_ && (!day_first || !month_first)) day_first_ = day_first.has_value();
    const std::optional<Time>& chosen = day_first_.value_or(true) ? day_first : month_first;
    if (!chosen) {
        throw BadTime(words_.size(), in_quotes(text) + " is no date with its " + (*day_first_ ? "day" : "month") +
                                         " first, as " + (is_told_ ? "was said" : "an earlier row has it"));
    }
    if (!day_first_ && day_first != month_first)
        doubts_.push_back({words_.size(), doubts_.empty() ? std::string(text) : std::string(), *month_first});
    push_time(*chosen);
}

void TimeTexts::push(Spelling spelling, int64_t count) {
    using enum Spelling;
    if (spelling_ != none && (spelling == date) != (spelling_ == date)) {
        throw BadTime(words_.size(), spelling == date ? "the time is a date, and an earlier row has a number"
                                                      : "the time is a number, and an earlier row has a date");
    }
    if (spelling_ == whole && spelling == seconds) seconds_to_times(words_);
    if (spelling_ == seconds && spelling == whole) count = nanoseconds_of(count, words_.size());
    spelling_ = std::max(spelling_, spelling);
    words_.push_back(static_cast<uint64_t>(count));
}

AttributeColumn TimeTexts::take() {
    for (const Doubt& doubt : std::exchange(doubts_, {})) {
        if (!day_first_) throw BadTime(doubt.row, in_quotes(doubt.text) + " may have its day or its month first", true);
        if (!*day_first_) words_.set(doubt.row, static_cast<uint64_t>(doubt.if_month_first.time_since_epoch().count()));
    }
    return column_of(spelling_ <= Spelling::whole ? AttributeType::integer : AttributeType::time,
                     std::exchange(words_, {}));
}

std::optional<Time> start_of_period(std::string_view text) {
    std::string date(text);
    if (date.size() == 8 && has_only_digits(date)) date.insert(6, "-").insert(4, "-");
    if (date.size() == 4) date += "-01";
    if (date.size() == 7) date += "-01";
    return date.size() == 10 && date != text ? time_in(date) : std::nullopt;
}

void require_each_time(const AttributeColumn& column) {
    for (size_t row = 0; row < column.size(); ++row) {
        if (!ColumnAccess::words(column)[row]) throw BadTime(row, "the time is missing");
    }
}

AttributeColumn as_times(AttributeColumn column, std::optional<bool> day_first, bool wants_integers) {
    const AttributeType type = column.attribute().type;
    Words& words = ColumnAccess::words(column);
    require_each_time(column);
    if (type == AttributeType::boolean) throw BadTime(0, "a bool is no time");
    if (type == AttributeType::real) return from_reals(std::move(words), wants_integers);
    if (type != AttributeType::text) return column_of(type, std::move(words));
    TimeTexts texts(day_first);
    for (size_t row = 0; row < words.size(); ++row) texts.push_back(words.texts()[*words[row]]);
    return texts.take();
}

AttributeColumn from_unix_seconds(AttributeColumn column) {
    seconds_to_times(ColumnAccess::words(column));
    return column_of(AttributeType::time, std::move(ColumnAccess::words(column)));
}

}  // namespace teseo::detail
