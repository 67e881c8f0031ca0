#pragma once

#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "data/multigraph/row_block.hpp"
#include "data/multigraph/schema.hpp"
#include "data/views/bound_filter.hpp"

namespace teseo::detail {

/// A filter and a choice of weight, for the rows of a multigraph in one snapshot. Thread-safe, unless it calls a
/// predicate.
class RowFilter {
public:
    /// `names` has all the rows' ends. Throws if the arguments do not fit. An attribute may be missing if the filter of
    /// another snapshot has known it, or if there has been no row.
    RowFilter(Filter filter, const std::variant<bool, std::string>& weight, RowSchema schema, const VertexNames& names,
              const RowFilter* other = nullptr);

    const RowSchema& schema() const noexcept { return schema_; }
    bool has_names() const noexcept { return names_.has_value(); }
    bool calls_predicate() const noexcept { return test_ && test_->calls_predicate(); }

    /// Leaves the rows that pass.
    void narrow(BlockRows& part) const;
    /// The same, and returns their edges with the weights that were chosen.
    std::vector<WeightedEdge> sift(BlockRows& part) const;

    /// As in "edge 1 -> 2".
    std::string spell(WeightedEdge edge) const;

private:
    class Columns;

    std::optional<AttributeType> type_of(const std::string& name, bool has_vertices);

    Filter filter_;
    RowSchema schema_;
    std::optional<VertexNames> names_;
    std::set<std::string> known_;
    std::optional<BoundFilter> test_;
    std::optional<std::string> weight_attribute_;
    bool has_unit_weights_;
};

}  // namespace teseo::detail
