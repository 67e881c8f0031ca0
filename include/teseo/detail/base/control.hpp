// Not part of the API, but for Control and Stopped, which teseo/control.hpp and teseo/kernel_control.hpp share.
#pragma once

#include <functional>
#include <stop_token>

#include "teseo/errors.hpp"

namespace teseo::kernels {

/// A call has ended early, because it was asked to. It has changed nothing.
class Stopped : public Exception {
public:
    using Exception::Exception;

protected:
    const char* class_name() const noexcept override;
};

struct Control {
    /// Once a stop is requested, the call throws Stopped, mostly within milliseconds.
    std::stop_token stop{};
    /// Hears on the calling thread what share of the work is done: at the start, up to 50 times a second, and with 1 at
    /// the end. The share never falls, and is an estimate. It may throw to end the call, and must not use the call's
    /// transaction.
    std::function<void(double)> progress{};
};

}  // namespace teseo::kernels

namespace teseo::detail {

/// While it lives, the long calls that this thread makes have this Control, also on behalf of a live answer.
class ControlScope {
public:
    explicit ControlScope(const kernels::Control& control) noexcept;
    ControlScope(const ControlScope&) = delete;
    ControlScope& operator=(const ControlScope&) = delete;
    ~ControlScope();

private:
    const kernels::Control* outer_;
};

template <class Work>
decltype(auto) under(const kernels::Control& control, Work&& work) {
    const ControlScope scope(control);
    return work();
}

}  // namespace teseo::detail
