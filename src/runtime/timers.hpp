#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <memory>
#include <thread>

struct event;
struct event_base;

namespace teseo::detail {

/// A thread with a libevent loop, which runs one task whenever one of two timers expires. With no timer set, it sleeps.
class Timers {
public:
    enum class Timer { soon, later };

    /// Throws if the system has no thread or descriptor to give.
    explicit Timers(std::function<void()> task);
    Timers(const Timers&) = delete;
    Timers& operator=(const Timers&) = delete;
    ~Timers();

    /// Sets or moves a timer, from any thread. Returns false if memory is short.
    bool set(Timer timer, std::chrono::microseconds delay) noexcept;

    /// Waits for a running task, and ends the thread. Timers may still be set afterwards, to no effect.
    void stop() noexcept;

private:
    struct Free {
        void operator()(event_base* base) const noexcept;
        void operator()(event* timer) const noexcept;
    };

    std::function<void()> task_;
    std::unique_ptr<event_base, Free> base_;
    std::array<std::unique_ptr<event, Free>, 2> timers_;
    std::unique_ptr<event, Free> stop_;
    std::thread thread_;
};

}  // namespace teseo::detail
