#include "engine/base/value_text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdio>
#include <limits>

namespace teseo::detail {
namespace {

using namespace std::chrono;

static_assert(std::numeric_limits<long double>::digits >= 64);

std::string_view without_blanks(std::string_view text) noexcept {
    text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\r\n")));
    return text.substr(0, text.find_last_not_of(" \t\r\n") + 1);
}

template <class Number>
std::optional<Number> whole_text_as(std::string_view text) noexcept {
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    Number number{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    return error == std::errc{} && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

std::optional<bool> bool_in(std::string_view text) noexcept {
    const auto is = [&](std::string_view word) {
        return std::ranges::equal(
            text, word, [](char given, char lower) { return given == lower || given + ('a' - 'A') == lower; });
    };
    return is("true") || is("false") ? std::optional(is("true")) : std::nullopt;
}

/// Takes the fields of a time from the front of a text, and remembers if one was wrong.
class TimeReader {
public:
    explicit TimeReader(std::string_view text) noexcept : rest_(text) {}

    std::optional<Time> read() noexcept {
        const int years = number(4, 9999);
        const int months = after('-', 12);
        const year_month_day date{year(years), month(static_cast<unsigned>(months)),
                                  day(static_cast<unsigned>(after('-', 31)))};
        seconds whole = sys_days(date).time_since_epoch();
        int64_t fraction = 0;
        if (take("Tt ")) {
            whole += hours(number(2, 23));
            whole += minutes(after(':', 59));
            if (take(":")) whole += seconds(number(2, 59));
            if (take(".,")) fraction = read_fraction();
            whole -= read_zone();
        }
        __extension__ const __int128 count = static_cast<__int128>(whole.count()) * std::nano::den + fraction;
        const bool fits = count >= INT64_MIN && count <= INT64_MAX;
        return is_sound_ && rest_.empty() && date.ok() && fits
                   ? std::optional(Time(nanoseconds(static_cast<int64_t>(count))))
                   : std::nullopt;
    }

private:
    bool take(std::string_view any_of) noexcept {
        if (rest_.empty() || any_of.find(rest_.front()) == std::string_view::npos) return false;
        rest_.remove_prefix(1);
        return true;
    }
    bool is_at_digit() const noexcept { return !rest_.empty() && rest_.front() >= '0' && rest_.front() <= '9'; }

    int number(int digits, int most) noexcept {
        int value = 0;
        for (; digits != 0 && is_at_digit(); --digits, rest_.remove_prefix(1))
            value = 10 * value + (rest_.front() - '0');
        is_sound_ &= digits == 0 && value <= most;
        return value;
    }
    int after(char mark, int most) noexcept {
        is_sound_ &= take({&mark, 1});
        return number(2, most);
    }

    int64_t read_fraction() noexcept {
        int64_t fraction = 0;
        is_sound_ &= is_at_digit();
        for (int digit = 0; digit < 9; ++digit) fraction = 10 * fraction + (is_at_digit() ? number(1, 9) : 0);
        return fraction;
    }

    seconds read_zone() noexcept {
        take(" ");
        const bool is_behind = rest_.starts_with('-');
        if (take("Zz") || !take("+-")) return {};
        seconds offset = hours(number(2, 23));
        if (take(":") || is_at_digit()) offset += minutes(number(2, 59));
        return is_behind ? -offset : offset;
    }

    std::string_view rest_;
    bool is_sound_ = true;
};

std::string text_of_time(Time time) {
    const int64_t count = time.time_since_epoch().count();
    const int64_t fraction = (count % std::nano::den + std::nano::den) % std::nano::den;
    const sys_seconds whole = floor<seconds>(time);
    const year_month_day date(floor<days>(whole));
    const hh_mm_ss clock(whole - floor<days>(whole));
    std::array<char, 96> buffer{};
    const int size =
        std::snprintf(buffer.data(), buffer.size(), "%04d-%02u-%02uT%02d:%02d:%02d.%09d", static_cast<int>(date.year()),
                      static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                      static_cast<int>(clock.hours().count()), static_cast<int>(clock.minutes().count()),
                      static_cast<int>(clock.seconds().count()), static_cast<int>(fraction));
    std::string text(buffer.data(), static_cast<size_t>(size));
    while (text.ends_with("000")) text.resize(text.size() - 3);
    if (text.ends_with('.')) text.pop_back();
    return text + 'Z';
}

std::string text_of_real(double real) {
    std::array<char, 32> buffer{};
    std::string text(buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), real).ptr);
    return text.find_first_not_of("-0123456789") == std::string::npos ? text + ".0" : text;
}

template <class T>
std::optional<AttributeValue> as_value(const std::optional<T>& value) {
    return value ? std::optional<AttributeValue>(*value) : std::nullopt;
}

}  // namespace

std::optional<AttributeValue> parse_value(std::string_view text, AttributeType type) {
    switch (type) {
        case AttributeType::boolean: return as_value(bool_in(without_blanks(text)));
        case AttributeType::integer: return as_value(whole_text_as<int64_t>(without_blanks(text)));
        case AttributeType::real: return as_value(whole_text_as<double>(without_blanks(text)));
        case AttributeType::time: return as_value(TimeReader(without_blanks(text)).read());
        case AttributeType::text: break;
    }
    return std::string(text);
}

std::optional<long double> parse_number(std::string_view text) {
    text = without_blanks(text);
    if (const auto integer = whole_text_as<int64_t>(text)) return static_cast<long double>(*integer);
    if (const auto large = whole_text_as<uint64_t>(text)) return static_cast<long double>(*large);
    return whole_text_as<double>(text);
}

std::string text_of(const AttributeValue& value) {
    if (const auto* truth = std::get_if<bool>(&value)) return *truth ? "true" : "false";
    if (const auto* integer = std::get_if<int64_t>(&value)) return std::to_string(*integer);
    if (const auto* real = std::get_if<double>(&value)) return text_of_real(*real);
    if (const auto* time = std::get_if<Time>(&value)) return text_of_time(*time);
    const auto* text = std::get_if<std::string>(&value);
    return text != nullptr ? *text : std::string();
}

}  // namespace teseo::detail
