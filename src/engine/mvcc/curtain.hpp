#pragma once

#include <atomic>
#include <cstdint>

#include "engine/base/fork.hpp"
#include "engine/mvcc/worker.hpp"

namespace teseo::detail {

/// Makes a series of commits visible as one: while it is drawn, snapshots open at the time at which that was done. One
/// thread at a time draws and lifts it, and commits only in between. The rest is thread-safe.
class Curtain {
public:
    /// Unless it is drawn.
    void draw(Worker& worker) {
        if (is_drawn(moves_.load())) return;
        worker.open(front_, false);
        ++moves_;
    }
    void lift() noexcept {
        if (!is_drawn(moves_.load())) return;
        const GuardedLock lock(latch_);
        ++moves_;
        front_.close();
    }
    /// For the thread that has drawn it.
    const Snapshot& front() const noexcept { return front_; }

    /// At the newest time that may be seen. It closes the snapshot first.
    void open(Snapshot& snapshot, Worker& worker) const {
        for (;;) {
            snapshot.close();
            const uint64_t moves = moves_.load();
            if (!is_drawn(moves)) {
                worker.open(snapshot, false);
                if (moves_.load() == moves) return;
            } else if (const GuardedLock lock(latch_); moves_.load() == moves) {
                snapshot.open_as(front_);
                return;
            }
        }
    }

    bool hides_all_after(Timestamp time) const noexcept {
        const GuardedLock lock(latch_);
        return is_drawn(moves_.load()) && front_.time() <= time;
    }

private:
    static bool is_drawn(uint64_t moves) noexcept { return moves % 2 != 0; }

    std::atomic<uint64_t> moves_{0};
    mutable Latch latch_;  // keeps `front_` open
    Snapshot front_;
};

}  // namespace teseo::detail
