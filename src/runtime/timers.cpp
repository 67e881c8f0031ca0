#include "runtime/timers.hpp"

#include <event2/event.h>
#include <event2/thread.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <mutex>
#include <new>
#include <utility>

#include "teseo/errors.hpp"

namespace teseo::detail {
namespace {

/// A loop takes three descriptors, and libevent ends the process if it cannot have the first two.
void require_descriptors() {
    std::array<int, 3> probes{};
    for (int& probe : probes) probe = eventfd(0, EFD_CLOEXEC);
    for (const int probe : probes) {
        if (probe >= 0) close(probe);
    }
    if (std::ranges::min(probes) < 0) throw Exception("cannot open a database: the process is out of file descriptors");
}

event_base* make_base() {
    static std::mutex one_at_a_time;
    const std::scoped_lock lock(one_at_a_time);
    require_descriptors();
    static const bool locks_on = evthread_use_pthreads() == 0;
    const std::unique_ptr<event_config, void (*)(event_config*)> config(event_config_new(), event_config_free);
    if (!locks_on || !config) throw std::bad_alloc();
    // There is nothing to watch but timers, and epoll would take one descriptor more.
    event_config_avoid_method(config.get(), "epoll");
    event_config_set_flag(config.get(), EVENT_BASE_FLAG_IGNORE_ENV);
    event_base* base = event_base_new_with_config(config.get());
    if (base == nullptr) throw Exception("cannot start maintenance: out of memory or of file descriptors");
    return base;
}

event* make_event(event_base* base, event_callback_fn callback, void* argument) {
    event* made = event_new(base, -1, 0, callback, argument);
    if (made == nullptr) throw std::bad_alloc();
    return made;
}

/// While it lives, new threads inherit a full signal mask, so that the host's handlers run on the host's threads.
class SignalsBlocked {
public:
    SignalsBlocked() noexcept {
        sigset_t all;
        sigfillset(&all);
        pthread_sigmask(SIG_SETMASK, &all, &before_);
    }
    SignalsBlocked(const SignalsBlocked&) = delete;
    SignalsBlocked& operator=(const SignalsBlocked&) = delete;
    ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

private:
    sigset_t before_{};
};

}  // namespace

void Timers::Free::operator()(event_base* base) const noexcept { event_base_free(base); }
void Timers::Free::operator()(event* timer) const noexcept { event_free(timer); }

Timers::Timers(std::function<void()> task) : task_(std::move(task)), base_(make_base()) {
    const auto run_task = [](evutil_socket_t, short, void* self) { static_cast<Timers*>(self)->task_(); };
    for (auto& timer : timers_) timer.reset(make_event(base_.get(), run_task, this));
    // libevent allocates its queue for the first timer that is set, and that holds both.
    if (!set(Timer::later, std::chrono::hours(1))) throw std::bad_alloc();
    event_del(timers_[static_cast<size_t>(Timer::later)].get());
    // An event, because a loop that has not started yet would forget a plain event_base_loopbreak().
    const auto leave = [](evutil_socket_t, short, void* base) { event_base_loopbreak(static_cast<event_base*>(base)); };
    stop_.reset(make_event(base_.get(), leave, base_.get()));

    const SignalsBlocked blocked;
    thread_ = std::thread([this] {
        pthread_setname_np(pthread_self(), "teseo");
        // It fails if it, or poll(), is out of memory.
        while (event_base_loop(base_.get(), EVLOOP_NO_EXIT_ON_EMPTY) < 0)
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
    });
}

Timers::~Timers() { stop(); }

bool Timers::set(Timer timer, std::chrono::microseconds delay) noexcept {
    const timeval timeout{.tv_sec = delay.count() / 1'000'000, .tv_usec = delay.count() % 1'000'000};
    return event_add(timers_[static_cast<size_t>(timer)].get(), &timeout) == 0;
}

void Timers::stop() noexcept {
    if (!thread_.joinable()) return;
    event_active(stop_.get(), 0, 0);
    thread_.join();
}

}  // namespace teseo::detail
