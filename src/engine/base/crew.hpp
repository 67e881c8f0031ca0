// The threads behind all parallel work, in the engine and in the kernels.
//
// They are not OpenMP's, because its runtime hangs in the child of a fork, ends the process if it cannot start a
// thread, and makes every step wait for threads that have no core.
#pragma once

#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <span>

#include "engine/base/scope.hpp"

namespace teseo::detail {

/// The calling thread, and helpers that it borrows from the process's pool. For one thread at a time.
class Crew : Immovable {
public:
    struct Helper;

    /// Of at most `size` threads, with the caller.
    explicit Crew(size_t size) noexcept;
    ~Crew();

    size_t size() const noexcept { return size_; }
    /// The sum of the sizes of the process's crews that have helpers. Work that can wait goes by it.
    static size_t threads_in_all() noexcept;
    static bool have_all_cores() noexcept;
    /// Whether this thread has had help so lately that the helpers are probably not asleep yet.
    static bool is_help_at_hand() noexcept;

    /// While it lives and crews have all cores, one helper takes no offers, and leaves its core to this thread.
    class BorrowedCore : Immovable {
    public:
        BorrowedCore() noexcept;
        ~BorrowedCore();

        /// Whether a crew would have used it.
        bool was_missed() const noexcept;

    private:
        const bool has_asked_;  // one thread at a time can
    };

    /// Calls `body(0)`, and offers each helper a call `body(seat)` with a seat of its own below size(). An offer that
    /// has not been taken when the first call returns is withdrawn, so that one must be able to do all the work.
    /// Returns when all calls have, and throws the first exception of any.
    template <class Body>
    void run(const Body& body) {
        Job job{[](const void* erased, size_t seat) { (*static_cast<const Body*>(erased))(seat); }, &body};
        run_job(job);
    }

private:
    struct Job {
        void (*call)(const void* body, size_t seat);
        const void* body;
        std::atomic<bool> failed{false};
        std::exception_ptr error{};

        void run(size_t seat) noexcept;
    };

    void run_job(Job& job);

    const size_t size_;
    Helper* helpers_ = nullptr;
};

/// Calls `body(task)` for each task below `tasks`, on this thread and on up to `threads - 1` others. After an
/// exception no more tasks are begun, and the first is thrown here.
void for_each_task(size_t tasks, size_t threads, const std::function<void(size_t)>& body);

/// One of `parts` about equal, consecutive parts.
template <class T>
std::span<T> share_of(std::span<T> all, size_t part, size_t parts) noexcept {
    return all.first(all.size() * (part + 1) / parts).subspan(all.size() * part / parts);
}

}  // namespace teseo::detail
