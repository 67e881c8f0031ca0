#include "engine/base/crew.hpp"

#include <algorithm>
#include <chrono>
#include <mutex>
#include <thread>
#include <utility>

#include "engine/base/epoch.hpp"
#include "engine/base/futex.hpp"
#include "engine/base/geometry.hpp"
#include "engine/base/guest.hpp"
#include "engine/base/latch.hpp"

namespace teseo::detail {
namespace {

enum class Loan : uint32_t { none, wanted, given };

constinit thread_local std::chrono::steady_clock::time_point last_help{};
constinit std::atomic<Loan> core_loan{Loan::none};

bool change_loan(Loan from, Loan to) noexcept { return core_loan.compare_exchange_strong(from, to); }

void lend_core_if_wanted() noexcept {
    constexpr std::chrono::milliseconds longest{50};
    if (core_loan.load() == Loan::wanted && Crew::have_all_cores() && change_loan(Loan::wanted, Loan::given))
        futex::wait(&core_loan, static_cast<uint32_t>(Loan::given), longest);
}

}  // namespace

/// One thread of the pool. It ends after a while without work, and the next offer starts another.
struct alignas(geometry::cache_line) Crew::Helper {
    enum class State : uint32_t {
        absent,     ///< there is no thread
        idle,       ///< it is looking for an offer
        asleep,     ///< an offer has to wake it
        offered,    ///< whichever of the two changes this first decides whether it helps
        working,    ///< on the job
        awaited,    ///< the same, and its end has to wake the crew's leader
        dismissed,  ///< the library is being unloaded
    };
    using enum State;

    /// Longer than the gaps between the steps of a kernel, and than it takes to wake a thread.
    static constexpr std::chrono::microseconds longest_spin{300};
    static constexpr std::chrono::milliseconds longest_sleep{200};

    void offer(Job& to_do, size_t as) noexcept {
        job = &to_do;
        seat = as;
        const State before = state.exchange(offered);
        if (before == asleep) futex::wake_all(&state);
        if (before != absent) return;
        try {
            if (thread.joinable()) thread.join();
            thread = start_thread("teseo-helper", [this] { serve(); });
        } catch (const std::exception&) {
            state.store(absent);  // fewer threads do the same work
        }
    }

    /// Withdraws the offer, or waits for the work.
    void finish() noexcept {
        if (change(offered, idle) || !stays(working) || !change(working, awaited)) return;
        while (state.load() == awaited) futex::wait(&state, static_cast<uint32_t>(awaited), longest_sleep);
    }

    void dismiss() noexcept {
        state.store(dismissed);
        futex::wake_all(&state);
        if (thread.joinable()) thread.join();
    }

    void serve() noexcept {
        while (state.load() != dismissed) {
            lend_core_if_wanted();
            if (change(offered, working)) {
                job->run(seat);
                if (state.exchange(idle) == awaited) futex::wake_all(&state);
            }
            if (stays(idle) && change(idle, asleep)) {
                while (state.load() == asleep) {
                    const bool woken = futex::wait(&state, static_cast<uint32_t>(asleep), longest_sleep);
                    if (!woken && change(asleep, absent)) return;
                }
            }
        }
    }

    bool change(State from, State to) noexcept { return state.compare_exchange_strong(from, to); }

    /// Spins while the state is `same`. Returns true if that is not worth going on with.
    bool stays(State same) const noexcept {
        const auto limit = std::chrono::steady_clock::now() + longest_spin;
        do {
            for (SpinWait spinner; spinner.spin();) {
                if (state.load() != same) return false;
            }
        } while (std::chrono::steady_clock::now() < limit);
        return true;
    }

    std::atomic<State> state{absent};
    Job* job = nullptr;
    size_t seat = 0;
    Helper* next = nullptr;  // in its crew, or in the pool
    const uint32_t generation = process_generation();
    std::thread thread;
};

namespace {

/// The helpers that no crew has. The child of a fork passes over those of its parent, whose threads it lacks.
class Pool {
public:
    Crew::Helper* take() {
        const std::scoped_lock lock(mutex_);
        return has_spare() ? std::exchange(spare_, spare_->next) : new Crew::Helper();
    }

