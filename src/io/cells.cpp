#include "io/cells.hpp"

#include <algorithm>

#include "io/fields.hpp"

namespace teseo::io {

Cells::Outcome Cells::split(std::string_view row, char delimiter, bool attributes) {
    cells_.clear();
    unquoted_.clear();
    unquoted_.reserve(row.size());  // so that the cells in it stay where they are
    const auto skip_blanks = [&] {
        while (!row.empty() && is_blank(row.front()) && (delimiter == blanks || row.front() != delimiter))
            row.remove_prefix(1);
    };
    for (skip_blanks(); !row.empty(); skip_blanks()) {
        const bool past_ends = cells_.size() >= 2;
        if (past_ends && delimiter == blanks && is_comment(row)) break;
        if (past_ends && attributes && row.front() == '{' && trim(row).ends_with('}')) {
            cells_.push_back(trim(row));
            break;
        }
        if (row.front() == '"') {
            if (!take_quoted(row)) return Outcome::inside_quotes;
            const size_t left = row.size();
            skip_blanks();
            if (!row.empty() && (delimiter == blanks ? row.size() == left : row.front() != delimiter))
                return Outcome::text_after_quotes;
        } else if (delimiter == blanks) {
            cells_.push_back(trim(take_word(row)));
        } else {
            const size_t end = std::min(row.find(delimiter), row.size());
            cells_.push_back(trim(row.substr(0, end)));
            row.remove_prefix(end);
        }
        if (delimiter != blanks && !row.empty()) row.remove_prefix(1);
    }
    while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();
    return Outcome::split;
}

/// Returns false if the quotes do not close.
bool Cells::take_quoted(std::string_view& row) {
    const size_t begin = unquoted_.size();
    for (;;) {
        const size_t end = row.find('"', 1);
        if (end == std::string_view::npos) return false;
        unquoted_ += row.substr(1, end - 1);
        row.remove_prefix(end + 1);
        if (!row.starts_with('"')) break;
        unquoted_ += '"';
    }
    cells_.push_back(trim(std::string_view(unquoted_).substr(begin)));
    return true;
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
