#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "io/text/line_reader.hpp"

namespace teseo::io {

/// Reads the weights of an edge list or a table, with a decimal point or a decimal comma, but not both.
class Weights {
public:
    /// Where semicolons part the cells, a comma is sure to be decimal.
    Weights(const LineReader& lines, char delimiter) noexcept : lines_(lines), comma_is_sure_(delimiter == ';') {}

    /// 1 for an empty cell. The cell may be a dictionary of NetworkX. Fails at the reader's line.
    double read(std::string_view cell);

    /// Fails if the commas may all have parted thousands.
    void finish() const;

private:
    std::string_view look_up_weight(std::string_view dictionary) const;
    double read_with_comma(std::string_view cell);

    const LineReader& lines_;
    bool comma_is_sure_;
    uint64_t point_line_ = 0;  // the first with each mark
    uint64_t comma_line_ = 0;
    std::string first_with_comma_;
};

}  // namespace teseo::io
