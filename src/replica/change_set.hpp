// The bytes that replicas exchange. docs/format.md describes them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "replica/element.hpp"

namespace teseo::detail {

struct ChangeSet {
    Bias bias;
    Direction direction;
    std::vector<Element> elements{};  ///< ascending
};

std::string encode_changes(const ChangeSet& changes);
/// Throws a LogicalError that names the cause.
ChangeSet decode_changes(std::string_view bytes);

}  // namespace teseo::detail
