#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "engine/api/deriving.hpp"
#include "engine/base/scope.hpp"
#include "teseo/vertex_names.hpp"

namespace teseo::detail {

/// Some vertices or edges, whose columns are read when they are first asked for. A vertex is given as a self-loop.
class FilterRows : Immovable {
public:
    virtual ~FilterRows() = default;

    size_t size() const noexcept { return rows_.size(); }
    /// With ids for its ends.
    WeightedEdge operator[](size_t row) const noexcept {
        const WeightedEdge& edge = rows_[row];
        return ids_.empty() ? edge : WeightedEdge{ids_[edge.source], ids_[edge.destination], edge.weight};
    }

    /// Null if there is no such attribute. A column of ids has their bits as integers.
    const AttributeColumn* column(const std::string& name);

    /// The number that a text of that row stands for. Throws if it is something else.
    long double require_number(const std::string& name, size_t row, const std::string& text) const;
    /// Gives the `edges` that are `kept`, which are in step with the rows, their values of an attribute as weights.
    void take_weights(const std::string& name, std::span<WeightedEdge> edges, std::span<const uint8_t> kept);
    /// As in "edge 1 -> 2".
    std::string spell(size_t row) const;

protected:
    /// With `ids`, the ends of the rows are places among those.
    FilterRows(Bearer bearer, std::span<const WeightedEdge> rows, std::span<const uint64_t> ids) noexcept
        : bearer_(bearer), rows_(rows), ids_(ids) {}

    virtual std::optional<AttributeColumn> read_attribute(const std::string& name) const = 0;
    /// For ids that ascend. Empty if the vertices go by numbers.
    virtual std::vector<std::string> names_of(const std::vector<uint64_t>& ids) const = 0;

    const Bearer bearer_;
    const std::span<const WeightedEdge> rows_;

private:
    std::optional<AttributeColumn> read(const std::string& name) const;
    AttributeColumn read_ends(const std::string& name) const;

    std::span<const uint64_t> ids_;
    std::map<std::string, std::optional<AttributeColumn>> columns_;
};

/// Those of a view's source.
class SourceRows final : public FilterRows {
public:
    /// `names` are those of the source, if it has any. With a `pass`, the edges are one of its parts.
    SourceRows(const Graph& source, const std::optional<VertexNames>& names, Bearer bearer,
               std::span<const WeightedEdge> rows, const EdgePass* pass = nullptr) noexcept
        : FilterRows(bearer, rows, pass != nullptr ? pass->ids() : std::span<const uint64_t>()),
          source_(source),
          names_(names),
          pass_(pass) {}

private:
    std::optional<AttributeColumn> read_attribute(const std::string& name) const override;
    std::vector<std::string> names_of(const std::vector<uint64_t>& ids) const override {
        return names_ ? names_->names_of(ids) : std::vector<std::string>();
    }

    const Graph& source_;
    const std::optional<VertexNames>& names_;
    const EdgePass* pass_;
};

template <class Row>
void keep_only(std::vector<Row>& rows, std::span<const uint8_t> kept) {
    size_t size = 0;
    for (size_t row = 0; row < rows.size(); ++row) {
        if (kept[row] != 0) std::swap(rows[size++], rows[row]);
    }
    rows.resize(size);
}

/// Throws unless an attribute of that name and type can be a weight.
void require_fit_for_weight(const std::string& name, std::optional<AttributeType> type);

}  // namespace teseo::detail
