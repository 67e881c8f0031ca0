// Conditions on the attributes of vertices or edges, by which a view chooses them.
#pragma once

#if __cplusplus < 202002L
#error "teseo/filter.hpp needs C++20: compile with -std=c++20"
#else

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "teseo/attribute_values.hpp"

namespace teseo {

namespace detail {
struct Condition;
}

/// A value that is cheap to copy. It is made with col(), as in `col("km") < 900 && !col("airline").isin({"FR"})`.
///
/// As in SQL, a comparison with a missing value does not hold, and nor does its negation. Integers and reals are
/// compared exactly. A stored text that is compared with a number is read as one, and a time may be compared with a
/// text such as "2024-05-01".
///
/// Filters nest at most 100 deep, where a chain of one operator counts once. More is a LogicalError.
class Filter {
public:
    /// A vertex or an edge, as a predicate sees it.
    struct Row {
        uint64_t source;  ///< a vertex is both ends
        uint64_t destination;
        double weight;
        std::span<const AttributeValue> values;  ///< of the attributes that the predicate has named
    };

    /// It holds for all.
    Filter() noexcept = default;

    /// The predicate is called on the thread that makes or moves the view, and whenever an undirected view of a
    /// directed graph is asked for values. It must go by its argument alone, since it is asked again only if that has
    /// changed.
    static Filter where(std::vector<std::string> attributes, std::function<bool(const Row&)> predicate);

    /// From a text such as "km < 900 and airline not in (FR, U2)", which docs/using/attributes.md describes. Throws a
    /// LogicalError that says where it is wrong.
    static Filter parse(std::string_view text);

    friend Filter operator&&(const Filter& one, const Filter& other);
    friend Filter operator||(const Filter& one, const Filter& other);
    friend Filter operator!(const Filter& filter);

private:
    friend struct detail::Condition;

    std::shared_ptr<const detail::Condition> condition_;
};

/// An attribute in a filter. The columns "vertex", "source", "target" and "weight" serve too, with names in a graph
/// that has them. A comparison with std::monostate is a LogicalError.
class Col {
public:
    explicit Col(std::string name) noexcept : name_(std::move(name)) {}

    Filter operator==(const AttributeValue& value) const;
    Filter operator!=(const AttributeValue& value) const;
    Filter operator<(const AttributeValue& value) const;
    Filter operator<=(const AttributeValue& value) const;
    Filter operator>(const AttributeValue& value) const;
    Filter operator>=(const AttributeValue& value) const;
    Filter isin(std::vector<AttributeValue> values) const;
    Filter is_null() const;

private:
    std::string name_;
};

inline Col col(std::string name) noexcept { return Col(std::move(name)); }

}  // namespace teseo

#endif
