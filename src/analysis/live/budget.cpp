#include "analysis/live/budget.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/kernels/team.hpp"
#include "engine/base/geometry.hpp"

namespace teseo::live {
namespace {

// Shares of computing anew.

constexpr double for_the_changes = 0.35;
constexpr double for_early_rounds = 0.5;
constexpr double for_all_rounds = 0.2;
/// Beyond the early rounds, where those have taken more.
constexpr double for_later_rounds = 0.05;

constexpr size_t early_rounds = 32;
/// What computing anew takes even in a tiny graph. A test build repairs more, in order to test that.
constexpr Work least_anew = detail::geometry::tiny ? 400'000 : 30'000;
/// After so much, a repair looks whether it is to stop.
constexpr Work between_looks = detail::geometry::tiny ? 10'000 : 2e6;

// On one thread.

constexpr Work per_listed_write = 70;
constexpr Work per_compared_write = 90;
constexpr Work per_compared_segment = 300;

constexpr Work per_translated_vertex = 15;
constexpr Work per_translated_row = 3;
constexpr Work per_translated_weight = 6;
/// More for a row in a segment with a tail, whose rows have to be searched for in their runs. Where those are very
/// short, merging the tail with each of them costs more than the search.
constexpr Work per_unsorted_row(double degree) noexcept { return std::min(degree + 60 / (degree * degree + 1), 26.0); }

constexpr Work per_patched_change = 500;
constexpr Work per_copied_row = 0.5;
constexpr Work per_copied_weight = 1;

}  // namespace

Budget::Budget(const detail::SlotGraph& snapshot, GraphSize size, detail::ChangeSize changes, Weights weights,
               Costs costs)
    : snapshot_(snapshot),
      size_(size),
      weights_(weights),
      threads_(static_cast<double>(kernels::threads_of_openmp())),
      anew_(least_anew + costs.anew / threads_) {
    const auto writes = static_cast<double>(changes.writes);
    const Work finding = per_compared_segment * static_cast<double>(changes.segments) +
                         (changes.segments == 0 ? per_listed_write : per_compared_write) * writes;
    const Work least = (finding + costs.per_write * writes) / threads_;
    if (least > for_the_changes * anew_) count_caches();
    if (least > for_the_changes * anew_) throw OverBudget();
    spent_ = finding / threads_;
    set_limit();
}

Work Budget::left() {
    count_caches();
    return limit_ - spent_;
}

/// What has been spent is lost either way, so a repair that is far on gives up only if the rest alone is too much.
void Budget::expect(Work rest) {
    constexpr double margin = 1.5;
    if (spent_ + rest > anew_) count_caches();
    if ((spent_ < for_the_changes * anew_ ? spent_ : 0) + rest > anew_) throw OverBudget();
    expected_ = std::min(spent_ + margin * rest, margin * anew_);
    set_limit();
}

void Budget::commit_to(Work rest) {
    expect(rest);
    expected_ = HUGE_VAL;
    set_limit();
}

void Budget::begin_round() {
    constexpr Work per_round = 200;
    if (++rounds_ == early_rounds) {
        spent_early_ = spent_;
        set_limit();
    }
    spend(per_round);
}

void Budget::look() {
    if (spent_ > limit_ && left() < 0) throw OverBudget();
    if (spent_ > between_looks) (meter_ ? *meter_ : meter_.emplace()).advance(0);
    set_limit();
}

void Budget::set_limit() noexcept {
    const Work later = std::max(for_all_rounds * anew_, spent_early_ + for_later_rounds * anew_);
    limit_ = std::max(expected_, rounds_ < early_rounds ? for_early_rounds * anew_ : later);
    next_look_ = std::min(limit_, spent_ + between_looks);
}

void Budget::count_caches() {
    if (std::exchange(counts_caches_, true)) return;
    const bool weighted = weights_ == Weights::read;
    Work work = 0;
    if (const std::optional<size_t> backlog = snapshot_.cache_backlog()) {
        // Each change has the group of its source copied.
        const auto changes = static_cast<double>(*backlog);
        const double copied = size_.rows * std::min(1.0, changes * detail::RankGroup::size / (size_.vertices + 1));
        work = changes * per_patched_change + copied * (per_copied_row + (weighted ? per_copied_weight : 0));
    } else {
        // The weights are a pass of their own.
        const double unsorted = size_.rows * snapshot_.unsorted_share() * (weighted ? 2 : 1);
        work = size_.vertices * per_translated_vertex + unsorted * per_unsorted_row(size_.rows / (size_.vertices + 1)) +
               size_.rows * (per_translated_row + (weighted ? per_translated_weight : 0));
    }
    // Without weights, the kernels also go against the edges.
    anew_ += work * (snapshot_.is_directed() && !weighted ? 2 : 1) / threads_;
    set_limit();
}

}  // namespace teseo::live
