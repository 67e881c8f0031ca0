#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "engine/api/deriving.hpp"
#include "teseo/vertex_names.hpp"

namespace teseo::detail {

/// Some vertices or edges of a view's source, whose columns are read when they are first asked for. A vertex is given
/// as a self-loop.
class SourceRows {
public:
    /// `names` are those of the source, if it has any. With a `pass`, the edges are one of its parts.
    SourceRows(const Graph& source, const std::optional<VertexNames>& names, Bearer bearer,
               std::span<const WeightedEdge> rows, const EdgePass* pass = nullptr) noexcept
        : source_(source), names_(names), bearer_(bearer), rows_(rows), pass_(pass) {}

    size_t size() const noexcept { return rows_.size(); }
    /// With ids for its ends.
    WeightedEdge operator[](size_t row) const noexcept {
        const WeightedEdge& edge = rows_[row];
        return pass_ != nullptr ? WeightedEdge{pass_->ids()[edge.source], pass_->ids()[edge.destination], edge.weight}
                                : edge;
    }

    /// Null if there is no such attribute. A column of ids has their bits as integers.
    const AttributeColumn* column(const std::string& name);

    /// The number that a text of that row stands for. Throws if it is something else.
    long double require_number(const std::string& name, size_t row, const std::string& text) const;
    /// As in "edge 1 -> 2".
    std::string spell(size_t row) const;

private:
    std::optional<AttributeColumn> read(const std::string& name) const;
    AttributeColumn read_ends(const std::string& name) const;

    const Graph& source_;
    const std::optional<VertexNames>& names_;
    Bearer bearer_;
    std::span<const WeightedEdge> rows_;
    const EdgePass* pass_;
    std::map<std::string, std::optional<AttributeColumn>> columns_;
};

}  // namespace teseo::detail
