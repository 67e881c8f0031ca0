#include "data/multigraph/row_filter.hpp"

#include <algorithm>
#include <utility>

#include "data/names/name_store.hpp"
#include "engine/base/time_column.hpp"

namespace teseo::detail {

/// Some rows of a block, as a filter reads them.
class RowFilter::Columns final : public FilterRows {
public:
    Columns(const RowFilter& filter, const BlockRows& part, std::span<const WeightedEdge> edges) noexcept
        : FilterRows(Bearer::edge, edges, {}), filter_(filter), part_(part) {}

private:
    std::optional<AttributeColumn> read_attribute(const std::string& name) const override {
        const RowSchema& schema = filter_.schema_;
        if (name == time_heading && schema.time_type()) {
            AttributeColumn times({name, *schema.time_type()});
            for (const RowPlace row : part_.rows)
                ColumnAccess::words(times).push_back(static_cast<uint64_t>(part_.block->time(row)));
            return times;
        }
        const auto found = std::ranges::find(schema.attributes(), name, &Attribute::name);
        if (found == schema.attributes().end()) return std::nullopt;
        AttributeColumn column(*found);
        part_.block->append_values(part_.rows, column);
        return column;
    }

    std::vector<std::string> names_of(const std::vector<uint64_t>& ids) const override {
        return filter_.names_ ? filter_.names_->names_of(ids) : std::vector<std::string>();
    }

    const RowFilter& filter_;
    const BlockRows& part_;
};

RowFilter::RowFilter(Filter filter, const std::variant<bool, std::string>& weight, RowSchema schema,
                     const VertexNames& names, const RowFilter* other)
    : filter_(std::move(filter)),
      schema_(std::move(schema)),
      has_unit_weights_(weight.index() == 0 && !std::get<bool>(weight)) {
    if (NameStore::of(names).exists()) names_ = names;
    if (other != nullptr) known_ = other->known_;
    const auto type_of = [&](const std::string& name) {
        return this->type_of(name, names.kind() != VertexNames::Kind::empty);
    };
    if (Condition::of(filter_) != nullptr) test_.emplace(*Condition::of(filter_), Bearer::edge, type_of);
    const auto* attribute = std::get_if<std::string>(&weight);
    if (attribute == nullptr || *attribute == "weight") return;
    require_fit_for_weight(*attribute, type_of(*attribute));
    weight_attribute_ = *attribute;
}

std::optional<AttributeType> RowFilter::type_of(const std::string& name, bool has_vertices) {
    if (name == "weight") return AttributeType::real;
    if (is_own_column(Bearer::edge, name)) {
        if (names_) return AttributeType::text;
        return has_vertices ? std::optional(AttributeType::integer) : std::nullopt;
    }
    if (name == time_heading) {
        schema_.require_times("the column 'time'");
        return schema_.time_type();
    }
    const auto found = std::ranges::find(schema_.attributes(), name, &Attribute::name);
    if (found != schema_.attributes().end()) {
        known_.insert(name);
        return found->type;
    }
    if (schema_.is_settled() && !known_.contains(name)) refuse_attribute(Bearer::edge, name, schema_.attributes());
    return std::nullopt;
}

void RowFilter::narrow(BlockRows& part) const {
    if (test_) sift(part);
}

std::vector<WeightedEdge> RowFilter::sift(BlockRows& part) const {
    std::vector<WeightedEdge> edges(part.rows.size());
    std::ranges::transform(part.rows, edges.begin(), [&](RowPlace row) { return part.block->edge(row); });
    if (!edges.empty() && (test_ || weight_attribute_)) {
        std::vector<uint8_t> kept(edges.size(), 1);
        Columns columns(*this, part, edges);
        if (test_) test_->narrow(columns, kept);
        if (weight_attribute_) columns.take_weights(*weight_attribute_, edges, kept);
        keep_only(edges, kept);
        keep_only(part.rows, kept);
    }
    for (WeightedEdge& edge : has_unit_weights_ ? edges : std::span<WeightedEdge>()) edge.weight = 1;
    return edges;
}

std::string RowFilter::spell(WeightedEdge edge) const { return Columns(*this, {}, {&edge, 1}).spell(0); }

}  // namespace teseo::detail
