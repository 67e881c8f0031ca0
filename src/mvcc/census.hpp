#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <vector>

#include "base/geometry.hpp"
#include "base/latch.hpp"
#include "base/threads.hpp"
#include "mvcc/horizon.hpp"
#include "mvcc/timestamp.hpp"

namespace teseo::detail {

/// The size of a graph at one time, and the commits that last changed it. Two snapshots with the same `changed` see
/// the same graph, and two with the same `vertices_changed` give every vertex the same rank.
struct Census {
    int64_t vertices = 0;
    int64_t edges = 0;
    Timestamp changed = Timestamp::origin;
    Timestamp vertices_changed = Timestamp::origin;
};

/// What one transaction has done to one graph.
struct CensusChange {
    int64_t vertices = 0;
    int64_t edges = 0;
    bool wrote_vertices = false;
};

/// A graph's Census for every open snapshot. Thread-safe.
///
/// One counter would be a second cache line that all commits write. Instead each thread keeps the running total of its
/// own commits in a stripe, and a snapshot adds up the stripes as they were at its time.
class CensusLog {
    struct Stripe;

public:
    /// Holds a stripe from before a commit takes its time until the time is recorded, so that a snapshot that includes
    /// the commit finds its entry.
    class Entry {
    public:
        void record(Timestamp time, const CensusChange& change) noexcept;

    private:
        friend class CensusLog;
        explicit Entry(Stripe& stripe) noexcept;

        Stripe* stripe_;
        std::unique_lock<Latch> lock_;
    };

    CensusLog() noexcept = default;
    CensusLog(const CensusLog&) = delete;
    CensusLog& operator=(const CensusLog&) = delete;
    ~CensusLog();

    /// `time` must be that of an open snapshot, or `Timestamp::never` for the newest state.
    Census at(Timestamp time) const noexcept;

    /// Does all that can fail, ahead of a commit.
    Entry prepare(ThreadIndex thread, const Horizon& horizon);

    /// Gives back what `horizon` does not need.
    void prune(const Horizon& horizon);

private:
    struct alignas(geometry::cache_line) Stripe {
        Latch latch;
        std::vector<Census> totals;  // ascending by `changed`

        void prune(const Horizon& horizon) noexcept;
    };

    std::array<std::atomic<Stripe*>, 64> stripes_{};
};

}  // namespace teseo::detail
