#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "cli/input.hpp"
#include "teseo/attribute_values.hpp"

namespace teseo::cli {

// A kernel's result as the values that a file has on its vertices. A vertex that a search has not reached gets none.

inline AttributeColumn as_values(const std::string& name, const std::vector<int64_t>& counts, const InputGraph&) {
    AttributeColumn column({name, AttributeType::integer});
    for (const int64_t count : counts) column.push_back(count != INT64_MAX ? count : AttributeValue());
    return column;
}

inline AttributeColumn as_values(const std::string& name, const std::vector<double>& reals, const InputGraph&) {
    AttributeColumn column({name, AttributeType::real});
    for (const double real : reals) column.push_back(!std::isinf(real) ? real : AttributeValue());
    return column;
}

/// Labels are vertices.
inline AttributeColumn as_values(const std::string& name, const std::vector<uint64_t>& labels,
                                 const InputGraph& input) {
    const bool fit =
        input.names.are_numbers() && std::ranges::all_of(labels, [](uint64_t id) { return id <= INT64_MAX; });
    AttributeColumn column({name, fit ? AttributeType::integer : AttributeType::text});
    for (const uint64_t id : labels) column.push_back(fit ? AttributeValue(static_cast<int64_t>(id)) : input.names[id]);
    return column;
}

}  // namespace teseo::cli
