#pragma once

#include <string_view>
#include <vector>

#include "engine/base/values.hpp"
#include "teseo/graph.hpp"

namespace teseo::detail {

/// The vertices or edges whose value of that attribute may differ between two snapshots, under the rules of
/// teseo/changes.hpp. The keys are as in KeyedValues.
std::vector<Key> keys_of_changed_values(const Graph& from, const Graph& to, Bearer bearer, std::string_view name);

}  // namespace teseo::detail
