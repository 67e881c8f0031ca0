#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "teseo/errors.hpp"

namespace teseo::detail {

struct Tag;

/// No tag has that name. The Python package has a class for it.
class MissingTag : public LogicalError {
public:
    MissingTag(std::string_view name, const std::vector<std::shared_ptr<const Tag>>& tags);
};

}  // namespace teseo::detail
