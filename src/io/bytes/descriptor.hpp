#pragma once

#include <sys/types.h>

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

namespace teseo::io {

/// An open file, in a process whose habits are unknown. A signal fails no call, and a limit on the size of files kills
/// nobody. Its number is never 0, 1 or 2, where a process that has closed those would print into it. A call that fails
/// sets `errno`.
class Descriptor {
public:
    Descriptor() noexcept = default;
    Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~Descriptor();

    static Descriptor open(const std::filesystem::path& path, int flags, mode_t mode = 0) noexcept;
    static Descriptor duplicate(int number) noexcept;

    bool is_open() const noexcept { return number_ >= 0; }
    int number() const noexcept { return number_; }

    /// Waits for at least one byte. Returns how many it read, which is 0 at the end of the file; nothing if it fails.
    std::optional<size_t> read(std::span<char> buffer) const noexcept;
    /// Writes all, or fails.
    bool write(std::string_view bytes) const noexcept;
    bool sync() const noexcept;

private:
    explicit Descriptor(int number) noexcept : number_(number) {}

    int number_ = -1;
};

}  // namespace teseo::io
