#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <queue>
#include <vector>

#include "analysis/live/pieces.hpp"

namespace teseo::live {

/// The greatest of each few values, the greatest of each few of those, and so on. It leads to the greatest values
/// without a pass over all.
///
/// It does not hold the values: `value_at(index)` gives them, for any index below the size that it has room for.
class Peaks {
public:
    static constexpr double none = -HUGE_VAL;

    /// The new values are `none`. If it throws, it is as it was.
    void make_room(size_t size) {
        if (size <= size_) return;
        std::vector<size_t> widths;
        for (size_t width = size; widths.empty() || width > 1;) widths.push_back(width = (width + fan - 1) / fan);
        levels_.resize(std::max(levels_.size(), widths.size()));
        for (size_t level = 0; level < widths.size(); ++level) {
            if (widths[level] > levels_[level].capacity()) levels_[level].reserve(2 * widths[level]);
        }
        for (size_t level = 0; level < widths.size(); ++level) {
            if (level >= height_ && level != 0) levels_[level].push_back(levels_[level - 1].front());
            levels_[level].resize(widths[level], none);
        }
        height_ = widths.size();
        size_ = size;
    }

    /// After any values have changed. If `may_have_any(index)` is false, the few from there on are all `none`.
    template <class MayHaveAny, class ValueAt>
    void rebuild(MayHaveAny may_have_any, ValueAt value_at) noexcept {
        for (size_t level = 0; level < height_; ++level) {
            for_pieces(levels_[level].size(), 1024, [&](size_t begin, size_t end, size_t) {
                for (size_t index = begin; index < end; ++index)
                    levels_[level][index] =
                        level != 0 || may_have_any(index * fan) ? peak_below(level, index, value_at) : none;
            });
        }
    }

    /// After a value has changed. Others may have too, if they are told of in turn.
    template <class ValueAt>
    void update(size_t index, double before, ValueAt value_at) noexcept {
        double now = value_at(index);
        for (size_t level = 0; level < height_ && now != before; ++level) {
            double& peak = levels_[level][index /= fan];
            if (now < peak && before < peak) return;
            before = peak;
            peak = now = now < peak ? peak_below(level, index, value_at) : now;
        }
    }

    /// Calls `visit(index)` from the greatest value down, until it returns false or only `none` is left.
    template <class ValueAt, class Visit>
    void descend(ValueAt value_at, Visit visit) const {
        struct Open {
            double value;
            size_t height;  // the levels below it
            size_t index;

            /// Of equal values the lowest comes first, or all would be opened before any is visited.
            bool operator<(const Open& other) const noexcept {
                return value != other.value ? value < other.value : height > other.height;
            }
        };
        std::priority_queue<Open> open;
        if (height_ != 0) open.push({levels_[height_ - 1].front(), height_, 0});
        while (!open.empty() && open.top().value != none) {
            const Open next = open.top();
            open.pop();
            if (next.height != 0) {
                for_each_below(next.height - 1, next.index, value_at,
                               [&](size_t at, double value) { open.push({value, next.height - 1, at}); });
            } else if (!visit(next.index)) {
                return;
            }
        }
    }

private:
    static constexpr size_t fan = 16;

    template <class ValueAt, class Visit>
    void for_each_below(size_t level, size_t index, ValueAt value_at, Visit visit) const {
        const size_t end = std::min((index + 1) * fan, level == 0 ? size_ : levels_[level - 1].size());
        for (size_t at = index * fan; at < end; ++at) visit(at, level == 0 ? value_at(at) : levels_[level - 1][at]);
    }

    template <class ValueAt>
    double peak_below(size_t level, size_t index, ValueAt value_at) const noexcept {
        double peak = none;
        for_each_below(level, index, value_at, [&](size_t, double value) { peak = std::max(peak, value); });
        return peak;
    }

    size_t size_ = 0;
    size_t height_ = 0;  // the levels in use
    std::vector<std::vector<double>> levels_;
};

}  // namespace teseo::live
