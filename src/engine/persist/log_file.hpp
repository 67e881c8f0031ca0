#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <span>
#include <string_view>

#include "engine/persist/frames.hpp"
#include "engine/persist/recovery.hpp"

namespace teseo::detail {

/// Makes an empty log that follows none.
FrameWriter start_log(Folder& folder, uint64_t generation);

/// The end of the log. One thread at a time writes; the rest is thread-safe.
///
/// A write that fails is cut off again, and the log goes on. If that fails too, or a sync does, the log is *shut*.
class LogFile {
public:
    /// `grown` hears the size of each frame.
    LogFile(Folder& folder, const Recovered& end, std::function<void(uint64_t)> grown)
        : folder_(folder),
          generation_(end.generation),
          size_(end.size),
          is_outdated_(end.is_outdated),
          grown_(std::move(grown)) {}

    /// As one frame, which is on disk when this returns. Throws a StorageError.
    void append(std::span<const std::string_view> pieces);

    /// Goes on in a new file, and returns its generation.
    uint64_t rotate();

    /// Marks a clean end, so that damage to the last frame is not taken for a torn tail, and shuts the log.
    void close() noexcept;

    /// From now on, writing throws a StorageError that gives the first such cause.
    void shut(std::exception_ptr cause) noexcept;
    bool is_shut() const noexcept { return shut_.load(); }
    void require_open() const {
        if (shut_.load()) [[unlikely]]
            refuse();
    }

private:
    FrameWriter& writer();
    [[noreturn]] void refuse() const;

    Folder& folder_;
    uint64_t generation_;
    uint64_t size_;     // as far as it is on disk
    bool is_outdated_;  // then the first write starts a new log, which earlier releases refuse for its version
    std::optional<FrameWriter> writer_;  // opened by the first write, so that a reader needs no right to write
    bool needs_seal_ = false;
    const std::function<void(uint64_t)> grown_;
    std::atomic<bool> shut_{false};
    mutable std::mutex cause_mutex_;
    std::exception_ptr cause_;  // null after close()
};

}  // namespace teseo::detail
