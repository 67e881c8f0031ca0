#pragma once

#include <utility>

namespace teseo::detail {

/// The base of a class whose objects are neither copied nor moved, since others point to them or they act as they go.
class Immovable {
public:
    Immovable(const Immovable&) = delete;
    Immovable& operator=(const Immovable&) = delete;

protected:
    Immovable() = default;
    ~Immovable() = default;
};

/// Calls a function as it goes.
template <class Action>
class AtExit : Immovable {
public:
    explicit AtExit(Action action) noexcept : action_(std::move(action)) {}
    ~AtExit() { action_(); }

private:
    Action action_;
};

/// Gives a variable another value while it lives.
template <class T>
class ScopedValue : Immovable {
public:
    ScopedValue(T& variable, T value) noexcept : variable_(variable), before_(std::exchange(variable, value)) {}
    ~ScopedValue() { variable_ = before_; }

private:
    T& variable_;
    const T before_;
};

}  // namespace teseo::detail
