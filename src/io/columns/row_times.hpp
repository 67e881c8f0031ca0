#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string_view>

#include "engine/base/time_column.hpp"
#include "io/options.hpp"
#include "io/text/line_reader.hpp"

namespace teseo::io {

/// The times of a table's rows. A fault is a FileError with the line of its row, also if only a later row shows it.
class RowTimes {
public:
    RowTimes(const LineReader& lines, const ReadOptions& options) : lines_(lines), texts_(options.day_first) {}

    /// For the reader's line.
    void read(std::string_view cell) try {
        if (rows_ == 0 || lines_.number() != last_line_ + 1) lines_by_row_.emplace(rows_, lines_.number());
        last_line_ = lines_.number();
        ++rows_;
        texts_.push_back(cell);
    } catch (const detail::BadTime& error) {
        fail(error);
    }

    /// Those since the last call, if any.
    std::optional<AttributeColumn> take() try {
        std::optional<AttributeColumn> times = rows_ != 0 ? std::optional(texts_.take()) : std::nullopt;
        rows_ = 0;
        lines_by_row_.clear();
        return times;
    } catch (const detail::BadTime& error) {
        fail(error);
    }

private:
    [[noreturn]] void fail(const detail::BadTime& error) const {
        const auto [row, line] = *std::prev(lines_by_row_.upper_bound(error.row));
        lines_.fail_at(line + error.row - row, explain(error));
    }

    const LineReader& lines_;
    detail::TimeTexts texts_;
    std::map<size_t, uint64_t> lines_by_row_;  // for the rows that are not on the line after the last
    uint64_t last_line_ = 0;
    size_t rows_ = 0;
};

}  // namespace teseo::io
