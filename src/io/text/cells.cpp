#include "io/text/cells.hpp"

#include <algorithm>

namespace teseo::io {

Cells::Outcome Cells::split(std::string_view row, char delimiter, bool attributes) {
    backslashes_ = false;
    const Outcome outcome = try_split(row, delimiter, attributes);
    if (outcome != Outcome::split) size_ = cells_.size();
    if (outcome == Outcome::split || row.find("\\\"") == std::string_view::npos) return outcome;
    backslashes_ = true;
    if (try_split(row, delimiter, attributes) == Outcome::split) return Outcome::split;
    backslashes_ = false;
    size_ = cells_.size();
    return outcome;
}

Cells::Outcome Cells::try_split(std::string_view row, char delimiter, bool attributes) {
    cells_.clear();
    size_ = 0;
    unquoted_.clear();
    unquoted_.reserve(row.size());  // so that the cells in it stay where they are
    const auto skip_blanks = [&] {
        while (!row.empty() && is_blank(row.front()) && (delimiter == blanks || row.front() != delimiter))
            row.remove_prefix(1);
    };
    bool delimited = false;  // the row ends so far in a delimiter
    for (skip_blanks(); !row.empty(); skip_blanks()) {
        if (cells_.size() == most) return Outcome::too_many;
        delimited = false;
        const bool past_ends = cells_.size() >= 2;
        if (past_ends && delimiter == blanks && is_comment(row)) break;
        if (past_ends && attributes && row.front() == '{' && trim(row).ends_with('}')) {
            cells_.push_back({trim(row)});
            break;
        }
        if (row.front() == '"') {
            if (!take_quoted(row)) return Outcome::inside_quotes;
            const size_t left = row.size();
            skip_blanks();
            if (!row.empty() && (delimiter == blanks ? row.size() == left : row.front() != delimiter))
                return Outcome::text_after_quotes;
        } else if (delimiter == blanks) {
            cells_.push_back({trim(take_word(row))});
        } else {
            const size_t end = std::min(row.find(delimiter), row.size());
            cells_.push_back({trim(row.substr(0, end))});
            row.remove_prefix(end);
        }
        delimited = delimiter != blanks && !row.empty();
        if (delimited) row.remove_prefix(1);
    }
    written_ = cells_.size() + (delimited ? 1 : 0);
    for (size_ = cells_.size(); size_ != 0 && (*this)[size_ - 1].empty();) --size_;
    return Outcome::split;
}

/// Returns false if the quotes do not close.
bool Cells::take_quoted(std::string_view& row) {
    const size_t begin = unquoted_.size();
    for (;;) {
        const size_t end = !backslashes_ ? row.find('"', 1) : row.find_first_of("\"\\", 1);
        if (end == std::string_view::npos) return false;
        unquoted_ += row.substr(1, end - 1);
        const bool backslash = row[end] == '\\';
        row.remove_prefix(end + 1);
        if (!backslash && !row.starts_with('"')) break;
        unquoted_ += row.substr(0, 1);
    }
    cells_.push_back({std::string_view(unquoted_).substr(begin), true});
    return true;
}

void write_word(std::string_view name, OutputFile& out) {
    const bool is_plain =
        !is_comment(name) && trim(name) == name && name.find_first_of(" \"{") == std::string_view::npos;
    is_plain ? void(out << name) : write_quoted(name, out);
}

void write_quoted(std::string_view text, OutputFile& out) {
    out << '"';
    for (const char character : text) out << character << (character == '"' ? "\"" : "");
    out << '"';
}

bool needs_apostrophe(std::string_view text) noexcept {
    text.remove_prefix(std::min(text.find_first_not_of('\''), text.size()));
    return text.find_first_of("=+-@") == 0 || looks_numeric(text);
}

}  // namespace teseo::io
