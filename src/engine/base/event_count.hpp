#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

#include "engine/base/futex.hpp"

namespace teseo::detail {

/// Lets threads sleep until a condition holds, at the cost of one load to whoever makes it hold while nobody sleeps.
///
/// A waiter calls prepare(), tests the condition, and only then calls wait(). The other side changes the condition,
/// and then calls notify(). Thread-safe.
class EventCount {
public:
    enum class Turn : uint32_t {};

    Turn prepare() noexcept { return Turn{word_.fetch_or(awaited) | awaited}; }

    /// Returns at once if there has been a notify() since that prepare(). It may also return for no reason.
    void wait(Turn turn, std::chrono::nanoseconds longest) const noexcept {
        futex::wait(&word_, static_cast<uint32_t>(turn), longest);
    }

    void notify() noexcept {
        if (const uint32_t word = word_.load(); (word & awaited) != 0) [[unlikely]]
            wake(word);
    }

private:
    /// The bits above this one count the notifications. With the flag alone, a later waiter would set it again, and an
    /// earlier one that has yet to fall asleep would take it for its own.
    static constexpr uint32_t awaited = 1;

    [[gnu::noinline]] void wake(uint32_t word) noexcept {
        if (word_.compare_exchange_strong(word, word + 1)) futex::wake_all(&word_);
    }

    std::atomic<uint32_t> word_{0};
};

}  // namespace teseo::detail
