// When transactions committed. A write names its transaction by a ticket, so one store makes all its writes visible.
//
// Once every snapshot sees a transaction, its ticket is given up, and from then on reads as the origin of time. So the
// rows of most transactions need no visit after the commit: what still names the ticket does no harm, and goes when its
// segment is next written to. An old snapshot that does not see the transaction may go by its traces instead.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>

#include "engine/base/geometry.hpp"
#include "engine/base/latch.hpp"
#include "engine/base/scope.hpp"
#include "engine/mvcc/timestamp.hpp"

namespace teseo::detail {

/// A ledger's number, and a serial number in that. No two transactions of a process have the same.
enum class Ticket : uint64_t {};

/// The commit time of one transaction.
class CommitTime {
public:
    /// Takes the next time from `clock`.
    Timestamp assign(std::atomic<uint64_t>& clock) noexcept {
        // Relaxed: the fetch_add releases it, to every snapshot that reads this time or a later one from the clock.
        time_.store(being_assigned, std::memory_order_relaxed);
        const Timestamp time{clock.fetch_add(1) + 1};
        set(time);
        return time;
    }

    /// The same if the clock still stands at `expected`. Otherwise the transaction stays open, and this gives `never`.
    Timestamp assign_after(std::atomic<uint64_t>& clock, Timestamp expected) noexcept {
        time_.store(being_assigned, std::memory_order_relaxed);  // as above
        auto last = static_cast<uint64_t>(expected);
        const Timestamp time = clock.compare_exchange_strong(last, last + 1) ? Timestamp{last + 1} : Timestamp::never;
        set(time);
        return time;
    }

    /// For writes to a tree that no other thread can reach yet.
    void backdate(Timestamp time) noexcept { set(time); }

    /// `Timestamp::never` if the transaction is still open: then it will commit after every snapshot that exists.
    Timestamp get() const noexcept {
        const Timestamp time = peek();
        return time != being_assigned ? time : wait();
    }

    /// Gives up the ticket, from any thread. Every snapshot sees the transaction or goes by its traces, or nothing
    /// names it any more.
    void give_up() noexcept { set(Timestamp::origin); }

private:
    friend class Ledger;

    static constexpr Timestamp being_assigned{UINT64_MAX};

    // The release pairs with the acquire.
    void set(Timestamp time) noexcept { time_.store(time, std::memory_order_release); }
    Timestamp peek() const noexcept { return time_.load(std::memory_order_acquire); }
    [[gnu::noinline]] Timestamp wait() const noexcept;

    std::atomic<Timestamp> time_{Timestamp::origin};
};

/// A ring of CommitTimes, from which one thread at a time issues tickets. Ledgers belong to the process, and stay for
/// as long as it has a database.
class Ledger {
public:
    static constexpr unsigned ticket_bits = 53;
    static constexpr size_t size = geometry::tiny ? 32 : 256;

    /// A transaction's ticket, and where its time goes.
    struct Entry {
        Ticket ticket;
        CommitTime* time;
    };

    /// Issues tickets, from whichever ledger has room.
    class Issuer : Immovable {
    public:
        Issuer() noexcept;
        ~Issuer();

        /// For an open transaction.
        Entry issue() {
            if (next_ == end_) [[unlikely]]
                make_room();
            CommitTime& time = ledger_->times_[next_ % size];
            time.set(Timestamp::never);
            return {Ticket{next_++ << number_bits | ledger_->number_}, &time};
        }

    private:
        [[gnu::noinline]] void make_room();

        Ledger* ledger_ = nullptr;
        uint64_t next_ = 0;
        uint64_t end_ = 0;
    };

    /// What CommitTime::get() says, or `Timestamp::origin` if the ticket has been given up.
    [[gnu::always_inline]] static Timestamp time_of(Ticket ticket) noexcept {
        const auto bits = static_cast<uint64_t>(ticket);
        const Ledger& ledger = *all[bits % all.size()].load();
        const uint64_t serial = bits >> number_bits;
        if (serial < ledger.given_up_.load()) [[likely]]
            return Timestamp::origin;
        const Timestamp time = ledger.times_[serial % size].get();
        return serial < ledger.given_up_.load() ? Timestamp::origin : time;  // or it might be a later transaction's
    }

private:
    class Pool;

    static constexpr unsigned number_bits = 18;
    static constexpr uint64_t last_serial = (uint64_t{1} << (ticket_bits - number_bits)) - 1;

    explicit Ledger(uint64_t number) noexcept : number_(number) {}

    /// Moves `given_up_` on, and returns the first serial number for which there is no room.
    uint64_t advance() noexcept;

    static inline constinit std::array<std::atomic<Ledger*>, size_t{1} << number_bits> all{};

    alignas(geometry::cache_line) std::atomic<uint64_t> given_up_{0};  // all lower serial numbers have been
    const uint64_t number_;
    uint64_t issued_ = 0;  // as of the issuer's last make_room()
    Ledger* next_spare_ = nullptr;
    alignas(geometry::cache_line) std::array<CommitTime, size> times_;
};

}  // namespace teseo::detail
