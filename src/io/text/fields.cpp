#include "io/text/fields.hpp"

#include <algorithm>
#include <charconv>

namespace teseo::io {
namespace {

template <class Number>
std::optional<Number> parse_all(std::string_view text) noexcept {
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc{} && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

/// Digit by digit, since a double would round a large id to its neighbour.
std::optional<uint64_t> parse_whole_float(std::string_view text) noexcept {
    const size_t e = std::min(text.find_first_of("eE"), text.size());
    const size_t point = std::min(text.find('.'), e);
    std::optional<uint64_t> value = parse_all<uint64_t>(text.substr(0, point));
    const std::optional<unsigned> exponent = e < text.size() ? parse_all<unsigned>(text.substr(e + 1)) : 0;
    const std::string_view decimals = point < e ? text.substr(point + 1, e - point - 1) : "";
    if (!value || !exponent || *exponent > 20) return std::nullopt;
    // 1.23457E+11 is how a spreadsheet shows an id whose last digits it has dropped.
    if (*exponent > decimals.size() && *exponent > 5) return std::nullopt;
    for (size_t i = 0; i < std::max<size_t>(*exponent, decimals.size()); ++i) {
        const auto digit = static_cast<unsigned>(i < decimals.size() ? decimals[i] - '0' : 0);
        if (digit > (i < *exponent ? 9 : 0)) return std::nullopt;
        if (i < *exponent &&
            (__builtin_mul_overflow(*value, 10, &*value) || __builtin_add_overflow(*value, digit, &*value))) {
            return std::nullopt;
        }
    }
    return value;
}

[[noreturn]] void fail_field(const LineReader& lines, std::string_view text, std::string_view what, const char* kind) {
    lines.fail(std::string(what) + (text.empty() ? " is missing" : " is " + quote(text) + ", which is not " + kind));
}

}  // namespace

std::string_view trim(std::string_view text) noexcept {
    for (size_t size = 0; text.size() != size && !text.empty();) {
        size = text.size();
        if (text.starts_with(no_break_space)) text.remove_prefix(no_break_space.size());
        if (text.ends_with(no_break_space)) text.remove_suffix(no_break_space.size());
        while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
        while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    }
    return text;
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& character : lower) {
        if (character >= 'A' && character <= 'Z') character = static_cast<char>(character - 'A' + 'a');
    }
    return lower;
}

std::string quote(std::string_view text) {
    constexpr size_t longest = 60;
    std::string quoted = "'";
    for (const char character : text.substr(0, longest)) {
        quoted += static_cast<unsigned char>(character) < ' ' ? '?' : character;
    }
    return quoted + (text.size() > longest ? "...'" : "'");
}

std::optional<uint64_t> parse_whole(std::string_view text) noexcept {
    const std::optional<uint64_t> plain = parse_all<uint64_t>(text);
    return plain ? plain : parse_whole_float(text);
}

std::optional<double> parse_real(std::string_view text) noexcept { return parse_all<double>(text); }

size_t count_whole_words(std::string_view line) noexcept {
    size_t words = 0;
    for (std::string_view word; !(word = take_word(line)).empty(); ++words) {
        if (!parse_whole(word)) return 0;
    }
    return words;
}

bool looks_numeric(std::string_view text) noexcept {
    if (text.starts_with('+') || text.starts_with('-')) text.remove_prefix(1);
    if (text.empty() || text.find_first_not_of("0123456789.") == 0) return false;
    double ignored = 0;
    return std::from_chars(text.data(), text.data() + text.size(), ignored).ptr == text.data() + text.size();
}

std::optional<std::string_view> next_content(LineReader& lines, std::string_view comment_marks) {
    while (const std::optional<std::string_view> line = lines.next()) {
        const std::string_view text = trim(*line);
        if (!text.empty() && comment_marks.find(text.front()) == std::string_view::npos) return text;
    }
    return std::nullopt;
}

uint64_t require_whole(const LineReader& lines, std::string_view text, std::string_view what) {
    const std::optional<uint64_t> value = parse_whole(text);
    if (!value || *value == UINT64_MAX) fail_field(lines, text, what, "a whole number from 0 to 2^64 - 2");
    return *value;
}

double require_real(const LineReader& lines, std::string_view text, std::string_view what) {
    const std::optional<double> value = parse_real(text);
    if (!value) fail_field(lines, text, what, "a number that a double can hold");
    return *value;
}

uint64_t require_vertex(const LineReader& lines, std::string_view text, std::string_view what, uint64_t vertices) {
    const uint64_t vertex = require_whole(lines, text, what);
    if (vertex == 0 || vertex > vertices) {
        lines.fail(std::string(what) + " " + std::to_string(vertex) + " is not a vertex from 1 to " +
                   std::to_string(vertices));
    }
    return vertex;
}

void require_end(const LineReader& lines, std::string_view rest) {
    if (!trim(rest).empty()) lines.fail("there is more on the line than the format has: " + quote(trim(rest)));
}

}  // namespace teseo::io
