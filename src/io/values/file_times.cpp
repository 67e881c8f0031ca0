// How a FileValues finds a multigraph's times among the attributes of the edges.
#include <algorithm>
#include <array>

#include "io/columns/headings.hpp"
#include "io/text/fields.hpp"
#include "io/values/file_values.hpp"

namespace teseo::io {

size_t FileValues::rate_as_time(std::string_view name) const {
    if (!seeks_times_) return SIZE_MAX;
    if (const auto* asked = std::get_if<std::string>(&options_.time)) {
        if (is_same_heading(name, *asked)) return name == *asked ? 1 : 2;
        return name == "start" && is_one_of(*asked, "time timestamp") ? 3 : SIZE_MAX;
    }
    constexpr auto usual = std::to_array<std::string_view>({"time", "timestamp", "ts", "datetime", "date", "start"});
    const auto* const found = std::ranges::find(usual, lower_case(name));
    return found != usual.end() ? 1 + static_cast<size_t>(found - usual.begin()) : SIZE_MAX;
}

void FileValues::take_times(size_t rows) {
    const bool is_asked = std::holds_alternative<std::string>(options_.time);
    const auto rating = [&](const Gathered& attribute) {
        if (attribute.values.empty() || (attribute.name == "start" && !attribute.is_start && attribute.time_rating > 2))
            return SIZE_MAX;
        return attribute.is_start && !is_asked ? 0 : attribute.time_rating;
    };
    const auto best = std::ranges::min_element(attributes_, {}, rating);
    if (best == attributes_.end() || rating(*best) == SIZE_MAX) return;
    try {
        file_.times = times_in(*best, rows);
        best->is_excluded = true;
    } catch (const detail::BadTime& error) {
        lines_.fail_at(
            0, "the " + quote(best->name) + " of edge number " + std::to_string(error.row + 1) + ": " + explain(error) +
                   (is_asked || error.is_in_doubt ? "" : "; if that is no time, say so" + advise(Option::no_time)));
    }
}

AttributeColumn FileValues::times_in(const Gathered& attribute, size_t rows) const {
    std::vector<std::string_view> texts(rows);
    for (size_t index = 0; index < attribute.values.size(); ++index)
        texts[attribute.values[index].row] = trim(attribute.text(index));
    // These formats declare steps of time as reals, which are not meant as seconds.
    const bool are_whole = std::ranges::all_of(
        texts, [](std::string_view text) { return text.find('.') == std::string_view::npos || text.ends_with(".0"); });
    const auto is_open = [&](std::string_view text) { return text.empty() && attribute.is_start; };
    const std::string_view stand_in = trim(attribute.text(0));
    detail::TimeTexts reader(options_.day_first);
    for (const std::string_view own : texts) {
        const std::string_view text = is_open(own) ? stand_in : own;
        reader.push_back(are_whole && text.ends_with(".0") ? text.substr(0, text.size() - 2) : text);
    }
    AttributeColumn times = reader.take();
    const auto open = std::ranges::count_if(texts, is_open);
    if (open == 0) return times;
    detail::Words& words = detail::ColumnAccess::words(times);
    int64_t earliest = INT64_MAX;
    for (size_t row = 0; row < rows; ++row) earliest = std::min(earliest, static_cast<int64_t>(*words[row]));
    for (size_t row = 0; row < rows; ++row)
        words.set(row, is_open(texts[row]) ? static_cast<uint64_t>(earliest) : words[row]);
    file_.warnings.push_back(lines_.message_at(0, std::to_string(open) + " of " + std::to_string(rows) +
                                                      " edges have no start, and get the earliest time of the others"));
    return times;
}

}  // namespace teseo::io
