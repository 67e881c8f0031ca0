#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "io/table/headings.hpp"
#include "io/text/fields.hpp"
#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// Which attribute of the edges is their weight: the third of the columns in the options, or else the one with the
/// surest of the usual headings.
class WeightChoice {
public:
    explicit WeightChoice(const ReadOptions& options) noexcept : columns_(options.columns) {}

    /// Offers an attribute. Returns whether it is the weight now, and not one that was offered earlier.
    bool offer(std::string_view name, bool is_numeric) {
        size_t rating = rate_heading(name, Role::weight);
        if (!columns_.empty()) rating = columns_.size() > 2 && is_same_heading(name, trim(columns_[2])) ? 0 : unusual;
        if (columns_.empty() && !is_numeric && rating != 0) return false;
        if (rating == unusual && is_numeric && other_.empty() && !is_time_heading(name) && !is_counter_heading(name))
            other_ = name;
        if (rating == unusual || rating > best_) return false;
        best_ = rating;
        return true;
    }

    /// At the end of the file.
    void report(const LineReader& lines, std::vector<std::string>& warnings) const {
        if (best_ != unusual) return;
        if (columns_.size() > 2) lines.fail_at(0, "the edges have no attribute " + quote(columns_[2]));
        if (other_.empty() || !columns_.empty()) return;
        warnings.push_back(lines.message_at(0, "all weights are 1; if the attribute " + quote(other_) +
                                                   " has them, name it (--columns source,target,NAME)"));
    }

private:
    const std::vector<std::string>& columns_;
    size_t best_ = unusual;
    std::string other_;
};

}  // namespace teseo::io
