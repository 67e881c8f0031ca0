#include "io/any/gexf_spells.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/base/value_text.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

/// For comparing. What is no time is refused later, with the column of all times.
long double place_in_time(const std::string& text, long double if_open) {
    if (const std::optional<long double> number = detail::parse_number(text))
        return std::isnan(*number) ? if_open : *number;
    const std::optional<AttributeValue> time = detail::parse_value(text, AttributeType::time);
    return time ? static_cast<long double>(std::get<Time>(*time).time_since_epoch().count()) : if_open;
}

long double start_of(const GexfSpells::Spell& spell) { return place_in_time(spell.start, -HUGE_VALL); }
long double end_of(const GexfSpells::Spell& spell) { return place_in_time(spell.end, HUGE_VALL); }

/// Of a list such as "<[1, 2]; [4, 6]>".
std::vector<std::string> items_in(std::string_view list) {
    std::vector<std::string> items;
    while (!list.empty()) {
        const size_t end = std::min(list.find_first_of("<>[](),;"), list.size());
        if (const std::string_view item = trim(list.substr(0, end)); !item.empty()) items.emplace_back(item);
        list.remove_prefix(std::min(end + 1, list.size()));
    }
    return items;
}

}  // namespace

GexfSpells::Spell GexfSpells::Spell::of(const XmlElement& element) {
    const auto bound = [&](const char* name, const char* open) {
        const std::string_view text = element[name].value_or(element[open].value_or(element["timestamp"].value_or("")));
        return std::string(text.ends_with("Infinity") ? "" : text);
    };
    return {bound("start", "startopen"), bound("end", "endopen")};
}

void GexfSpells::start_edge(const XmlElement& edge) {
    own_spells_.clear();
    spells_.clear();
    values_.clear();
    for (const std::string& time : items_in(edge["timestamps"].value_or(""))) own_spells_.push_back({time, time});
    std::vector<std::string> bounds = items_in(edge["intervals"].value_or(""));
    std::ranges::replace_if(bounds, [](const std::string& text) { return text.ends_with("Infinity"); }, "");
    bounds.resize(bounds.size() + bounds.size() % 2);
    for (size_t at = 0; at < bounds.size(); at += 2) own_spells_.push_back({bounds[at], bounds[at + 1]});
    if (own_spells_.empty()) own_spells_.push_back(Spell::of(edge));
}

void GexfSpells::end_edge(const std::function<void()>& add_row) {
    for (const Spell& spell : spells_.empty() ? own_spells_ : spells_) {
        std::map<long double, std::string> starts;
        for (const Value& value : values_) {
            const long double start = start_of(value.spell);
            if (start > start_of(spell) && start <= end_of(spell)) starts.emplace(start, value.spell.start);
        }
        // An edge that does not say when it starts does so with its first value.
        if (!spell.start.empty() || starts.empty()) starts.emplace(start_of(spell), spell.start);
        for (const auto& [place, start] : starts) {
            write_row(start, spell.end);
            add_row();
        }
    }
}

void GexfSpells::write_row(const std::string& start, const std::string& end) {
    const long double now = place_in_time(start, -HUGE_VALL);
    std::map<EdgeAttributes::Id, const Value*> holding;  // of several, that which has started last
    for (const Value& value : values_) {
        if (start_of(value.spell) > now || end_of(value.spell) < now) continue;
        const Value*& held = holding[value.id];
        if (held == nullptr || start_of(held->spell) <= start_of(value.spell)) held = &value;
    }
    for (const auto& [id, value] : holding)
        value->kept_as ? attributes_.keep(id, value->text, *value->kept_as) : attributes_.set(id, value->text);
    if (!start.empty()) {
        const EdgeAttributes::Id id = attributes_.id_of("start");
        attributes_.take_as_start(id);
        attributes_.keep(id, start, FileValues::Form::quoted);
    }
    if (!end.empty() && end != start) attributes_.keep(attributes_.id_of("end"), end, FileValues::Form::quoted);
}

}  // namespace teseo::io
