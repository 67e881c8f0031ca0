#pragma once

#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

GraphFile read_dot(LineReader& lines, const ReadOptions& options);
GraphFile read_json(LineReader& lines, const ReadOptions& options);

/// All that is left of the text.
inline std::string rest_of(LineReader& lines) {
    std::string text;
    for (std::string_view piece = lines.next_piece(); !piece.empty(); piece = lines.next_piece()) text += piece;
    lines.set_number(0);
    return text;
}

}  // namespace teseo::io
