// Values of attributes as people, and files of text, write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "teseo/attribute_values.hpp"

namespace teseo::detail {

/// Nothing unless the whole text, but for blanks around it, is such a value. A bool is "true" or "false" in any case. A
/// time is a date of ISO 8601, perhaps with a time of day after a T or a space, and with a zone, which is UTC by
/// default.
std::optional<AttributeValue> parse_value(std::string_view text, AttributeType type);

/// An integer if it is one, or else a real. It is exact, since a long double holds both.
std::optional<long double> parse_number(std::string_view text);

/// What parse_value() reads as the same. A real has a point or an exponent, and no value has no text.
std::string text_of(const AttributeValue& value);

}  // namespace teseo::detail
