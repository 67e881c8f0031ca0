#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <thread>

namespace teseo::detail {

/// A thread with a libevent loop, which runs one task whenever one of two timers expires. With no timer set, it sleeps.
///
/// libevent's locks are a setting of the whole process, and so the host's to choose. Only the thread itself touches the
/// loop: the others leave their wishes in atomics, and ring a bell that the loop watches.
class Timers {
public:
    enum class Timer { soon, later };

    /// Throws if the system has no thread or descriptor to give.
    explicit Timers(std::function<void()> task);
    Timers(const Timers&) = delete;
    Timers& operator=(const Timers&) = delete;
    ~Timers();

    /// Sets or moves a timer, from any thread.
    void set(Timer timer, std::chrono::microseconds delay) noexcept;

    /// Waits for a running task, and ends the thread. Timers may still be set afterwards, to no effect.
    void stop() noexcept;

private:
    using Clock = std::chrono::steady_clock;
    static constexpr Clock::time_point no_wish = Clock::time_point::max();

    struct Loop;

    void answer_bell() noexcept;

    std::function<void()> task_;
    std::array<std::atomic<Clock::time_point>, 2> wishes_{no_wish, no_wish};
    std::atomic<bool> stopping_{false};
    std::unique_ptr<Loop> loop_;
    std::thread thread_;
};

}  // namespace teseo::detail
