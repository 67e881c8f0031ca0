#pragma once

#include <array>
#include <string>
#include <string_view>

#include "io/text/line_reader.hpp"

namespace teseo::io {

/// The key that declares an attribute, and its words for each AttributeType.
inline constexpr std::string_view gml_declaration = "teseo_attribute";
inline constexpr std::array<std::string_view, 5> gml_types{"bool", "integer", "real", "text", "time"};

/// The words, strings and brackets of a GML file, without its comments.
class GmlTokens {
public:
    enum class Kind { word, string, open, close, end };

    explicit GmlTokens(LineReader& lines) noexcept : lines_(lines) {}

    Kind next();
    /// Of the last word or string, until the next call. A string's character entities are replaced.
    std::string_view text() const noexcept { return text_; }

private:
    void read_string();

    LineReader& lines_;
    std::string_view rest_;  // of the line
    std::string_view text_;
    std::string string_;
};

}  // namespace teseo::io
