// Times and durations as they are typed. Where they have a date or a unit and the rows have integers, those are taken
// for Unix seconds.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "cli/arguments.hpp"

namespace teseo::cli {

/// The kind of time that some rows have. A *tick* is one of their integers, or a nanosecond.
class RowClock {
public:
    /// `sample` is the time of any row. Throws if there is no type, and says that `need` needs one.
    RowClock(std::optional<AttributeType> type, std::optional<int64_t> sample, const std::string& need);

    // These two throw, and name the option.

    int64_t time_of(const std::string& word, const std::string& option, std::optional<bool> day_first) const;
    int64_t duration_of(const std::string& word, const std::string& option) const;

    AttributeValue value_of(int64_t ticks) const;
    /// Of --from and --to.
    Period period_of(const Input& input) const;

private:
    void require_seconds(const std::string& option) const;

    bool has_dates_;
    std::optional<int64_t> sample_;
};

}  // namespace teseo::cli
