#include "base/parallel.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <thread>
#include <vector>

namespace teseo::detail {

namespace {

constinit std::atomic<size_t> most_cores{SIZE_MAX};

}  // namespace

size_t usable_cores() noexcept {
    cpu_set_t cores;
    const bool known = sched_getaffinity(0, sizeof(cores), &cores) == 0;
    const size_t count = known ? static_cast<size_t>(CPU_COUNT(&cores)) : std::thread::hardware_concurrency();
    return std::clamp<size_t>(count, 1, most_cores);
}

void limit_cores(size_t most) noexcept { most_cores = most; }

void for_each_task(size_t tasks, size_t threads, const std::function<void(size_t)>& body) {
    std::atomic<size_t> next{0};
    std::atomic_flag failed;
    std::exception_ptr error;
    const auto work = [&] {
        try {
            for (size_t task = 0; (task = next++) < tasks;) body(task);
        } catch (...) {
            next = tasks;
            if (!failed.test_and_set()) error = std::current_exception();
        }
    };
    std::vector<std::jthread> helpers;
    try {
        while (helpers.size() + 1 < std::min(threads, tasks)) helpers.emplace_back(work);
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): fewer threads do the same work
    }
    work();
    helpers.clear();
    if (error) std::rethrow_exception(error);
}

}  // namespace teseo::detail
