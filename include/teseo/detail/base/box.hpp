// Not part of the API: how a table holds a value that does not fit in its row.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <utility>

namespace teseo::detail {

/// One immutable value, shared by the versions that hold it. It starts with one owner.
class Box {
public:
    /// Gives up one owner's share.
    struct Release {
        void operator()(Box* box) const noexcept {
            if (box->release()) delete box;
        }
    };
    using Owner = std::unique_ptr<Box, Release>;

    Box() noexcept = default;
    Box(const Box&) = delete;
    Box& operator=(const Box&) = delete;
    virtual ~Box() = default;

    uint64_t payload() noexcept { return reinterpret_cast<uintptr_t>(this); }
    // NOLINTNEXTLINE(performance-no-int-to-ptr): a row's payload is a number
    static Box& of(uint64_t payload) noexcept { return *reinterpret_cast<Box*>(payload); }

    void acquire() noexcept { ++owners_; }
    /// Returns whether that was the last owner.
    [[nodiscard]] bool release() noexcept { return --owners_ == 0; }

private:
    friend class DeadBoxes;

    Box* next_dead_ = nullptr;
    std::atomic<uint64_t> owners_{1};
};

template <class T>
struct BoxOf final : Box {
    template <class From>
    BoxOf(std::in_place_t, From&& from) : value(std::forward<From>(from)) {}

    const T value;
};

}  // namespace teseo::detail
