#include "cli/deferred_stop.hpp"

#include <atomic>
#include <cstddef>

namespace teseo::cli {
namespace {

std::atomic<int> noted_signal{0};

}  // namespace

/// To block the signals would not do: they would go to one of the threads that are running already.
DeferredStop::DeferredStop() noexcept {
    struct sigaction note{};
    note.sa_handler = [](int signal) { noted_signal = signal; };
    note.sa_flags = SA_RESTART;
    for (size_t i = 0; i < signals.size(); ++i) {
        sigaction(signals[i], nullptr, &before_[i]);
        if (before_[i].sa_handler != SIG_IGN) sigaction(signals[i], &note, nullptr);  // nohup is obeyed
    }
}

DeferredStop::~DeferredStop() {
    for (size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &before_[i], nullptr);
    if (is_requested()) std::raise(noted_signal);
}

bool DeferredStop::is_requested() noexcept { return noted_signal != 0; }

}  // namespace teseo::cli
