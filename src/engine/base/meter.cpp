#include "engine/base/meter.hpp"

#include <algorithm>
#include <utility>

namespace teseo {

const char* kernels::Stopped::class_name() const noexcept { return "Stopped"; }

namespace detail {

ControlScope::ControlScope(const kernels::Control& control) noexcept
    : outer_(std::exchange(innermost_control, &control)) {}

ControlScope::~ControlScope() { innermost_control = outer_; }

void Meter::start() {
    caller_ = std::this_thread::get_id();
    advance(0);
}

void Meter::stop() { throw kernels::Stopped("the call was stopped"); }

void Meter::add(size_t units) {
    const size_t counted = counted_ += units;
    std::this_thread::get_id() == caller_
        ? advance(static_cast<double>(counted) / static_cast<double>(std::max<size_t>(units_, 1)))
        : check();
}

void Meter::report(double share) {
    constexpr std::chrono::milliseconds period{20};
    done_ = std::max(done_, begin_ + std::clamp(share, 0.0, 1.0) * (end_ - begin_));
    const auto now = std::chrono::steady_clock::now();
    if (now < due_) return;
    due_ = now + period;
    tell(std::min(done_, 1.0));
    check();
}

/// The listener may make long calls of its own.
void Meter::tell(double done) const {
    const ScopedValue<const kernels::Control*> none(innermost_control, nullptr);
    is_telling_ = true;
    host_ != nullptr ? host_->step_out([&] { control_->progress(done); }) : control_->progress(done);
    is_telling_ = false;
}

}  // namespace detail
}  // namespace teseo
