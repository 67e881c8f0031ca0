#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>
#include <thread>

#include "engine/base/scope.hpp"
#include "teseo/detail/base/control.hpp"

namespace teseo::detail {

inline constinit thread_local const kernels::Control* innermost_control = nullptr;

/// Carries out a Control for one long call. The work is cut into stages, each of which has a part of the range from 0
/// to 1. All that reports or checks may throw: Stopped, or what the listener does.
class Meter : Immovable {
public:
    /// A call that holds something which the user's code must not meet.
    class Host {
    public:
        virtual void step_out(const std::function<void()>& listen) = 0;

    protected:
        ~Host() = default;
    };

    /// For the Control that this thread is under, if any. It reports the start.
    explicit Meter(Host* host = nullptr, const kernels::Control* control = innermost_control)
        : control_(control), host_(host) {
        if (control_ != nullptr) [[unlikely]]
            start();
    }

    // Any thread may call these two.

    void check() const {
        if (control_ != nullptr && control_->stop.stop_requested()) [[unlikely]]
            stop();
    }
    /// Says that so many more of the stage's units are done.
    void count(size_t units) {
        if (control_ != nullptr) [[unlikely]]
            add(units);
    }

    // The rest is for the thread that made the call.

    /// Starts a stage that goes from where the last one was to end, up to `end`.
    void stage(double end, size_t units = 0) noexcept {
        begin_ = end_;
        end_ = end < begin_ ? begin_ : end;
        units_ = units;
        counted_.store(0, std::memory_order_relaxed);  // the start of a parallel step orders it
    }
    /// As check(), and tells that this share of the stage is done.
    void advance(double share) {
        check();
        if (control_ != nullptr && control_->progress) report(share);
    }
    void finish() const {
        if (control_ != nullptr && control_->progress) tell(1);
    }

    /// Returns `work()`, whose own long call stands for the stage.
    template <class Work>
    decltype(auto) within(Work&& work) {
        if (control_ == nullptr) return work();
        return under({control_->stop, [this](double share) { advance(share); }}, work);
    }

    /// Whether the listener has thrown.
    bool was_interrupted() const noexcept { return is_telling_; }

private:
    void start();
    [[noreturn]] static void stop();
    void add(size_t units);
    void report(double share);
    void tell(double done) const;

    const kernels::Control* const control_;
    Host* const host_;
    std::thread::id caller_;
    double begin_ = 0;
    double end_ = 0;
    double done_ = 0;
    size_t units_ = 0;
    std::atomic<size_t> counted_{0};
    std::chrono::steady_clock::time_point due_;
    mutable bool is_telling_ = false;
};

}  // namespace teseo::detail
