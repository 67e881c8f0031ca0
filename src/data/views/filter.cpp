#include <algorithm>

#include "data/views/condition.hpp"
#include "engine/base/values.hpp"

namespace teseo {

using detail::Condition;

Filter Condition::as_filter(Condition condition) {
    for (const Filter& part : condition.parts) condition.depth = std::max(condition.depth, of(part)->depth + 1);
    if (condition.depth > deepest)
        throw detail::Misfit("a filter may nest at most " + std::to_string(deepest) + " deep");
    Filter filter;
    filter.condition_ = std::make_shared<const Condition>(std::move(condition));
    return filter;
}

Filter Condition::joining(Kind kind, const std::vector<Filter>& filters) {
    if (filters.size() == 1 && kind != Kind::negation) return filters.front();
    Condition joint{kind};
    for (const Filter& filter : filters) {
        const Filter part = of(filter) != nullptr ? filter : as_filter({Kind::all});
        if (of(part)->kind == kind && kind != Kind::negation) {
            joint.parts.insert(joint.parts.end(), of(part)->parts.begin(), of(part)->parts.end());
        } else {
            joint.parts.push_back(part);
        }
    }
    return as_filter(std::move(joint));
}

Filter Condition::comparing(std::string name, unsigned outcomes, std::vector<Literal> literals) {
    if (std::ranges::any_of(literals, [](const Literal& literal) { return literal.value.index() == 0; }))
        throw detail::Misfit("a comparison of '" + name + "' with no value never holds: use is_null()");
    return as_filter({Kind::comparison, {std::move(name)}, outcomes, std::move(literals)});
}

Filter Filter::where(std::vector<std::string> attributes, std::function<bool(const Row&)> predicate) {
    if (!predicate) throw detail::Misfit("the predicate of a filter is empty");
    return Condition::as_filter(
        {.kind = Condition::Kind::predicate, .names = std::move(attributes), .test = std::move(predicate)});
}

Filter operator&&(const Filter& one, const Filter& other) {
    return Condition::joining(Condition::Kind::all, {one, other});
}
Filter operator||(const Filter& one, const Filter& other) {
    return Condition::joining(Condition::Kind::any, {one, other});
}
Filter operator!(const Filter& filter) { return Condition::joining(Condition::Kind::negation, {filter}); }

Filter Col::operator==(const AttributeValue& value) const { return isin({value}); }
Filter Col::operator!=(const AttributeValue& value) const {
    return Condition::comparing(name_, Condition::unequal, {{value}});
}
Filter Col::operator<(const AttributeValue& value) const {
    return Condition::comparing(name_, Condition::less, {{value}});
}
Filter Col::operator>(const AttributeValue& value) const {
    return Condition::comparing(name_, Condition::greater, {{value}});
}

Filter Col::operator<=(const AttributeValue& value) const {
    return Condition::comparing(name_, Condition::less | Condition::equal, {{value}});
}

Filter Col::operator>=(const AttributeValue& value) const {
    return Condition::comparing(name_, Condition::greater | Condition::equal, {{value}});
}

Filter Col::isin(std::vector<AttributeValue> values) const {
    std::vector<Condition::Literal> literals(values.size());
    for (size_t at = 0; at < values.size(); ++at) literals[at].value = std::move(values[at]);
    return Condition::comparing(name_, Condition::equal, std::move(literals));
}

Filter Col::is_null() const { return Condition::as_filter({Condition::Kind::is_null, {name_}}); }

}  // namespace teseo
