#pragma once

#include <unistd.h>

#include <chrono>
#include <functional>
#include <thread>
#include <utility>

#include "binding.hpp"

namespace teseo::python {

/// While it lives, this thread does not have the GIL.
class Unlocked {
public:
    Unlocked() noexcept : thread_(PyEval_SaveThread()) {}
    Unlocked(const Unlocked&) = delete;
    Unlocked& operator=(const Unlocked&) = delete;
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
        return [this, listener, due = std::chrono::steady_clock::time_point()](double share) mutable {
            // To get the GIL from a busy thread takes 5 ms, so a short call does without.
            const auto now = std::chrono::steady_clock::now();
            const bool is_first = due == std::chrono::steady_clock::time_point();
            if (!is_first && now < due && (share != 1 || listener.is_none())) return;
            due = now + std::chrono::milliseconds(100);
            if (is_first && listener.is_none()) return;
            locked([&] {
                check_signals();
                if (!listener.is_none()) listener(share);
            });
        };
    }

    /// With the GIL.
    static void check_signals() {
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
    }

private:
    /// Once the interpreter is ending, Python before 3.14 ends a daemon thread here by unwinding its stack, which would
    /// abort the process in any destructor. The thread sleeps instead, as in later versions.
    void lock() noexcept try { PyEval_RestoreThread(thread_); } catch (...) {
        for (;;) pause();
    }

    PyThreadState* thread_;
};

/// Returns `work()`, which runs without the GIL.
template <class Work>
auto unlocked(Work work) {
    const Unlocked released;
    return work();
}

/// Marks an object that one thread is changing without the GIL. Others must not wait for it inside the library, with
/// the GIL, since that thread may need it. The GIL guards this.
class Busy {
public:
    /// Waits until no other thread has it.
    void await() const {
        if (holder_ != std::thread::id()) [[unlikely]]
            wait();
    }

    class Hold {
    public:
        explicit Hold(Busy& busy) : busy_(busy) {
            busy.await();
            busy.holder_ = std::this_thread::get_id();
            busy.process_ = getpid();
        }
        Hold(const Hold&) = delete;
        Hold& operator=(const Hold&) = delete;
        ~Hold() { busy_.holder_ = {}; }

    private:
        Busy& busy_;
    };

private:
    void wait() const {
        while (holder_ != std::thread::id()) {
            if (holder_ == std::this_thread::get_id())
                throw Refusal("StateError", "it cannot be used from within a call on it, as by a progress function");
            if (process_ != getpid())
                throw Refusal("StateError", "another thread was using it when the process forked");
            unlocked([] { std::this_thread::sleep_for(std::chrono::microseconds(200)); });
            Unlocked::check_signals();
        }
    }

    std::thread::id holder_;
    pid_t process_ = 0;
};

}  // namespace teseo::python
