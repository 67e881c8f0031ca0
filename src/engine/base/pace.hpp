#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <thread>

#include "engine/base/crew.hpp"
#include "engine/base/scope.hpp"

namespace teseo::detail {

/// Holds a long job to a small share of one core while crews want all cores.
///
/// A crew waits for its slowest thread, so a job that competed with one of them would hold up all. It borrows a core
/// for each of its stints instead, and rests in between.
class Pace : Immovable {
public:
    /// Between two steps of the job, with no latch that a crew needs. It may sleep.
    void keep() {
        const Clock::duration worked = Clock::now() - since_;
        if (worked < (core_ ? stint : first_look)) return;
        const bool is_crowded = core_ ? core_->was_missed() : Crew::have_all_cores();
        core_.reset();
        if (is_crowded) {
            std::this_thread::sleep_for(rests_per_stint * std::min(worked, 2 * stint));
            core_.emplace();
            std::this_thread::sleep_for(handing_over);
        }
        since_ = Clock::now();
    }

private:
    using Clock = std::chrono::steady_clock;

    static constexpr Clock::duration first_look = std::chrono::microseconds(500);
    static constexpr Clock::duration stint = std::chrono::milliseconds(8);
    /// By then a helper has mostly finished its part, and gone to sleep.
    static constexpr Clock::duration handing_over = std::chrono::microseconds(600);
    static constexpr int rests_per_stint = 5;

    std::optional<Crew::BorrowedCore> core_;
    Clock::time_point since_ = Clock::now();
};

}  // namespace teseo::detail
