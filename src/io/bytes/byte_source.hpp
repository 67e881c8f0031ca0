#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/base/scope.hpp"
#include "io/bytes/descriptor.hpp"
#include "io/bytes/gzip.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// The bytes of a file, or of a layer inside a packed one. They are decompressed if they are in gzip format.
class ByteSource : detail::Immovable {
public:
    /// Gives at least one byte, or none at the end.
    using Pull = std::function<size_t(std::span<char>)>;

    /// Standard input for "-".
    ByteSource(const std::filesystem::path& path, Progress progress);
    /// What `pull` unpacks from `outer`, which must outlive this.
    ByteSource(std::string name, const ByteSource& outer, Pull pull);

    /// As messages give it.
    const std::string& name() const noexcept { return name_; }

    /// How much of the file has been read, from 0 to 1; 0 if its size is unknown.
    double share_read() const noexcept;

    /// The first few thousand bytes, which read() will give too. Call it before that.
    std::string_view start();

    /// Fills `buffer`, unless the file ends first. Returns how many bytes it read.
    size_t read(std::span<char> buffer);

    /// Fails if a layer has given more bytes than any real file unpacks to, from what has been read of it.
    void limit_unpacked(uint64_t bytes) const;
    [[noreturn]] void fail(const std::string& cause) const;

    /// From now on, read() gives what has come so far, rather than wait for more. If nothing has, it calls
    /// `waiting(descriptor)` before it waits.
    void before_waiting(std::function<void(int)> waiting) { waiting_ = std::move(waiting); }
    /// After that: whether more is needed, and would have to be waited for.
    bool is_dry() const noexcept;

private:
    size_t produce(std::span<char> buffer);
    // Both shorten `room` by what they have filled.
    void copy_into(std::span<char>& room);
    void expand_into(std::span<char>& room);

    /// Makes `unread_` at least that long. False if the file ends first.
    bool fetch(size_t least);
    bool is_at_member();
    bool goes_on_after_member();

    std::string name_;
    const ByteSource* outermost_ = this;
    unsigned depth_ = 0;
    Pull pull_;
    Progress progress_;
    std::function<void(int)> waiting_;
    double size_ = 0;
    Descriptor file_;
    std::string window_;
    std::string_view unread_;  // in `window_`
    uint64_t fetched_ = 0;
    uint64_t expanded_ = 0;
    std::optional<std::string> start_;  // what read() has yet to give of it
    bool ended_ = false;                // a terminal would wait for more if it were asked again
    std::optional<Inflater> inflater_;
    bool within_member_ = false;
};

}  // namespace teseo::io
