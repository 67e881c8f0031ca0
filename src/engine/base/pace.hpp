#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <thread>

#include "engine/base/crew.hpp"
#include "engine/base/guest.hpp"

namespace teseo::detail {

/// Holds a long job to a small share of one core while crews want all cores. A crew waits for its slowest thread, so a
/// job that took a fair share of one core would slow down all of them.
class Pace {
public:
    /// Between two steps of the job, with no latch that a crew needs. It may sleep.
    void keep() {
        const Clock::duration worked = Clock::now() - since_;
        if (worked < stint) return;
        if (Crew::threads_in_all() >= cores_)
            std::this_thread::sleep_for(rests_per_stint * std::min(worked, 2 * stint));
        since_ = Clock::now();
    }

private:
    using Clock = std::chrono::steady_clock;

    static constexpr Clock::duration stint = std::chrono::microseconds(500);
    static constexpr int rests_per_stint = 5;

    const size_t cores_ = std::max<size_t>(usable_cores(), 2);
    Clock::time_point since_ = Clock::now();
};

}  // namespace teseo::detail
