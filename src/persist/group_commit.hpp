#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "persist/log_file.hpp"

namespace teseo::detail {

/// Sync::every_commit. Whoever finds the disk idle writes the records of all who wait, as one frame. Thread-safe.
///
/// A commit takes its time only afterwards, so the log may have two in another order than the clock. Those were open at
/// once, and did not conflict, so their order makes no difference.
class GroupCommit {
    struct Land {
        void operator()(GroupCommit* group) const noexcept;
    };

public:
    /// Held from when a commit is on disk until it is visible.
    using InFlight = std::unique_ptr<GroupCommit, Land>;

    explicit GroupCommit(LogFile& log) noexcept : log_(log) {}

    /// Returns once the records are on disk.
    InFlight write(std::string_view records);

    /// Runs `action` while the log is idle and holds just the visible commits.
    void between_commits(const std::function<void()>& action);

private:
    struct Group {
        std::vector<std::string_view> members;
        bool done = false;
        std::exception_ptr error;
        std::condition_variable called;  // one member to write, or all when it is done
    };

    LogFile& log_;
    std::mutex mutex_;
    std::condition_variable changed_;  // for pauses
    std::shared_ptr<Group> gathering_;
    size_t in_flight_ = 0;
    bool writing_ = false;
    bool paused_ = false;
};

}  // namespace teseo::detail
