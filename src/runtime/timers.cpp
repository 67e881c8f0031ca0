#include "runtime/timers.hpp"

#include <event2/event.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <mutex>
#include <new>
#include <utility>

#include "teseo/detail/base/guest.hpp"
#include "teseo/errors.hpp"

namespace teseo::detail {
namespace {

/// For making and freeing loops, which in libevent's debug mode changes a table of the whole process.
constinit RestartableMutex loops_mutex;

/// Returns the bell. A loop takes two more descriptors, and libevent ends the process if it cannot have those.
int open_bell() {
    std::array<int, 3> probes{};
    for (int& probe : probes) probe = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    const bool enough = std::ranges::min(probes) >= 0;
    for (const int probe : probes) {
        if (probe >= 0 && (!enough || probe != probes.back())) close(probe);
    }
    if (!enough) throw Exception("cannot open a database: the process is out of file descriptors");
    return probes.back();
}

event_base* make_base() {
    const std::unique_ptr<event_config, void (*)(event_config*)> config(event_config_new(), event_config_free);
    if (!config) throw std::bad_alloc();
    // There is one descriptor to watch, and epoll would take another.
    event_config_avoid_method(config.get(), "epoll");
    event_config_set_flag(config.get(), EVENT_BASE_FLAG_NOLOCK | EVENT_BASE_FLAG_IGNORE_ENV);
    event_base* base = event_base_new_with_config(config.get());
    if (base == nullptr) throw Exception("cannot start maintenance: out of memory or of file descriptors");
    return base;
}

bool add_timer(event* timer, std::chrono::microseconds delay) noexcept {
    const timeval timeout{.tv_sec = delay.count() / 1'000'000, .tv_usec = delay.count() % 1'000'000};
    return event_add(timer, &timeout) == 0;
}

}  // namespace

struct Timers::Loop {
    Loop() = default;
    Loop(const Loop&) = delete;
    Loop& operator=(const Loop&) = delete;
    ~Loop() {
        const std::scoped_lock lock(loops_mutex);
        for (event* made : {timers[0], timers[1], ringing}) {
            if (made != nullptr) event_free(made);
        }
        if (base != nullptr) event_base_free(base);
        if (bell >= 0) close(bell);
    }

    void open(Timers& owner) {
        const std::scoped_lock lock(loops_mutex);
        bell = open_bell();
        base = make_base();
        const auto run_task = [](evutil_socket_t, short, void* self) { static_cast<Timers*>(self)->task_(); };
        const auto answer = [](evutil_socket_t, short, void* self) { static_cast<Timers*>(self)->answer_bell(); };
        for (event*& timer : timers) timer = event_new(base, -1, 0, run_task, &owner);
        ringing = event_new(base, bell, EV_READ | EV_PERSIST, answer, &owner);
        // libevent allocates its queue for the first timer that is set, and that holds both. So no later one fails.
        if (timers[0] == nullptr || timers[1] == nullptr || ringing == nullptr || event_add(ringing, nullptr) != 0 ||
            !add_timer(timers[0], std::chrono::hours(1))) {
            throw std::bad_alloc();
        }
        event_del(timers[0]);
    }

    int bell = -1;
    event_base* base = nullptr;
    std::array<event*, 2> timers{};
    event* ringing = nullptr;
};

Timers::Timers(std::function<void()> task) : task_(std::move(task)), loop_(std::make_unique<Loop>()) {
    loop_->open(*this);
    thread_ = start_thread("teseo", [this] {
        // It fails if it, or poll(), is out of memory.
        while (event_base_dispatch(loop_->base) < 0) std::this_thread::sleep_for(std::chrono::milliseconds(10));
    });
}

Timers::~Timers() { stop(); }

void Timers::set(Timer timer, std::chrono::microseconds delay) noexcept {
    if (wishes_[static_cast<size_t>(timer)].exchange(Clock::now() + delay) == no_wish) eventfd_write(loop_->bell, 1);
}

void Timers::answer_bell() noexcept {
    eventfd_t rings = 0;
    eventfd_read(loop_->bell, &rings);
    if (stopping_.load()) event_base_loopbreak(loop_->base);
    event_base_update_cache_time(loop_->base);  // a task may have run since the loop woke
    for (size_t i = 0; i < wishes_.size(); ++i) {
        const Clock::time_point wish = wishes_[i].exchange(no_wish);
        if (wish == no_wish) continue;
        const Clock::duration left = std::max(wish - Clock::now(), Clock::duration::zero());
        add_timer(loop_->timers[i], std::chrono::ceil<std::chrono::microseconds>(left));
    }
}

void Timers::stop() noexcept {
    if (!thread_.joinable()) return;
    stopping_.store(true);
    eventfd_write(loop_->bell, 1);
    thread_.join();
}

}  // namespace teseo::detail
