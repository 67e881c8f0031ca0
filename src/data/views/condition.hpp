#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "teseo/filter.hpp"

namespace teseo::detail {

/// What a Filter is: a tree that never changes.
struct Condition {
    enum class Kind { all, any, negation, comparison, is_null, predicate };

    /// The outcomes of a comparison for which it holds, as a set of bits.
    enum Outcomes : unsigned { less = 1, equal = 2, greater = 4, unordered = 8, unequal = less | greater | unordered };

    struct Literal {
        AttributeValue value;
        bool is_bare = false;  ///< a text without quotes, which is read as whatever its attribute holds
    };

    static constexpr size_t deepest = 100;

    /// Null if it holds for all.
    static const Condition* of(const Filter& filter) noexcept { return filter.condition_.get(); }
    static Filter as_filter(Condition condition);

    static Filter joining(Kind kind, const std::vector<Filter>& filters);
    /// With `equal` alone, there may be any number of literals.
    static Filter comparing(std::string name, unsigned outcomes, std::vector<Literal> literals);

    Kind kind;
    std::vector<std::string> names{};  ///< of the columns that this node reads
    unsigned outcomes = 0;
    std::vector<Literal> literals{};
    std::function<bool(const Filter::Row&)> test{};
    std::vector<Filter> parts{};
    size_t depth = 1;
};

}  // namespace teseo::detail
