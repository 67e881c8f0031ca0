// The cells of a row in an edge list or a table, and their quoting (RFC 4180).
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/output_file.hpp"

namespace teseo::io {

/// As a delimiter: any run of spaces and tabs.
inline constexpr char blanks = ' ';

/// Whether a trimmed line is a comment.
constexpr bool is_comment(std::string_view line) noexcept {
    return line.starts_with('#') || line.starts_with('%') || line.starts_with("//");
}

class Cells {
public:
    enum class Outcome { split, inside_quotes, text_after_quotes };

    /// The cells are trimmed, and are good until the next call or until `row` goes. Empty ones at the end are dropped.
    /// After the second, a dictionary in braces is one cell if `attributes` allows that, and among blanks a comment
    /// ends the row.
    Outcome split(std::string_view row, char delimiter, bool attributes = true);

    size_t size() const noexcept { return cells_.size(); }
    /// Empty beyond the last.
    std::string_view operator[](size_t column) const noexcept {
        return column < cells_.size() ? cells_[column] : std::string_view();
    }

private:
    bool take_quoted(std::string_view& row);

    std::vector<std::string_view> cells_;
    std::string unquoted_;
};

void write_quoted(std::string_view text, OutputFile& out);

/// Whether a spreadsheet would take the text for a formula or a number, even in quotes. An apostrophe before it keeps
/// it text. So that this can be undone, it also holds where apostrophes stand before such text.
bool needs_apostrophe(std::string_view text) noexcept;

}  // namespace teseo::io
