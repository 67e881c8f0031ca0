#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "io/descriptor.hpp"
#include "io/gzip.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// The bytes of a file, or of standard input for "-", decompressed if they are in gzip format.
class ByteSource {
public:
    ByteSource(const std::filesystem::path& path, Progress progress);

    /// As messages give it.
    const std::string& name() const noexcept { return name_; }

    /// How much of the file has been read, from 0 to 1; 0 if its size is unknown.
    double share_read() const noexcept;

    /// Fills `buffer`, unless the file ends first. Returns how many bytes it read.
    size_t read(std::span<char> buffer);

    /// From now on, read() gives what has come so far, rather than wait for more. If nothing has, it calls
    /// `waiting(descriptor)` before it waits.
    void before_waiting(std::function<void(int)> waiting) { waiting_ = std::move(waiting); }

private:
    /// Whether more is needed, and would have to be waited for.
    bool is_dry() const noexcept;
    // Both shorten `room` by what they have filled.
    void copy_into(std::span<char>& room);
    void expand_into(std::span<char>& room);

    /// Makes `unread_` at least that long. False if the file ends first.
    bool fetch(size_t least);
    bool is_at_member();
    [[noreturn]] void fail(const std::string& cause) const;

    std::string name_;
    Progress progress_;
    std::function<void(int)> waiting_;
    double size_ = 0;
    Descriptor file_;
    std::string window_;
    std::string_view unread_;  // in `window_`
    uint64_t fetched_ = 0;
    bool ended_ = false;  // a terminal would wait for more if it were asked again
    std::optional<Inflater> inflater_;
    bool within_member_ = false;
};

}  // namespace teseo::io
