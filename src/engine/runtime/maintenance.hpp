#pragma once

#include <atomic>
#include <cstdint>

#include "engine/base/heap.hpp"
#include "engine/memstore/catalog/catalog.hpp"
#include "engine/mvcc/timeline.hpp"
#include "engine/runtime/timers.hpp"

namespace teseo::detail {

/// A database's background work, in rounds: it finishes what quiet threads have left, prunes versions, sorts and packs
/// segments, merges leaves, and returns memory. Rounds stop when there is nothing left, until the next wake().
class Maintenance {
public:
    Maintenance(Timeline& timeline, Arenas& arenas, Catalog& catalog);

    /// Asks for a round. While one is due anyway, this only reads a flag.
    void wake() noexcept {
        if (!due_.load()) schedule();
    }

    void stop() noexcept { timers_.stop(); }
    /// In the child of a fork, which lacks the thread: wake() does nothing any more.
    void abandon() noexcept { due_.store(true); }

private:
    void schedule() noexcept;
    void run_round() noexcept;
    bool catch_up_workers(DeadBoxes& dead) noexcept;
    bool tend(const Catalog::Objects& objects, Worker& own, bool writers_active);
    void return_memory(const Catalog::Objects& objects, Worker& own);
    void expire_caches(const Catalog::Objects& objects) noexcept;

    Timeline& timeline_;
    Arenas& arenas_;
    Catalog& catalog_;
    Horizon last_horizon_;
    uint64_t rounds_ = 0;
    uint64_t crowded_rounds_ = 0;  // the latest in a row that have put work off
    alignas(geometry::cache_line) std::atomic<bool> due_{false};
    Timers timers_;
};

}  // namespace teseo::detail