    void give_back(Crew::Helper* helpers) noexcept {
        const std::scoped_lock lock(mutex_);
        while (helpers != nullptr && helpers->generation == process_generation()) {
            Crew::Helper* helper = std::exchange(helpers, helpers->next);
            helper->next = std::exchange(spare_, helper);
        }
    }

    void dismiss_all() noexcept {
        const std::scoped_lock lock(mutex_);
        while (has_spare()) {
            Crew::Helper* helper = std::exchange(spare_, spare_->next);
            helper->dismiss();
            delete helper;
        }
    }

private:
    bool has_spare() const noexcept { return spare_ != nullptr && spare_->generation == process_generation(); }

    RestartableMutex mutex_;
    Crew::Helper* spare_ = nullptr;
};

constinit Pool helper_pool;

/// The threads of the crews that have helpers. The child of a fork has none of its parent's.
struct alignas(uint64_t) Headcount {
    uint32_t generation;
    uint32_t threads;

    size_t here() const noexcept { return generation == process_generation() ? threads : 0; }
};
constinit std::atomic<Headcount> headcount{};

template <class Change>
void change_headcount(Change change) noexcept {
    Headcount old = headcount.load();
    while (!headcount.compare_exchange_weak(old, {process_generation(), static_cast<uint32_t>(change(old.here()))})) {
    }
}

/// No thread may be left in code that dlclose() unmaps. This runs after the destructors of static objects.
[[gnu::destructor(102)]] void dismiss_helpers() noexcept { helper_pool.dismiss_all(); }

}  // namespace

Crew::Crew(size_t size) noexcept : size_(size) {
    if (size_ > 1) change_headcount([&](size_t threads) { return threads + size_; });
}

size_t Crew::threads_in_all() noexcept { return headcount.load().here(); }

bool Crew::have_all_cores() noexcept { return threads_in_all() > 1 && threads_in_all() >= usable_cores(); }

bool Crew::is_help_at_hand() noexcept {
    return std::chrono::steady_clock::now() - last_help < Helper::longest_spin / 2;
}

Crew::BorrowedCore::BorrowedCore() noexcept : has_asked_(change_loan(Loan::none, Loan::wanted)) {}

Crew::BorrowedCore::~BorrowedCore() {
    if (has_asked_ && core_loan.exchange(Loan::none) == Loan::given) futex::wake_all(&core_loan);
}

bool Crew::BorrowedCore::was_missed() const noexcept {
    return (has_asked_ && core_loan.load() == Loan::given) || have_all_cores();
}

Crew::~Crew() {
    if (size_ > 1) change_headcount([&](size_t threads) { return threads - std::min(threads, size_); });
    if (helpers_ != nullptr) helper_pool.give_back(helpers_);
}

void Crew::Job::run(size_t seat) noexcept try { call(body, seat); } catch (...) {
    if (!failed.exchange(true)) error = std::current_exception();
}

void Crew::run_job(Job& job) {
    Helper** link = &helpers_;
    try {
        for (size_t seat = 1; seat < size_; ++seat, link = &(*link)->next) {
            if (*link == nullptr) (*link = helper_pool.take())->next = nullptr;
            (*link)->offer(job, seat);
        }
    } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): fewer threads do the same work
    }
    job.run(0);
    for (Helper* helper = helpers_; helper != nullptr; helper = helper->next) helper->finish();
    if (helpers_ != nullptr) last_help = std::chrono::steady_clock::now();
    if (job.error) std::rethrow_exception(job.error);
}

void for_each_task(size_t tasks, size_t threads, const std::function<void(size_t)>& body) {
    std::atomic<size_t> next{0};
    const bool lends_epoch = EpochGuard::is_held() || is_in_lent_epoch;
    Crew(std::min(threads, tasks)).run([&](size_t /*seat*/) {
        const ScopedValue lent(is_in_lent_epoch, lends_epoch);
        try {
            for (size_t task = 0; (task = next++) < tasks;) body(task);
        } catch (...) {
            next = tasks;
            throw;
        }
    });
}

}  // namespace teseo::detail
