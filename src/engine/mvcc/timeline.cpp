#include "engine/mvcc/timeline.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

#include "engine/base/merge_runs.hpp"

namespace teseo::detail {

namespace {

/// A horizon with more snapshots is collected rarely, and would take much memory.
constexpr size_t most_shared = 1024;

/// Waits long enough for a holder that has lost its core.
bool lock_soon(Latch& latch) noexcept {
    const auto limit = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
    for (SpinWait spinner; !latch.try_lock(); spinner.pause()) {
        if (std::chrono::steady_clock::now() > limit) return false;
    }
    return true;
}

}  // namespace

Timeline::~Timeline() {
    for (Worker* worker = workers_.load(); worker != nullptr;) delete std::exchange(worker, worker->next_);
}

Worker& Timeline::add_worker(ThreadIndex thread) {
    auto* worker = new Worker(*this, clock_, arenas_, thread);
    const std::scoped_lock lock(adding_);
    worker->next_ = workers_.load();
    worker->next_in_chain_ = chain_of(thread).load();
    workers_.store(worker);
    chain_of(thread).store(worker);
    return *worker;
}

bool Timeline::wait_for_commit(Timestamp seen, std::chrono::milliseconds timeout,
                               const std::atomic<bool>& gives_up) noexcept {
    using Clock = std::chrono::steady_clock;
    constexpr std::chrono::milliseconds century = std::chrono::years(100);  // more nanoseconds would overflow
    const Clock::time_point limit = Clock::now() + std::clamp(timeout, {}, century);
    while (now() <= seen) {
        const Clock::duration left = limit - Clock::now();
        if (left <= Clock::duration::zero() || gives_up.load()) return false;
        const EventCount::Turn turn = commits_.prepare();
        if (now() <= seen && !gives_up.load()) commits_.wait(turn, left);
    }
    return true;
}

void Timeline::prune_all_committed() const noexcept {
    for_each_worker([](Worker& worker) {
        const std::scoped_lock lock(worker.latch());
        worker.prune_all_committed();
    });
}

/// A bulk write holds its worker's latch while its helpers take theirs. So if one is not to be had, all are given up.
void Timeline::stop_writers() noexcept {
    for (;;) {
        adding_.lock();
        Worker* busy = workers_.load();
        while (busy != nullptr && lock_soon(busy->latch())) busy = busy->next_;
        if (busy == nullptr) return;
        for (Worker* held = workers_.load(); held != busy; held = held->next_) held->latch().unlock();
        adding_.unlock();
        const std::scoped_lock wait(busy->latch());
    }
}

void Timeline::stop_readers() const noexcept {
    for_each_worker([](const Worker& worker) { worker.snapshots().latch().lock(); });
}

void Timeline::resume() noexcept {
    for_each_worker([](Worker& worker) {
        worker.snapshots().latch().unlock();
        worker.latch().unlock();
    });
    adding_.unlock();
}

/// Threads ask at about the same rate. So if each takes a horizon from the last quarter of the time since its own, only
/// four are collected for all of them.
void Timeline::renew(Horizon& horizon) {
    const std::unique_lock lock(sharing_, std::try_to_lock);
    if (!lock) {
        collect(horizon);
        return;
    }
    const auto age = [now = clock_.load()](const Horizon& of) { return now - static_cast<uint64_t>(of.ceiling); };
    if (4 * age(shared_) < age(horizon)) {
        horizon = shared_;
        return;
    }
    collect(horizon);
    shared_.ceiling = Timestamp::origin;  // in case there is no memory for the copy
    if (horizon.open.size() <= most_shared) shared_ = horizon;
}

size_t Timeline::collect(Horizon& horizon) const {
    std::vector<Timestamp>& open = horizon.open;
    open.clear();
    horizon.ceiling = horizon.oldest_writer = now();
    size_t snapshots = 0;
    for_each_worker([&](const Worker& worker) { snapshots += worker.snapshots().list(horizon); });
    open.size() < 256 ? void(std::ranges::sort(open)) : merge_runs(open);
    open.erase(std::ranges::unique(open).begin(), open.end());
    if (open.capacity() > 4 * open.size() + 1024) open.shrink_to_fit();
    return snapshots;
}

}  // namespace teseo::detail
