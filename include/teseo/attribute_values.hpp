// The values that the vertices and edges of a graph can have beside their ids and weights. teseo/attributes.hpp reads
// and writes them.
#pragma once

#if __cplusplus < 202002L
#error "teseo/attribute_values.hpp needs C++20: compile with -std=c++20"
#else

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "teseo/detail/attributes/words.hpp"

namespace teseo {

/// In UTC.
using Time = std::chrono::sys_time<std::chrono::nanoseconds>;

/// The first alternative stands for no value. A double is kept bit for bit.
using AttributeValue = std::variant<std::monostate, bool, int64_t, double, std::string, Time>;
/// By the name of their attribute.
using AttributeValues = std::map<std::string, AttributeValue, std::less<>>;

/// In the order of the alternatives of an AttributeValue.
enum class AttributeType : uint8_t { boolean = 1, integer, real, text, time };

struct Attribute {
    std::string name;
    AttributeType type;

    bool operator==(const Attribute&) const = default;
};

/// The values of one attribute for a list of vertices or edges. It keeps each distinct text once.
class AttributeColumn {
public:
    explicit AttributeColumn(Attribute attribute) : attribute_(std::move(attribute)) {}

    const Attribute& attribute() const noexcept { return attribute_; }
    size_t size() const noexcept { return words_.size(); }

    /// Throws a LogicalError, which names the attribute and the row, unless the value has the attribute's type. An
    /// integer may go into a column of reals, if one of those is equal to it.
    void push_back(const AttributeValue& value);
    /// Throws a LogicalError if there is no such row.
    AttributeValue operator[](size_t row) const;

private:
    friend struct detail::ColumnAccess;

    Attribute attribute_;
    detail::Words words_;
};

}  // namespace teseo

#endif
