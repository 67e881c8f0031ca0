// Time, and who sees what. The clock counts commits; a snapshot taken at time T sees the commits up to and including T.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "base/latch.hpp"

namespace teseo::detail {

enum class Timestamp : uint64_t {
    origin = 0,
    never = UINT64_MAX >> 1U,  ///< later than every commit
};

/// When a transaction committed. Its writes point here until they are stamped with the time itself, so that one store
/// makes all of them visible.
class CommitTime {
public:
    /// Takes the next time from `clock`.
    Timestamp assign(std::atomic<uint64_t>& clock) noexcept {
        // Relaxed: the fetch_add releases it, to every snapshot that reads this time or a later one from the clock.
        time_.store(being_assigned, std::memory_order_relaxed);
        const Timestamp time{clock.fetch_add(1) + 1};
        time_.store(time, std::memory_order_release);  // pairs with peek()
        return time;
    }

    /// `Timestamp::never` if the transaction is still open: then it will commit after every snapshot that exists.
    Timestamp get() const noexcept {
        Timestamp time = peek();
        for (SpinWait spinner; time == being_assigned; time = peek()) spinner.pause();
        return time;
    }

private:
    static constexpr Timestamp being_assigned{UINT64_MAX};

    Timestamp peek() const noexcept { return time_.load(std::memory_order_acquire); }

    std::atomic<Timestamp> time_{Timestamp::never};
};

/// Who made a write: the time of its commit, or the transaction, for as long as that time has not been copied here.
class Stamp {
public:
    Stamp() = default;
    explicit Stamp(Timestamp time) noexcept : word_(static_cast<uint64_t>(time) << 1U | 1U) {}
    explicit Stamp(const CommitTime& writer) noexcept : word_(reinterpret_cast<uintptr_t>(&writer)) {}

    bool is_final() const noexcept { return (word_ & 1U) != 0; }
    bool is_of(const CommitTime* writer) const noexcept { return word_ == reinterpret_cast<uintptr_t>(writer); }

    /// Needs an EpochGuard, or the latch of the segment that holds the stamp.
    Timestamp time() const noexcept {
        // NOLINTNEXTLINE(performance-no-int-to-ptr): a tagged pointer
        return is_final() ? Timestamp{word_ >> 1U} : reinterpret_cast<const CommitTime*>(word_)->get();
    }

private:
    uint64_t word_;
};

/// What one transaction sees: a snapshot, and its own writes.
struct Viewpoint {
    Timestamp time;
    const CommitTime* own = nullptr;

    bool sees(Stamp stamp) const noexcept { return stamp.is_of(own) || stamp.time() <= time; }
};

/// The state of one row at one time: its payload, or nothing if the row is absent.
using RowState = std::optional<uint64_t>;

}  // namespace teseo::detail
