#pragma once

#include <unistd.h>

#include <chrono>
#include <functional>

#include "binding.hpp"
#include "engine/base/scope.hpp"
#include "teseo/detail/base/control.hpp"

namespace teseo::python {

/// Once the interpreter is ending, Python before 3.14 ends a daemon thread that asks for the GIL by unwinding its
/// stack. Through the library's frames that would abort the process. The thread sleeps instead, as in later versions.
[[noreturn]] inline void sleep_for_good() noexcept {
    for (;;) pause();
}

/// Returns `function(arguments...)`. Any call of Python's code may give up the GIL, and ask for it again.
template <class... Handles>
nb::object call_back(nb::handle function, const Handles&... arguments) {
    PyObject* result = nullptr;
    try {
        result = PyObject_CallFunctionObjArgs(function.ptr(), arguments.ptr()..., nullptr);
    } catch (...) {
        sleep_for_good();
    }
    if (result == nullptr) throw nb::python_error();
    return nb::steal(result);
}

/// While it lives, this thread does not have the GIL.
class Unlocked : detail::Immovable {
public:
    Unlocked() noexcept : thread_(PyEval_SaveThread()) {}
    ~Unlocked() { lock(); }

    /// Returns `work()`, which has the GIL.
    template <class Work>
    auto locked(Work work) {
        struct Again {
            PyThreadState*& thread;
            ~Again() { thread = PyEval_SaveThread(); }
        };
        lock();
        const Again again{thread_};
        return work();
    }

    /// For a long call: lets Python handle its signals, and passes the share on unless `listener` is None. It throws
    /// what either raises, such as a KeyboardInterrupt.
    std::function<void(double)> progress(nb::handle listener) {
        return [this, listener, start = std::chrono::steady_clock::now(),
                due = std::chrono::steady_clock::time_point()](double share) mutable {
            // To get the GIL from a busy thread takes 5 ms, so a short call does without.
            const auto now = std::chrono::steady_clock::now();
            const bool is_first = due == std::chrono::steady_clock::time_point();
            // The end is the last moment at which a signal can take the call back.
            const bool is_due_at_end = !listener.is_none() || now - start >= std::chrono::milliseconds(10);
            if (!is_first && now < due && (share != 1 || !is_due_at_end)) return;
            due = now + std::chrono::milliseconds(100);
            if (is_first && listener.is_none()) return;
            locked([&] {
                check_signals();
                if (!listener.is_none()) call_back(listener, nb::float_(share));
            });
        };
    }

    /// Returns `work()`, whose long calls report in that way.
    template <class Work>
    auto heard_by(nb::handle listener, Work work) {
        return detail::under({.progress = progress(listener)}, work);
    }

    /// With the GIL.
    static void check_signals() {
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
    }

private:
    void lock() noexcept try { PyEval_RestoreThread(thread_); } catch (...) {
        sleep_for_good();
    }

    PyThreadState* thread_;
};

/// Returns `work()`, which runs without the GIL.
template <class Work>
auto unlocked(Work work) {
    const Unlocked released;
    return work();
}

}  // namespace teseo::python
