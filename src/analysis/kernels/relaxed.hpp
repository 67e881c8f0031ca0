#pragma once

#include <atomic>

namespace teseo::kernels {

/// An element of a plain array that threads share during a parallel step. Each value stands for itself and publishes
/// nothing else, and the end of the step orders all, so every access is relaxed.
template <class T>
class Relaxed {
public:
    explicit Relaxed(T& element) noexcept : element_(element) {}

    T load() const noexcept { return element_.load(std::memory_order_relaxed); }
    void store(T value) const noexcept { element_.store(value, std::memory_order_relaxed); }
    void add(T value) const noexcept { element_.fetch_add(value, std::memory_order_relaxed); }
    void lower_to(T value) const noexcept {
        for (T before = load(); value < before && !replace(before, value);) {
        }
    }
    void raise_to(T value) const noexcept {
        for (T before = load(); before < value && !replace(before, value);) {
        }
    }
    /// If it fails, `expected` is what is there.
    bool replace(T& expected, T value) const noexcept {
        return element_.compare_exchange_strong(expected, value, std::memory_order_relaxed);
    }

private:
    std::atomic_ref<T> element_;
};

}  // namespace teseo::kernels
