#include "engine/runtime/maintenance.hpp"

#include <algorithm>
#include <chrono>
#include <exception>
#include <mutex>

#include "engine/base/crew.hpp"
#include "engine/base/guest.hpp"

namespace teseo::detail {
namespace {

constexpr std::chrono::milliseconds round_interval{geometry::tiny ? 2 : 100};

/// Background work takes a core from the writers, so the leaves that they are busy with get one round in this many.
constexpr uint64_t rounds_per_patrol = 20;

/// Sorting and packing wait while a kernel or a batch has all cores, but for no more than so many rounds in a row.
constexpr uint64_t most_crowded_rounds = 20;

/// The share of the segment arena that may lie free. While writers are active they will soon use it.
constexpr double free_when_quiet = 0.01;
constexpr double free_when_active = 0.3;

}  // namespace

Maintenance::Maintenance(Timeline& timeline, Arenas& arenas, Catalog& catalog)
    : timeline_(timeline), arenas_(arenas), catalog_(catalog), timers_([this] { run_round(); }) {}

void Maintenance::schedule() noexcept {
    if (!due_.exchange(true)) timers_.set(Timers::Timer::soon, round_interval);
}

void Maintenance::run_round() noexcept {
    due_.store(false);  // first: what happens during the round asks for another
    bool again = false;
    try {
        DeadBoxes dead;  // deleted after the latches below are given up
        again = catch_up_workers(dead) || !dead.empty();
        again |= !catalog_.take_unlisted(timeline_).empty();
        const Catalog::Objects objects = catalog_.all();
        expire_caches(objects);

        Worker& own = timeline_.worker();
        const std::scoped_lock lock(own.latch());
        again |= tend(objects, own, again);
        again |= own.catch_up() || !own.heap().dead_boxes().empty();
    } catch (const std::exception&) {
        again = true;  // out of memory; every step leaves the database sound
    }
    if (again) wake();
}

/// Returns whether any worker is active, or has work left.
bool Maintenance::catch_up_workers(DeadBoxes& dead) noexcept {
    bool again = false;
    timeline_.for_each_worker([&](Worker& worker) {
        const std::unique_lock lock(worker.latch(), std::try_to_lock);
        again |= !lock || worker.was_active() || worker.catch_up();
        if (lock) dead.take_from(worker.heap().dead_boxes());
    });
    return again;
}

void Maintenance::expire_caches(const Catalog::Objects& objects) noexcept {
    const Deadline now = std::chrono::steady_clock::now();
    Deadline next = Deadline::max();
    for (const auto& object : objects) next = std::min(next, object->expire_caches(now));
    if (next == Deadline::max()) return;
    timers_.set(Timers::Timer::later, std::chrono::ceil<std::chrono::microseconds>(next - now) + round_interval);
}

bool Maintenance::tend(const Catalog::Objects& objects, Worker& own, bool writers_active) {
    own.refresh_horizon();
    Horizon horizon = own.horizon();
    const bool patrol = ++rounds_ % rounds_per_patrol == 0;
    const Round round{own, horizon.released_since(last_horizon_), patrol, crowded_rounds_ < most_crowded_rounds};
    bool again = false;
    for (const auto& object : objects) again |= object->tend(round);
    last_horizon_ = std::move(horizon);
    crowded_rounds_ = round.has_given_way ? crowded_rounds_ + 1 : 0;

    if (!writers_active) arenas_.traces.end_drain();
    const bool quiet = !again && !writers_active;
    if ((quiet || patrol) && arenas_.segments.begin_drain(quiet ? free_when_quiet : free_when_active)) {
        return_memory(objects, own);
        return again || own.heap().has_retired();
    }
    if (quiet) {
        arenas_.segments.end_drain();
        arenas_.directories.end_drain();
    }
    return again;
}

void Maintenance::return_memory(const Catalog::Objects& objects, Worker& own) {
    const AtExit end([&] { arenas_.segments.end_drain(); });
    for (const auto& object : objects) object->evacuate(own);
    own.catch_up();
}

}  // namespace teseo::detail
