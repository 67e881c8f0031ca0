#include "data/views/rows.hpp"

#include <algorithm>
#include <bit>

#include "data/attributes/shown_values.hpp"
#include "engine/base/item_conflict.hpp"
#include "engine/base/value_text.hpp"

namespace teseo::detail {

const AttributeColumn* FilterRows::column(const std::string& name) {
    auto found = columns_.find(name);
    if (found == columns_.end()) found = columns_.emplace(name, read(name)).first;
    return found->second ? &*found->second : nullptr;
}

std::optional<AttributeColumn> FilterRows::read(const std::string& name) const {
    if (!is_own_column(bearer_, name)) return read_attribute(name);
    if (name != "weight") return read_ends(name);
    AttributeColumn weights({name, AttributeType::real});
    Words& words = ColumnAccess::words(weights);
    words.resize(size());
    for (size_t row = 0; row < size(); ++row) words.set(row, std::bit_cast<uint64_t>(rows_[row].weight));
    return weights;
}

AttributeColumn FilterRows::read_ends(const std::string& name) const {
    std::vector<uint64_t> ids(size());
    for (size_t row = 0; row < size(); ++row)
        ids[row] = name == "source" ? (*this)[row].source : (*this)[row].destination;
    const bool has_names = !ids.empty() && !names_of({ids.front()}).empty();
    AttributeColumn ends({name, has_names ? AttributeType::text : AttributeType::integer});
    Words& words = ColumnAccess::words(ends);
    std::vector<uint64_t> distinct;
    if (has_names) {
        distinct = ids;
        sort_ids(distinct);
        for (const std::string& text : names_of(distinct)) words.word_of(text);
    }
    for (const uint64_t id : ids)
        words.push_back(has_names ? static_cast<uint64_t>(std::ranges::lower_bound(distinct, id) - distinct.begin())
                                  : id);
    return ends;
}

long double FilterRows::require_number(const std::string& name, size_t row, const std::string& text) const {
    if (const std::optional<long double> number = parse_number(text)) return *number;
    throw Misfit("a number is needed, and the '" + name + "' of " + spell(row) + " is the text '" + text + "'",
                 Misfit::Cause::type);
}

void FilterRows::take_weights(const std::string& name, std::span<WeightedEdge> edges, std::span<const uint8_t> kept) {
    const AttributeColumn* column = this->column(name);
    for (size_t row = 0; row < edges.size(); ++row) {
        if (kept[row] == 0) continue;
        const std::optional<uint64_t> word = column != nullptr ? ColumnAccess::words(*column)[row] : std::nullopt;
        if (!word) {
            throw EdgeError(
                (*this)[row].source, (*this)[row].destination,
                spell(row) + " has no '" + name + "' to be its weight: give it one, or leave it out with a filter");
        }
        if (column->attribute().type == AttributeType::text) {
            edges[row].weight =
                static_cast<double>(require_number(name, row, ColumnAccess::words(*column).texts()[*word]));
        } else {
            edges[row].weight = column->attribute().type == AttributeType::real
                                    ? std::bit_cast<double>(*word)
                                    : static_cast<double>(static_cast<int64_t>(*word));
        }
    }
}

std::string FilterRows::spell(size_t row) const {
    const WeightedEdge edge = (*this)[row];
    const Item item{bearer_ == Bearer::edge ? Item::Kind::edge : Item::Kind::vertex, edge.source, edge.destination};
    const std::vector<std::string> first = names_of({edge.source});
    return first.empty() ? item.spell() : item.spell(first.front(), names_of({edge.destination}).front());
}

std::optional<AttributeColumn> SourceRows::read_attribute(const std::string& name) const {
    if (pass_ != nullptr && derivation_of(source_) == nullptr) return pass_->read(name, rows_);
    std::vector<Key> keys(size());
    for (size_t row = 0; row < size(); ++row) {
        const WeightedEdge edge = (*this)[row];
        keys[row] = {bearer_ == Bearer::edge ? edge.source : 0, edge.destination};
    }
    return shown::read(source_, bearer_, name, std::move(keys));
}

void require_fit_for_weight(const std::string& name, std::optional<AttributeType> type) {
    const bool is_end = is_own_column(Bearer::edge, name);
    if (is_end || type == AttributeType::time)
        throw Misfit("a weight is a number, and '" + name + "' holds " + (is_end ? "vertices" : "times"),
                     Misfit::Cause::type);
}

}  // namespace teseo::detail
