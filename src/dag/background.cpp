#include <pthread.h>

#include <chrono>
#include <condition_variable>
#include <csignal>
#include <deque>
#include <mutex>
#include <thread>

#include "dag/version.hpp"

namespace teseo::detail {
namespace {

class Background {
public:
    Background() = default;
    Background(const Background&) = delete;
    Background& operator=(const Background&) = delete;

    void add(const std::shared_ptr<const DagVersion>& version) {
        const std::scoped_lock lock(mutex_);
        if (stopped_) return;
        while (!queue_.empty() && queue_.back().expired()) queue_.pop_back();
        queue_.emplace_back(version);
        if (!running_) start();
        changed_.notify_one();
    }

    /// At the program's exit, ahead of the static objects that an invariant may use.
    void stop() noexcept {
        {
            const std::scoped_lock lock(mutex_);
            stopped_ = true;
            changed_.notify_one();
        }
        if (thread_.joinable()) thread_.join();
    }

private:
    void start() {
        if (thread_.joinable()) thread_.join();
        thread_ = std::thread([this] { run(); });
        running_ = true;
    }

    void run() noexcept {
        sigset_t all;
        sigfillset(&all);
        pthread_sigmask(SIG_SETMASK, &all, nullptr);
        pthread_setname_np(pthread_self(), "teseo-dag");
        std::unique_lock lock(mutex_);
        while (changed_.wait_for(lock, std::chrono::milliseconds(200), [&] { return stopped_ || !queue_.empty(); }) &&
               !stopped_) {
            const std::weak_ptr<const DagVersion> next = std::move(queue_.front());
            queue_.pop_front();
            lock.unlock();
            try {
                if (const std::shared_ptr<const DagVersion> version = next.lock()) version->states();
            } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): whoever asks tries again
            }
            lock.lock();
        }
        running_ = false;
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<std::weak_ptr<const DagVersion>> queue_;
    std::thread thread_;
    bool running_ = false;
    bool stopped_ = false;
};

}  // namespace

void settle_in_background(const std::shared_ptr<const DagVersion>& version) noexcept try {
    // Stopped but never destroyed, since the destructors of other static objects may still edit.
    static Background& background = *new Background();
    static const std::unique_ptr<Background, void (*)(Background*)> stopper(&background,
                                                                            [](Background* it) { it->stop(); });
    background.add(version);
} catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): whoever asks for the states computes them
}

}  // namespace teseo::detail
