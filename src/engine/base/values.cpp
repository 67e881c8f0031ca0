#include "engine/base/values.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <set>

#include "teseo/errors.hpp"

namespace teseo {

std::optional<uint64_t> detail::word_of(const AttributeValue& value, Words& words) {
    if (const auto* text = std::get_if<std::string>(&value)) return words.word_of(*text);
    if (const auto* real = std::get_if<double>(&value)) return std::bit_cast<uint64_t>(*real);
    if (const auto* integer = std::get_if<int64_t>(&value)) return static_cast<uint64_t>(*integer);
    if (const auto* time = std::get_if<Time>(&value)) return static_cast<uint64_t>(time->time_since_epoch().count());
    const auto* truth = std::get_if<bool>(&value);
    return truth != nullptr ? std::optional<uint64_t>(*truth) : std::nullopt;
}

AttributeColumn detail::rows_of(const AttributeColumn& column, std::span<const size_t> rows) {
    const Words& all = ColumnAccess::words(column);
    AttributeColumn chosen(column.attribute());
    Words& words = ColumnAccess::words(chosen);
    for (const std::string& text : all.texts()) words.word_of(text);
    words.resize(rows.size());
    for (size_t at = 0; at < rows.size(); ++at) words.set(at, all[rows[at]]);
    return chosen;
}

AttributeColumn detail::as_one_row(std::string name, const AttributeValue& value) {
    AttributeColumn column({std::move(name), static_cast<AttributeType>(std::max<size_t>(value.index(), 1))});
    column.push_back(value);
    return column;
}

std::vector<AttributeColumn> detail::as_one_row(const AttributeValues& values) {
    std::vector<AttributeColumn> columns;
    columns.reserve(values.size());
    for (const auto& [name, value] : values) columns.push_back(as_one_row(name, value));
    return columns;
}

void detail::require_fitting(std::span<const AttributeColumn> columns, size_t rows) {
    std::set<std::string_view> names;
    for (const AttributeColumn& column : columns) {
        const std::string& name = column.attribute().name;
        if (!names.insert(name).second) throw Misfit("there are two columns for the attribute '" + name + "'");
        if (column.size() == rows) continue;
        throw Misfit("the column '" + name + "' has " + std::to_string(column.size()) + " rows, and needs " +
                     std::to_string(rows));
    }
}

bool detail::has_any(const Words& words) noexcept {
    for (size_t row = 0; row < words.size(); ++row) {
        if (words[row]) return true;
    }
    return false;
}

detail::Words detail::converted(const AttributeColumn& given, const Attribute& attribute) {
    const Words& words = ColumnAccess::words(given);
    const bool are_numbers = given.attribute().type == AttributeType::integer && attribute.type == AttributeType::real;
    Words result;
    result.reserve(words.size());
    for (size_t row = 0; row < words.size(); ++row) {
        const std::optional<uint64_t> word = words[row];
        const std::optional<uint64_t> real = word && are_numbers ? real_from(*word) : std::nullopt;
        if (word && !real)
            refuse_type(attribute, given.attribute().type, words.size() > 1 ? std::optional(row) : std::nullopt);
        result.push_back(real);
    }
    return result;
}

void AttributeColumn::push_back(const AttributeValue& value) {
    const auto type = static_cast<AttributeType>(value.index());
    std::optional<uint64_t> real;
    if (type == AttributeType::integer && attribute_.type == AttributeType::real)
        real = detail::real_from(static_cast<uint64_t>(std::get<int64_t>(value)));
    if (value.index() != 0 && type != attribute_.type && !real) detail::refuse_type(attribute_, type, size());
    words_.push_back(real ? real : detail::word_of(value, words_));
}

AttributeValue AttributeColumn::operator[](size_t row) const {
    if (row >= size()) throw detail::Misfit("the column '" + attribute_.name + "' has no row " + std::to_string(row));
    const std::optional<uint64_t> word = words_[row];
    if (!word) return {};
    switch (attribute_.type) {
        case AttributeType::boolean: return *word != 0;
        case AttributeType::integer: return static_cast<int64_t>(*word);
        case AttributeType::real: return std::bit_cast<double>(*word);
        case AttributeType::text: return words_.texts()[*word];
        case AttributeType::time: break;
    }
    return Time(std::chrono::nanoseconds(static_cast<int64_t>(*word)));
}

bool detail::is_same_value(AttributeType type, const Words& one, size_t row, const Words& other,
                           size_t other_row) noexcept {
    const std::optional<uint64_t> word = one[row];
    const std::optional<uint64_t> other_word = other[other_row];
    if (type != AttributeType::text || !word || !other_word) return word == other_word;
    return one.texts()[*word] == other.texts()[*other_word];
}

std::optional<uint64_t> detail::real_from(uint64_t integer) noexcept {
    const auto real = static_cast<double>(static_cast<int64_t>(integer));
    const bool is_equal = real < 0x1p63 && static_cast<int64_t>(real) == static_cast<int64_t>(integer);
    return is_equal ? std::optional(std::bit_cast<uint64_t>(real)) : std::nullopt;
}

const char* detail::spell(AttributeType type) noexcept {
    static constexpr std::array words{"a bool", "an integer", "a real number", "a text", "a time"};
    return words[static_cast<size_t>(type) - 1];
}

void detail::refuse_surplus(const std::string& name) {
    throw Misfit("the attribute '" + name + "' is one too many: a graph has at most " +
                 std::to_string(most_attributes));
}

void detail::refuse_attribute(Bearer bearer, std::string_view name, const std::vector<Attribute>& known) {
    constexpr size_t most_listed = 20;
    std::string list;
    for (size_t at = 0; at < std::min(known.size(), most_listed); ++at)
        list += (at == 0 ? "'" : ", '") + known[at].name + "'";
    throw detail::Misfit(std::string("the ") + spell(bearer) + " have no attribute '" + std::string(name) + "'" +
                             (known.empty() ? ", nor any other" : "; they have " + list) +
                             (known.size() > most_listed ? " and more" : ""),
                         Misfit::Cause::unknown_name);
}

void detail::refuse_type(const Attribute& attribute, AttributeType given, std::optional<size_t> row) {
    const bool is_too_long = given == AttributeType::integer && attribute.type == AttributeType::real;
    throw detail::Misfit("the attribute '" + attribute.name + "' takes " + spell(attribute.type) + ", and " +
                             (row ? "row " + std::to_string(*row) + " has " : "this is ") + spell(given) +
                             (is_too_long ? " with more digits than that can hold" : ""),
                         Misfit::Cause::type);
}

}  // namespace teseo
