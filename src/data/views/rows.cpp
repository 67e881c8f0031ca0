#include "data/views/rows.hpp"

#include <algorithm>
#include <bit>

#include "data/attributes/shown_values.hpp"
#include "data/names/named_graph.hpp"
#include "engine/base/value_text.hpp"

namespace teseo::detail {

const AttributeColumn* SourceRows::column(const std::string& name) {
    auto found = columns_.find(name);
    if (found == columns_.end()) found = columns_.emplace(name, read(name)).first;
    return found->second ? &*found->second : nullptr;
}

std::optional<AttributeColumn> SourceRows::read(const std::string& name) const {
    if (bearer_ == Bearer::edge && name == "weight") {
        AttributeColumn weights({name, AttributeType::real});
        Words& words = ColumnAccess::words(weights);
        words.resize(size());
        for (size_t row = 0; row < size(); ++row) words.set(row, std::bit_cast<uint64_t>(rows_[row].weight));
        return weights;
    }
    if (is_own_column(bearer_, name)) return read_ends(name);
    if (pass_ != nullptr && derivation_of(source_) == nullptr) return pass_->read(name, rows_);
    std::vector<Key> keys(size());
    for (size_t row = 0; row < size(); ++row) {
        const WeightedEdge edge = (*this)[row];
        keys[row] = {bearer_ == Bearer::edge ? edge.source : 0, edge.destination};
    }
    return shown::read(source_, bearer_, name, std::move(keys));
}

AttributeColumn SourceRows::read_ends(const std::string& name) const {
    AttributeColumn ends({name, names_ ? AttributeType::text : AttributeType::integer});
    Words& words = ColumnAccess::words(ends);
    std::vector<uint64_t> ids(size());
    for (size_t row = 0; row < size(); ++row)
        ids[row] = name == "source" ? (*this)[row].source : (*this)[row].destination;
    std::vector<uint64_t> distinct;
    if (names_) {
        distinct = ids;
        std::ranges::sort(distinct);
        distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
        for (const std::string& text : names_->names_of(distinct)) words.word_of(text);
    }
    for (const uint64_t id : ids)
        words.push_back(names_ ? static_cast<uint64_t>(std::ranges::lower_bound(distinct, id) - distinct.begin()) : id);
    return ends;
}

long double SourceRows::require_number(const std::string& name, size_t row, const std::string& text) const {
    if (const std::optional<long double> number = parse_number(text)) return *number;
    throw LogicalError("a number is needed, and the '" + name + "' of " + spell(row) + " is the text '" + text + "'");
}

std::string SourceRows::spell(size_t row) const {
    const WeightedEdge edge = (*this)[row];
    const Item item{bearer_ == Bearer::edge ? Item::Kind::edge : Item::Kind::vertex, edge.source, edge.destination};
    return names_ ? spell_with_names(item, *names_) : item.spell();
}

}  // namespace teseo::detail
