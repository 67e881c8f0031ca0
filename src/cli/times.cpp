#include "cli/times.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "engine/base/time_column.hpp"
#include "engine/base/value_text.hpp"
#include "io/options.hpp"

namespace teseo::cli {
namespace {

constexpr int64_t second = std::nano::den;

}  // namespace

RowClock::RowClock(std::optional<AttributeType> type, std::optional<int64_t> sample, const std::string& need)
    : has_dates_(type == AttributeType::time), sample_(sample) {
    if (!type && sample)
        throw std::runtime_error(need + " needs times, and the rows have none; name their column (--time)");
}

void RowClock::require_seconds(const std::string& option) const {
    if (sample_ && *sample_ > 19'000'000 && *sample_ < 21'000'000 &&
        detail::start_of_period(std::to_string(*sample_))) {
        throw std::runtime_error(option + ": the times, such as " + std::to_string(*sample_) +
                                 ", look like dates and not like Unix seconds; write them as 2024-05-01");
    }
    if (!sample_ || (*sample_ < 100 * second && *sample_ > -100 * second)) return;
    throw std::runtime_error(option + ": the times, such as " + std::to_string(*sample_) +
                             ", are too large for Unix seconds; give a plain number in their own unit");
}

int64_t RowClock::time_of(const std::string& word, const std::string& option, std::optional<bool> day_first) const try {
    if (const std::optional<Time> start = has_dates_ ? detail::start_of_period(word) : std::nullopt)
        return start->time_since_epoch().count();
    AttributeColumn column = detail::as_times(detail::as_one_row({}, word), day_first);
    const bool is_integer = column.attribute().type == AttributeType::integer;
    if (has_dates_ && is_integer) column = detail::from_unix_seconds(std::move(column));
    const auto count = static_cast<int64_t>(*detail::ColumnAccess::words(column)[0]);
    if (has_dates_ || is_integer) return count;
    require_seconds(option);
    return count / second + (count % second > 0 ? 1 : 0);
} catch (const detail::BadTime& error) {
    throw std::runtime_error(option + ": " + io::explain(error));
}

int64_t RowClock::duration_of(const std::string& word, const std::string& option) const {
    using Unit = std::pair<std::string_view, long double>;
    constexpr auto units = std::to_array<Unit>({{"", 1e9L},
                                                {"ns", 1},
                                                {"us", 1e3L},
                                                {"ms", 1e6L},
                                                {"s", 1e9L},
                                                {"m", 60e9L},
                                                {"min", 60e9L},
                                                {"h", 3600e9L},
                                                {"d", 86400e9L},
                                                {"w", 604800e9L}});
    const size_t end = std::min(word.find_first_not_of("0123456789."), word.size());
    const std::optional<long double> count = detail::parse_number(word.substr(0, end));
    const auto* const unit = std::ranges::find(units, std::string_view(word).substr(end), &Unit::first);
    if (!count || unit == units.end()) {
        throw std::runtime_error(
            option + ": '" + word +
            "' is no duration; give a number, perhaps with one of the units w, d, h, m, s, ms, us or ns");
    }
    if (!has_dates_ && !unit->first.empty()) require_seconds(option);
    const long double ticks = *count * (has_dates_ ? unit->second : unit->second / second);
    if (ticks < 0.5L || ticks > 0x1p62L || (!has_dates_ && std::abs(ticks - std::round(ticks)) > 1e-6L)) {
        throw std::runtime_error(
            option + ": '" + word + "' must be " +
            (has_dates_ ? "from a nanosecond to 146 years" : "a whole number above 0, as the times are"));
    }
    return std::llround(ticks);
}

AttributeValue RowClock::value_of(int64_t ticks) const {
    return has_dates_ ? AttributeValue(Time(std::chrono::nanoseconds(ticks))) : AttributeValue(ticks);
}

Period RowClock::period_of(const Input& input) const {
    const auto bound = [&](const std::string& word, const char* option) {
        return word.empty() ? AttributeValue() : value_of(time_of(word, option, input.options.day_first));
    };
    Period period{bound(input.from, "--from"), bound(input.to, "--to")};
    if (!input.from.empty() && !input.to.empty() && period.end < period.start)
        throw std::runtime_error("--from is later than --to");
    return period;
}

}  // namespace teseo::cli
