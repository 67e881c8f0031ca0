// The cells of a row in an edge list or a table, and their quoting (RFC 4180).
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/bytes/output_file.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {

/// As a delimiter: any run of spaces and tabs.
inline constexpr char blanks = ' ';

/// Whether a trimmed line is a comment.
constexpr bool is_comment(std::string_view line) noexcept {
    return line.starts_with('#') || line.starts_with('%') || line.starts_with("//");
}

class Cells {
public:
    enum class Outcome { split, inside_quotes, text_after_quotes, too_many };

    static constexpr size_t most = size_t{1} << 20U;

    /// The cells are good until the next call or until `row` goes. After the second, a dictionary in braces is one cell
    /// if `attributes` allows that, and among blanks a comment ends the row.
    Outcome split(std::string_view row, char delimiter, bool attributes = true);
    /// Whether the row was not valid with doubled quotes, and has been split with backslashes as escapes.
    bool has_backslashes() const noexcept { return backslashes_; }

    /// Without the empty ones at the end, and with them.
    size_t size() const noexcept { return size_; }
    size_t written() const noexcept { return written_; }

    /// Trimmed, and empty beyond the last.
    std::string_view operator[](size_t column) const noexcept {
        return is_quoted(column) ? trim(as_name(column)) : as_name(column);
    }
    /// With the blanks that it has inside quotes.
    std::string_view as_name(size_t column) const noexcept {
        return column < size_ ? cells_[column].text : std::string_view();
    }
    bool is_quoted(size_t column) const noexcept { return column < size_ && cells_[column].quoted; }
    /// The same as as_name(), also for blanks in quotes at the end. Nothing for a cell that is empty and has no quotes.
    std::optional<std::string_view> as_value(size_t column) const noexcept {
        const bool is_there = column < cells_.size() && (cells_[column].quoted || !cells_[column].text.empty());
        return is_there ? std::optional(cells_[column].text) : std::nullopt;
    }
    bool is_bare(size_t column) const noexcept { return column >= cells_.size() || !cells_[column].quoted; }

private:
    struct Cell {
        std::string_view text;
        bool quoted = false;
    };

    Outcome try_split(std::string_view row, char delimiter, bool attributes);
    bool take_quoted(std::string_view& row);

    std::vector<Cell> cells_;
    size_t size_ = 0;
    size_t written_ = 0;
    bool backslashes_ = false;
    std::string unquoted_;
};

void write_quoted(std::string_view text, OutputFile& out);
/// For a name between blanks: in quotes only if it needs them.
void write_word(std::string_view name, OutputFile& out);

/// Whether a spreadsheet would take the text for a formula or a number, even in quotes. An apostrophe before it keeps
/// it text. So that this can be undone, it also holds where apostrophes stand before such text.
bool needs_apostrophe(std::string_view text) noexcept;
inline std::string_view without_apostrophe(std::string_view cell) noexcept {
    return cell.substr(cell.starts_with('\'') && needs_apostrophe(cell) ? 1 : 0);
}

}  // namespace teseo::io
