#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>

#include "engine/base/event_count.hpp"
#include "engine/base/heap.hpp"
#include "engine/base/latch.hpp"
#include "engine/base/scope.hpp"
#include "engine/mvcc/horizon.hpp"
#include "engine/mvcc/worker.hpp"

namespace teseo::detail {

/// A database's clock, and its workers with their open snapshots. Thread-safe.
class Timeline : Immovable {
public:
    explicit Timeline(Arenas& arenas) noexcept : arenas_(arenas) {}
    ~Timeline();

    Timestamp now() const noexcept { return Timestamp{clock_.load()}; }

    /// True as soon as there is a commit after `seen`, and false once it has waited that long or `gives_up` is set.
    bool wait_for_commit(Timestamp seen, std::chrono::milliseconds timeout, const std::atomic<bool>& gives_up) noexcept;
    /// After each commit, and after setting such a flag.
    void announce_commit() noexcept { commits_.notify(); }

    /// While this is held, no commit begins. It is for one that others keep overtaking as it validates its reads.
    Latch& bar() noexcept { return bar_; }
    /// Ahead of each commit, with no latch held.
    void wait_while_barred() const noexcept { static_cast<void>(bar_.begin_read()); }

    /// The calling thread's worker, made on first use.
    Worker& worker() {
        const ThreadIndex thread = this_thread_index();
        for (Worker* worker = chain_of(thread).load(); worker != nullptr; worker = worker->next_in_chain_) {
            if (worker->thread() == thread) return *worker;
        }
        return add_worker(thread);
    }

    template <class Visit>
    void for_each_worker(Visit&& visit) const {
        for (Worker* worker = workers_.load(); worker != nullptr; worker = worker->next_) visit(*worker);
    }

    /// Prunes every commit that has returned. The caller holds no worker's latch.
    void prune_all_committed() const noexcept;
    /// Makes sure that the journals have the commits up to a time that has come, as far as anybody needs them. The
    /// caller has an EpochGuard or a worker's latch.
    void record_commits(Timestamp time) const noexcept {
        for_each_worker([&](Worker& worker) { worker.record_commits(time); });
    }

    /// Fills `horizon` anew and returns the number of open snapshots. If it throws, the horizon is not to be used.
    size_t collect(Horizon& horizon) const;
    /// The same, or takes a recent one from another thread, and so spares the visit to every worker. The caller holds
    /// its worker's latch.
    void renew(Horizon& horizon);

    // As those of a ForkParticipant.

    void stop_writers() noexcept;
    void stop_readers() const noexcept;
    void resume() noexcept;

private:
    std::atomic<Worker*>& chain_of(ThreadIndex thread) noexcept {
        return by_thread_[static_cast<size_t>(thread) % by_thread_.size()];
    }
    Worker& add_worker(ThreadIndex thread);

    alignas(geometry::cache_line) std::atomic<uint64_t> clock_{0};  // the one cache line that every commit writes
    alignas(geometry::cache_line) Arenas& arenas_;
    EventCount commits_;
    Latch bar_;
    Latch adding_;
    std::atomic<Worker*> workers_{nullptr};
    std::array<std::atomic<Worker*>, 64> by_thread_{};
    alignas(geometry::cache_line) Latch sharing_;  // nobody waits for it
    Horizon shared_;
};

}  // namespace teseo::detail
