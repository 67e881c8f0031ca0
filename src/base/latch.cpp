#include "base/latch.hpp"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <bit>
#include <climits>
#include <ctime>
#include <thread>

namespace teseo::detail {
namespace {

/// About as long as a rebalance holds its latches.
constexpr int spin_limit = 600;

/// After this a sleeper looks again, in case it was missed: see Latch::release().
constexpr timespec longest_sleep{.tv_sec = 0, .tv_nsec = 2'000'000};

/// A futex is 32 bits wide. The low half of the word has the flags, and changes with every unlock.
void futex(std::atomic<uint64_t>& word, int operation, uint32_t value) noexcept {
    auto* low_half = reinterpret_cast<uint32_t*>(&word) + (std::endian::native == std::endian::big ? 1 : 0);
    syscall(SYS_futex, low_half, operation, value, &longest_sleep, nullptr, 0);
}

}  // namespace

uint64_t Latch::wait() const noexcept {
    for (SpinWait spinner;;) {
        uint64_t word = word_.load();
        if ((word & locked) == 0) return word;
        if (spinner.spin()) continue;
        if (word_.compare_exchange_strong(word, word | parked)) {
            futex(word_, FUTEX_WAIT_PRIVATE, static_cast<uint32_t>(word | parked));
        }
    }
}

void Latch::wake() const noexcept { futex(word_, FUTEX_WAKE_PRIVATE, INT_MAX); }

bool SpinWait::spin() noexcept {
    if (spins_ == spin_limit) return false;
    ++spins_;
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
    return true;
}

void SpinWait::pause() noexcept {
    if (!spin()) std::this_thread::yield();
}

}  // namespace teseo::detail
