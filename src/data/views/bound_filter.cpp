#include "data/views/bound_filter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/base/value_text.hpp"
#include "teseo/errors.hpp"

namespace teseo::detail {
namespace {

using Kind = Condition::Kind;
using Truth = BoundFilter::Truth;

Truth truth_of(bool holds) noexcept { return holds ? Truth::yes : Truth::no; }

/// For any but a text.
long double number_of(const AttributeValue& value) {
    if (const auto* real = std::get_if<double>(&value)) return *real;
    if (const auto* time = std::get_if<Time>(&value)) return static_cast<long double>(time->time_since_epoch().count());
    if (const auto* truth = std::get_if<bool>(&value)) return *truth ? 1 : 0;
    return static_cast<long double>(std::get<int64_t>(value));
}

bool is_numeric(AttributeType type) noexcept { return type == AttributeType::integer || type == AttributeType::real; }

/// What a literal comes to for a column of numbers, bools or times.
std::optional<long double> number_for(const Condition::Literal& literal, AttributeType type) {
    const auto given = static_cast<AttributeType>(literal.value.index());
    if (given != AttributeType::text)
        return given == type || (is_numeric(given) && is_numeric(type)) ? std::optional(number_of(literal.value))
                                                                        : std::nullopt;
    if (!literal.is_bare && type != AttributeType::time) return std::nullopt;
    const auto& text = std::get<std::string>(literal.value);
    if (is_numeric(type)) return parse_number(text);
    const std::optional<AttributeValue> value = parse_value(text, type);
    return value ? std::optional(number_of(*value)) : std::nullopt;
}

}  // namespace

BoundFilter::BoundFilter(const Condition& condition, Bearer bearer, const TypeOf& type_of) : condition_(&condition) {
    for (const Filter& part : condition.parts) parts_.emplace_back(*Condition::of(part), bearer, type_of);
    for (const std::string& name : condition.names) {
        const std::optional<AttributeType> type = type_of(name);
        if (!type) continue;
        is_of_ids_ = type == AttributeType::integer && is_own_column(bearer, name);
        for (const Condition::Literal& literal : condition.literals) add_literal(literal, *type);
    }
    if (numbers_.size() > 1) std::erase_if(numbers_, [](long double number) { return std::isnan(number); });
    std::ranges::sort(numbers_);
    std::ranges::sort(texts_);
}

void BoundFilter::add_literal(const Condition::Literal& literal, AttributeType type) {
    const auto* text = std::get_if<std::string>(&literal.value);
    const bool orders = condition_->outcomes != Condition::equal && condition_->outcomes != Condition::unequal;
    if (type == AttributeType::text && text != nullptr && !(literal.is_bare && orders && parse_number(*text))) {
        texts_.push_back(*text);
    } else if (const auto number = number_for(literal, type == AttributeType::text ? AttributeType::real : type)) {
        numbers_.push_back(*number);
    } else {
        throw Misfit("'" + condition_->names.front() + "' holds " + spell(type) + ", and the filter compares it with " +
                         (text != nullptr ? "the text '" + *text + "'"
                                          : spell(static_cast<AttributeType>(literal.value.index())) +
                                                (", " + text_of(literal.value))),
                     Misfit::Cause::type);
    }
}

bool BoundFilter::calls_predicate() const noexcept {
    return condition_->kind == Kind::predicate || std::ranges::any_of(parts_, &BoundFilter::calls_predicate);
}

void BoundFilter::narrow(FilterRows& rows, std::span<uint8_t> kept) const {
    const Truths truths = evaluate(rows, kept);
    for (size_t row = 0; row < kept.size(); ++row) kept[row] = truths[row] == Truth::yes ? kept[row] : 0;
}

BoundFilter::Truths BoundFilter::evaluate(FilterRows& rows, std::span<const uint8_t> open) const {
    const Kind kind = condition_->kind;
    if (kind == Kind::all || kind == Kind::any) return join(rows, open);
    if (kind == Kind::predicate) return ask_predicate(rows, open);
    if (kind == Kind::negation) {
        Truths truths = parts_.front().evaluate(rows, open);
        for (Truth& truth : truths) truth = static_cast<Truth>(2 - static_cast<uint8_t>(truth));
        return truths;
    }
    const AttributeColumn* column = rows.column(condition_->names.front());
    if (column != nullptr && kind == Kind::comparison)
        return column->attribute().type == AttributeType::text ? compare_texts(rows, *column, open)
                                                               : compare_numbers(*column);
    Truths truths(rows.size(), kind == Kind::is_null ? Truth::yes : Truth::unknown);
    for (size_t row = 0; column != nullptr && row < truths.size(); ++row)
        truths[row] = truth_of(!ColumnAccess::words(*column)[row]);
    return truths;
}

/// A row is open to a part only while those before have not decided it.
BoundFilter::Truths BoundFilter::join(FilterRows& rows, std::span<const uint8_t> open) const {
    const bool needs_all = condition_->kind == Kind::all;
    Truths truths(rows.size(), truth_of(needs_all));
    std::vector<uint8_t> undecided(open.begin(), open.end());
    for (const BoundFilter& part : parts_) {
        const Truths own = part.evaluate(rows, undecided);
        for (size_t row = 0; row < truths.size(); ++row) {
            truths[row] = needs_all ? std::min(truths[row], own[row]) : std::max(truths[row], own[row]);
            undecided[row] = truths[row] == truth_of(!needs_all) ? 0 : undecided[row];
        }
    }
    return truths;
}

template <class T>
bool BoundFilter::holds(const T& value, const std::vector<T>& literals) const noexcept {
    if (literals.size() != 1) {
        const auto found = std::ranges::lower_bound(literals, value);
        return found != literals.end() && *found == value;
    }
    const T& literal = literals.front();
    const unsigned outcome = (value < literal ? Condition::less : 0U) | (value == literal ? Condition::equal : 0U) |
                             (value > literal ? Condition::greater : 0U);
    return (condition_->outcomes & (outcome != 0 ? outcome : Condition::unordered)) != 0;
}

BoundFilter::Truths BoundFilter::compare_numbers(const AttributeColumn& column) const {
    const Words& words = ColumnAccess::words(column);
    Truths truths(words.size());
    const auto compare = [&]<class Number>(Number) {
        // In the column's own type where the literals are exact there, since that is several times as fast.
        std::vector<Number> own;
        for (const long double number : numbers_) {
            const bool fits =
                number >= std::numeric_limits<Number>::lowest() && number <= std::numeric_limits<Number>::max();
            if (fits && static_cast<long double>(static_cast<Number>(number)) == number && numbers_.size() == 1)
                own.push_back(static_cast<Number>(number));
        }
        for (size_t row = 0; row < truths.size(); ++row) {
            const std::optional<uint64_t> word = words[row];
            const auto value = std::bit_cast<Number>(word.value_or(0));
            const bool does_hold = own.empty() ? holds(static_cast<long double>(value), numbers_) : holds(value, own);
            truths[row] = word ? truth_of(does_hold) : Truth::unknown;
        }
    };
    if (column.attribute().type == AttributeType::real) {
        compare(double{});
    } else {
        is_of_ids_ ? compare(uint64_t{}) : compare(int64_t{});
    }
    return truths;
}

/// Each distinct text is compared once. To a number, an empty one is a missing value.
BoundFilter::Truths BoundFilter::compare_texts(const FilterRows& rows, const AttributeColumn& column,
                                               std::span<const uint8_t> open) const {
    const Words& words = ColumnAccess::words(column);
    std::vector<std::optional<Truth>> known(words.texts().size());
    const auto compare = [&](size_t row, const std::string& text) {
        if (!texts_.empty() && holds(text, texts_)) return Truth::yes;
        if (numbers_.empty()) return Truth::no;
        return text.empty() ? Truth::unknown
                            : truth_of(holds(rows.require_number(column.attribute().name, row, text), numbers_));
    };
    Truths truths(words.size(), Truth::unknown);
    for (size_t row = 0; row < truths.size(); ++row) {
        const std::optional<uint64_t> word = words[row];
        if (!word || open[row] == 0) continue;
        if (!known[*word]) known[*word] = compare(row, words.texts()[*word]);
        truths[row] = *known[*word];
    }
    return truths;
}

BoundFilter::Truths BoundFilter::ask_predicate(FilterRows& rows, std::span<const uint8_t> open) const {
    std::vector<const AttributeColumn*> columns;
    columns.reserve(condition_->names.size());
    for (const std::string& name : condition_->names) columns.push_back(rows.column(name));
    std::vector<AttributeValue> values(columns.size());
    Truths truths(rows.size());
    for (size_t row = 0; row < truths.size(); ++row) {
        if (open[row] == 0) continue;
        for (size_t at = 0; at < columns.size(); ++at)
            values[at] = columns[at] != nullptr ? (*columns[at])[row] : AttributeValue();
        const WeightedEdge edge = rows[row];
        truths[row] = truth_of(condition_->test({edge.source, edge.destination, edge.weight, values}));
    }
    return truths;
}

}  // namespace teseo::detail
