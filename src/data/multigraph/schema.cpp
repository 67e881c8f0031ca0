#include "data/multigraph/schema.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/api/stored_values.hpp"
#include "engine/base/time_column.hpp"
#include "engine/base/value_text.hpp"

namespace teseo::detail {
namespace {

using enum AttributeType;

const char* spell_clock(AttributeType clock) noexcept {
    if (clock == boolean) return "no times";
    return clock == integer ? "integers for their times" : "times with a date";
}

[[noreturn]] void refuse_bound(const char* side, const std::string& fault, Misfit::Cause cause = Misfit::Cause::other) {
    throw Misfit(std::string(side) + ": " + fault, cause);
}

}  // namespace

RowSchema::RowSchema(const Graph& vertices) : attributes_(stored::attributes(vertices, Bearer::edge)) {
    const auto clock = std::ranges::find(attributes_, time_heading, &Attribute::name);
    if (clock == attributes_.end()) return;
    clock_ = clock->type;
    attributes_.erase(clock);
}

void RowSchema::require_times(const char* what) const {
    if (clock_ == boolean)
        throw Misfit(std::string(what) + " needs times, and the rows of this multigraph were added without any");
}

std::optional<int64_t> RowSchema::time_from(const AttributeValue& bound, const char* side) const try {
    const auto* number = std::get_if<double>(&bound);
    if (number != nullptr && std::isnan(*number)) refuse_bound(side, "it is NaN");
    if (number != nullptr && (clock_ != time || std::isinf(*number))) {
        if (*number >= 0x1p63) return std::nullopt;
        return static_cast<int64_t>(std::ceil(std::max(*number, -0x1p63)));
    }
    if (const auto* text = std::get_if<std::string>(&bound); text != nullptr && clock_ == time) {
        if (const std::optional<Time> start = start_of_period(*text)) return start->time_since_epoch().count();
    }
    AttributeColumn column = as_times(as_one_row({}, bound));
    if (clock_ == time && column.attribute().type == integer) column = from_unix_seconds(std::move(column));
    if (clock_ == integer && column.attribute().type == time) {
        refuse_bound(side, "the rows have integers for their times, and this is " + text_of(bound),
                     Misfit::Cause::type);
    }
    return static_cast<int64_t>(*ColumnAccess::words(column)[0]);
} catch (const BadTime& error) {
    refuse_bound(side, error.fault + (error.is_in_doubt ? "; give it as in 2024-05-01" : ""));
}

TimeSpan RowSchema::span_of(const Period& period) const {
    constexpr TimeSpan none{1, 0};
    if (period.start.index() + period.end.index() == 0) return {};
    require_times("a start or an end");
    const auto start = period.start.index() != 0 ? time_from(period.start, "the start") : INT64_MIN;
    const auto end = period.end.index() != 0 ? time_from(period.end, "the end") : std::nullopt;
    return !start || end == INT64_MIN ? none : TimeSpan{*start, end ? *end - 1 : INT64_MAX};
}

void RowSchema::admit_times(std::optional<AttributeColumn>& times, Graph& vertices) const {
    if (times) times = as_times(std::move(*times), {}, clock_ == integer);
    if (times && clock_ == time && times->attribute().type == integer) times = from_unix_seconds(std::move(*times));
    const AttributeType given = times ? times->attribute().type : boolean;
    if (!clock_) stored::declare(vertices, Bearer::edge, {std::string(time_heading), given});
    if (clock_.value_or(given) == given) return;
    throw Misfit(std::string("the rows of the multigraph have ") + spell_clock(*clock_) + ", and the new ones have " +
                     spell_clock(given),
                 Misfit::Cause::type);
}

void RowSchema::admit_values(std::vector<AttributeColumn>& columns, Graph& vertices) const {
    std::erase_if(columns, [](const AttributeColumn& column) { return !has_any(ColumnAccess::words(column)); });
    std::optional<size_t> declared;
    for (AttributeColumn& column : columns) {
        const std::string& name = column.attribute().name;
        if (name == time_heading)
            throw Misfit("an attribute of a multigraph's rows cannot be called 'time', since that is for their times");
        const auto known = std::ranges::find(attributes_, name, &Attribute::name);
        if (known == attributes_.end()) {
            if (!declared) declared = attributes_.size() + 1 + stored::attributes(vertices, Bearer::vertex).size();
            if ((*declared)++ >= most_attributes) refuse_surplus(name);
            stored::declare(vertices, Bearer::edge, column.attribute());
        } else if (known->type != column.attribute().type) {
            Words words = converted(column, *known);
            column = AttributeColumn(*known);
            ColumnAccess::words(column) = std::move(words);
        }
    }
}

RowList RowSchema::admit(EdgeRows rows, uint64_t arrival, Graph& vertices) const {
    require_fitting(rows.attributes, rows.edges.size());
    if (rows.times) require_fitting({&*rows.times, 1}, rows.edges.size());
    admit_times(rows.times, vertices);
    admit_values(rows.attributes, vertices);
    RowList list{std::move(rows.edges), {}, std::move(rows.attributes)};
    reserve_large(list.moments, list.size());
    for (size_t row = 0; row < list.size(); ++row)
        list.moments.push_back(
            {rows.times ? static_cast<int64_t>(*ColumnAccess::words(*rows.times)[row]) : 0, arrival + row});
    return list;
}

}  // namespace teseo::detail
