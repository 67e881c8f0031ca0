// Taking a line apart, and reading its numbers.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "io/text/line_reader.hpp"

namespace teseo::io {

constexpr bool is_blank(char character) noexcept { return character == ' ' || character == '\t'; }

/// Removes the first blank-separated word from `text` and returns it; empty if there is none.
constexpr std::string_view take_word(std::string_view& text) noexcept {
    size_t begin = 0;
    while (begin < text.size() && is_blank(text[begin])) ++begin;
    size_t end = begin;
    while (end < text.size() && !is_blank(text[end])) ++end;
    const std::string_view word(text.data() + begin, end - begin);
    text.remove_prefix(end);
    return word;
}

inline constexpr std::string_view no_break_space = "\xC2\xA0";
constexpr bool has_no_break_space(std::string_view text) noexcept {
    return text.find(no_break_space) != std::string_view::npos;
}

/// Of blanks and no-break spaces.
std::string_view trim(std::string_view text) noexcept;
/// Of the ASCII letters.
std::string lower_case(std::string_view text);

/// `words` is a list with blanks between them.
constexpr bool is_one_of(std::string_view word, std::string_view words) noexcept {
    while (!words.empty()) {
        if (take_word(words) == word) return true;
    }
    return false;
}

/// For a message: in quotes, shortened, and without control characters.
std::string quote(std::string_view text);

/// A whole number, also where it is written as 7.0, or as 7e3 with all its digits.
std::optional<uint64_t> parse_whole(std::string_view text) noexcept;
std::optional<double> parse_real(std::string_view text) noexcept;

/// The number of words, if all are whole numbers; else 0.
size_t count_whole_words(std::string_view line) noexcept;

/// Whether it is written as a decimal number of any kind, in range or not.
bool looks_numeric(std::string_view text) noexcept;

/// The next line that is neither blank nor starts with one of `comment_marks`, trimmed.
std::optional<std::string_view> next_content(LineReader& lines, std::string_view comment_marks);

/// These fail at the reader's line. `what` is the field's meaning, such as "the number of edges".
uint64_t require_whole(const LineReader& lines, std::string_view text, std::string_view what);
double require_real(const LineReader& lines, std::string_view text, std::string_view what);
/// For formats that number their vertices from 1.
uint64_t require_vertex(const LineReader& lines, std::string_view text, std::string_view what, uint64_t vertices);
void require_end(const LineReader& lines, std::string_view rest);

}  // namespace teseo::io
