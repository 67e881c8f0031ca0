// The types of a multigraph's times and attributes. They are declared as attributes of the edges of its graph of
// vertices, which has none, so that first values conflict as in any graph. Rows without times declare "time" as a bool.
#pragma once

#include <optional>
#include <vector>

#include "data/multigraph/row_list.hpp"
#include "teseo/multigraph.hpp"

namespace teseo::detail {

class RowSchema {
public:
    explicit RowSchema(const Graph& vertices);

    const std::vector<Attribute>& attributes() const noexcept { return attributes_; }
    /// Whether there has been a row.
    bool is_settled() const noexcept { return clock_.has_value(); }
    std::optional<AttributeType> time_type() const noexcept {
        return clock_ != AttributeType::boolean ? clock_ : std::nullopt;
    }

    /// Throws if the rows have no times, or the bounds are no times of their kind.
    TimeSpan span_of(const Period& period) const;
    /// Throws if there have been rows without times. `what` needs them.
    void require_times(const char* what) const;

    /// Checks new rows, gives their values these types, and declares what is new. Their arrivals count from `arrival`.
    RowList admit(EdgeRows rows, uint64_t arrival, Graph& vertices) const;

private:
    /// The first time that is not before the bound, if there is one.
    std::optional<int64_t> time_from(const AttributeValue& bound, const char* side) const;
    void admit_times(std::optional<AttributeColumn>& times, Graph& vertices) const;
    void admit_values(std::vector<AttributeColumn>& columns, Graph& vertices) const;

    std::optional<AttributeType> clock_;
    std::vector<Attribute> attributes_;
};

}  // namespace teseo::detail
