// The times of a multigraph's rows, as tables and files spell them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/base/values.hpp"

namespace teseo::detail {

/// What the column of times is called.
inline constexpr std::string_view time_heading = "time";

/// A row has no time that can be read. Whoever knows where the rows have come from can say it better than what() does.
class BadTime : public Misfit {
public:
    BadTime(size_t row, std::string fault, bool is_in_doubt = false)
        : Misfit("row " + std::to_string(row) + ": " + fault),
          row(row),
          fault(std::move(fault)),
          is_in_doubt(is_in_doubt) {}

    size_t row;
    std::string fault;
    bool is_in_doubt;  ///< saying whether the day comes first would settle it
};

/// Reads a column of texts. Whole numbers are integers, unless any has a fraction: then all are Unix seconds. A date is
/// in ISO 8601, or has its year last. Whether the day then comes first may follow from another row.
class TimeTexts {
public:
    explicit TimeTexts(std::optional<bool> day_first) noexcept : day_first_(day_first), is_told_(day_first) {}

    // Both throw a BadTime.

    void push_back(std::string_view text);
    /// Those since the last call. What they have shown of the order of day and month still holds afterwards.
    AttributeColumn take();

private:
    enum class Spelling { none, whole, seconds, date };

    struct Doubt {
        size_t row;
        std::string text;
        Time if_month_first;
    };

    bool push_number(std::string_view text);
    void push_date(std::string_view text);
    void push(Spelling spelling, int64_t count);

    std::optional<bool> day_first_;
    const bool is_told_;
    Spelling spelling_ = Spelling::none;
    Words words_;
    std::vector<Doubt> doubts_;  // their words are as if the day came first
};

/// A column of integers or of times, with a value in each row, or else a BadTime. Reals are Unix seconds, unless
/// `wants_integers` and they are all whole.
AttributeColumn as_times(AttributeColumn column, std::optional<bool> day_first = {}, bool wants_integers = false);

/// For 2024, 2024-05 and 20240501. In a column, these might as well be numbers.
std::optional<Time> start_of_period(std::string_view text);

/// Throws a BadTime for a row that has no value.
void require_each_time(const AttributeColumn& column);

/// Takes a column of integers as Unix seconds. Throws a BadTime.
AttributeColumn from_unix_seconds(AttributeColumn column);

}  // namespace teseo::detail
