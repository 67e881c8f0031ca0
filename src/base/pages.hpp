#pragma once

#include <cstddef>
#include <utility>

namespace teseo::detail {

/// Memory mapped from the kernel. It becomes resident as it is touched, and goes straight back when destroyed, whatever
/// allocator the host program uses. Amounts too small to be worth a mapping do come from that allocator.
class Pages {
public:
    static constexpr size_t huge_page = size_t{2} << 20U;

    enum class Kind {
        small,  ///< ordinary pages, for what may stay mostly untouched
        large,  ///< huge pages, interleaved over the NUMA nodes where there are several
    };

    Pages() noexcept = default;
    /// A mapping of a huge page or more is aligned to one. Throws std::bad_alloc.
    Pages(size_t bytes, Kind kind);
    Pages(Pages&& other) noexcept : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
    Pages& operator=(Pages other) noexcept {
        std::swap(data_, other.data_);
        std::swap(size_, other.size_);
        return *this;
    }
    ~Pages();

    /// At least `bytes` of uninitialised memory: `used` again if its size suits, which saves the page faults.
    static Pages recycle(Pages used, size_t bytes);

    /// Gives back the whole huge pages that lie from `begin` up to `end`. Their content is lost.
    void discard(size_t begin, size_t end) noexcept;

    std::byte* data() const noexcept { return data_; }
    size_t size() const noexcept { return size_; }

private:
    std::byte* data_ = nullptr;
    size_t size_ = 0;
};

constexpr size_t round_up(size_t value, size_t multiple) noexcept {
    return (value + multiple - 1) / multiple * multiple;
}

}  // namespace teseo::detail
