#pragma once

#include <optional>
#include <vector>

#include "column.hpp"

namespace teseo::python {

/// Edges from columns, all checked before any graph is touched. If their ends are names, they have codes for now.
struct EdgeList {
    /// The sources, and perhaps the targets and the weights. Without targets, each row is a vertex, as a self-loop.
    explicit EdgeList(const std::vector<Column>& columns);

    std::vector<WeightedEdge> edges;
    VertexNames::Kind kind = VertexNames::Kind::empty;
    NameCodes codes;
    bool has_weights;
    std::vector<AttributeColumn> attributes;
    std::optional<AttributeColumn> times;
};

}  // namespace teseo::python
