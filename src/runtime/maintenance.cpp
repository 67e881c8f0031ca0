#include "runtime/maintenance.hpp"

#include <algorithm>
#include <chrono>
#include <exception>
#include <mutex>

namespace teseo::detail {
namespace {

constexpr std::chrono::milliseconds round_interval{geometry::tiny ? 2 : 100};

/// Background work takes a core from the writers, so the leaves that they are busy with get one round in this many.
constexpr uint64_t rounds_per_patrol = 20;

/// The share of the segment arena that may lie free. While writers are active they will soon use it.
constexpr double free_when_quiet = 0.02;
constexpr double free_when_active = 0.3;

}  // namespace

Maintenance::Maintenance(Timeline& timeline, Arenas& arenas, StoredGraph& graph)
    : timeline_(timeline), arenas_(arenas), graph_(graph), timers_([this] { run_round(); }) {}

void Maintenance::schedule() noexcept {
    if (!due_.exchange(true) && !timers_.set(Timers::Timer::soon, round_interval)) due_.store(false);
}

void Maintenance::run_round() noexcept {
    due_.store(false);  // first: what happens during the round asks for another
    bool again = catch_up_workers();
    try {
        Worker& own = timeline_.worker();
        const std::scoped_lock lock(own.latch());
        again |= tend(own, again);
        again |= own.catch_up();
    } catch (const std::exception&) {
        again = true;  // out of memory; every step leaves the database sound
    }
    if (again) wake();

    const Deadline now = std::chrono::steady_clock::now();
    if (const Deadline next = graph_.expire_caches(now); next != Deadline::max()) {
        timers_.set(Timers::Timer::later, std::chrono::ceil<std::chrono::microseconds>(next - now) + round_interval);
    }
}

/// Returns whether any worker is active, or has work left.
bool Maintenance::catch_up_workers() noexcept {
    bool again = false;
    timeline_.for_each_worker([&](Worker& worker) {
        const std::unique_lock lock(worker.latch(), std::try_to_lock);
        again |= !lock || worker.was_active() || worker.catch_up();
    });
    return again;
}

bool Maintenance::tend(Worker& own, bool writers_active) {
    own.refresh_horizon();
    const bool patrol = ++rounds_ % rounds_per_patrol == 0;
    const bool again = graph_.tend({own, own.horizon().released_since(last_horizon_), patrol}, timeline_);
    last_horizon_ = Horizon(own.horizon());

    const bool quiet = !again && !writers_active;
    if ((quiet || patrol) && arenas_.segments.begin_drain(quiet ? free_when_quiet : free_when_active)) {
        return_memory(own);
        return again || own.heap().has_retired();
    }
    if (quiet) {
        arenas_.segments.end_drain();
        arenas_.directories.end_drain();
    }
    return again;
}

void Maintenance::return_memory(Worker& own) {
    struct EndDrain {
        BlockPool& pool;
        ~EndDrain() { pool.end_drain(); }
    };
    const EndDrain end{arenas_.segments};
    graph_.evacuate(own);
    own.catch_up();
}

}  // namespace teseo::detail
