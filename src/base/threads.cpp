#include "base/threads.hpp"

#include <pthread.h>

#include <array>
#include <atomic>
#include <string>

#include "teseo/errors.hpp"

namespace teseo::detail {
namespace {

constinit std::array<std::atomic<bool>, max_threads> taken{};
constinit std::atomic<uint32_t> bound{0};

/// A pthread key rather than a thread_local object: its destructor runs after those of the thread's own objects, which
/// may still hold transactions.
void give_back_at_thread_exit(std::atomic<bool>& flag) noexcept {
    static pthread_key_t key;
    static const bool have_key = pthread_key_create(&key, [](void* owned) {
                                     cached_thread_index = ThreadIndex::none;
                                     static_cast<std::atomic<bool>*>(owned)->store(false);
                                 }) == 0;
    // If either call fails, the index merely stays taken.
    if (have_key) pthread_setspecific(key, &flag);
}

}  // namespace

ThreadIndex claim_thread_index() {
    for (uint32_t index = 0; index < max_threads; ++index) {
        if (taken[index].load() || taken[index].exchange(true)) continue;
        for (uint32_t seen = bound.load(); seen <= index && !bound.compare_exchange_weak(seen, index + 1);) {
        }
        give_back_at_thread_exit(taken[index]);
        cached_thread_index = ThreadIndex{index};
        return cached_thread_index;
    }
    throw Exception("more than " + std::to_string(max_threads) + " living threads have used teseo");
}

uint32_t thread_index_bound() noexcept { return bound.load(); }

}  // namespace teseo::detail
