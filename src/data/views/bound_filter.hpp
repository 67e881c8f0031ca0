#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "data/views/condition.hpp"
#include "data/views/rows.hpp"

namespace teseo::detail {

/// A condition for the columns of one graph, with its literals read as what those hold. It goes through many rows at a
/// time. Thread-safe, unless it calls a predicate.
class BoundFilter {
public:
    /// In this order, `and` is the least of its parts, and `or` the greatest.
    enum class Truth : uint8_t { no, unknown, yes };

    /// The type of a column, or nothing if it has no value yet. It throws for a name that is wrong.
    using TypeOf = std::function<std::optional<AttributeType>(const std::string&)>;

    /// The condition must last as long. Throws if a literal does not fit its column.
    BoundFilter(const Condition& condition, Bearer bearer, const TypeOf& type_of);

    bool calls_predicate() const noexcept;

    /// Clears `kept` for the rows where it does not hold. The others cause no error, and no call of a predicate.
    void narrow(FilterRows& rows, std::span<uint8_t> kept) const;

private:
    using Truths = std::vector<Truth>;

    void add_literal(const Condition::Literal& literal, AttributeType type);

    /// The result means nothing for rows that are not `open`.
    Truths evaluate(FilterRows& rows, std::span<const uint8_t> open) const;
    Truths join(FilterRows& rows, std::span<const uint8_t> open) const;
    Truths compare_numbers(const AttributeColumn& column) const;
    Truths compare_texts(const FilterRows& rows, const AttributeColumn& column, std::span<const uint8_t> open) const;
    Truths ask_predicate(FilterRows& rows, std::span<const uint8_t> open) const;
    template <class T>
    bool holds(const T& value, const std::vector<T>& literals) const noexcept;

    const Condition* condition_;
    std::vector<BoundFilter> parts_;
    bool is_of_ids_ = false;
    // Both ascend. Bools and times are among the numbers.
    std::vector<long double> numbers_;
    std::vector<std::string> texts_;
};

}  // namespace teseo::detail
