// The linker sends the calls of `operator new` here (see Makefile.am). Replacing the operator would hide the
// sanitizers' own.
#include "support/allocation_failure.hpp"

#include <atomic>
#include <cstdint>

namespace {

constexpr size_t never = SIZE_MAX;
constinit thread_local size_t successes_left = never;

constinit thread_local bool is_foreground = false;
constinit std::atomic<bool> background_fails{false};
constinit std::atomic<size_t> background_calls{0};  // since the last failure
constinit std::atomic<size_t> background_failures{0};

bool may_allocate_in_background() noexcept {
    if (background_calls++ < background_failures) return true;
    background_calls = 0;
    ++background_failures;
    return false;
}

bool may_allocate() noexcept {
    // Relaxed: it must not order all allocating threads in the eyes of ThreadSanitizer.
    if (background_fails.load(std::memory_order_relaxed) && !is_foreground) return may_allocate_in_background();
    if (successes_left == 0) return false;
    if (successes_left != never) --successes_left;
    return true;
}

}  // namespace

teseo::test::AllocationFailure::AllocationFailure(size_t successes) noexcept { successes_left = successes; }
teseo::test::AllocationFailure::~AllocationFailure() { successes_left = never; }

teseo::test::BackgroundAllocationFailure::BackgroundAllocationFailure() noexcept {
    is_foreground = true;
    background_calls = background_failures = 0;
    background_fails = true;
}
teseo::test::BackgroundAllocationFailure::~BackgroundAllocationFailure() {
    background_fails = false;
    is_foreground = false;
}
size_t teseo::test::BackgroundAllocationFailure::count() noexcept { return background_failures; }

void* real_new(size_t bytes) asm("__real__Znwm");
void* real_aligned_new(size_t bytes, std::align_val_t alignment) asm("__real__ZnwmSt11align_val_t");
void* real_nothrow_new(size_t bytes, const std::nothrow_t& tag) noexcept asm("__real__ZnwmRKSt9nothrow_t");
void* failing_new(size_t bytes) asm("__wrap__Znwm");
void* failing_aligned_new(size_t bytes, std::align_val_t alignment) asm("__wrap__ZnwmSt11align_val_t");
void* failing_nothrow_new(size_t bytes, const std::nothrow_t& tag) noexcept asm("__wrap__ZnwmRKSt9nothrow_t");

void* failing_new(size_t bytes) { return may_allocate() ? real_new(bytes) : throw std::bad_alloc(); }

void* failing_aligned_new(size_t bytes, std::align_val_t alignment) {
    return may_allocate() ? real_aligned_new(bytes, alignment) : throw std::bad_alloc();
}

void* failing_nothrow_new(size_t bytes, const std::nothrow_t& tag) noexcept {
    return may_allocate() ? real_nothrow_new(bytes, tag) : nullptr;
}
