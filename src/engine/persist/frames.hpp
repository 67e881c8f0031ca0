// The two kinds of file, as a header and checksummed frames. docs/internals/storage-format.md describes the bytes.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/persist/file_id.hpp"
#include "engine/persist/folder.hpp"

namespace teseo::detail {

/// Appends frames. It does not sync them.
class FrameWriter {
public:
    /// A new file, under its temporary name. `link` is as FrameReader::link().
    static FrameWriter create(Folder& folder, FileId id, uint64_t link);
    FrameWriter(std::unique_ptr<File> file, FileId id, uint64_t size) noexcept
        : file_(std::move(file)), id_(id), size_(size) {}

    File& file() const noexcept { return *file_; }
    /// Up to the end of the last whole frame.
    uint64_t size() const noexcept { return size_; }

    /// One frame of all the pieces. It allocates nothing.
    void append(std::span<const std::string_view> pieces);

private:
    std::unique_ptr<File> file_;
    FileId id_;
    uint64_t size_;
};

class FrameReader {
public:
    /// Checks the header.
    FrameReader(Folder& folder, FileId id);

    File& file() const noexcept { return *file_; }
    uint64_t generation() const noexcept { return id_.generation; }
    uint64_t size() const noexcept { return size_; }
    /// Of a log, the size of the log before it. Of a checkpoint, Recovered::unlogged_tag_in.
    uint64_t link() const noexcept { return link_; }
    /// Whether it has an earlier version of the format, and so must not get today's records.
    bool is_outdated() const noexcept { return is_outdated_; }
    /// The end of the frames that have been read.
    uint64_t offset() const noexcept { return offset_; }
    bool at_end() const noexcept { return offset_ == size_; }

    /// Good until the next call. Nothing at the end, or at a frame that is not whole.
    std::optional<std::string_view> next();

    /// For a file that is being written to: forgets its size, and all that has been read ahead.
    void look_again();
    /// Goes on where a reader of the same log has stopped, which may be this one. Returns false if the last frame that
    /// that has read is no longer there.
    [[nodiscard]] bool resume(const FrameReader& earlier);
    /// Where next() has stopped before the end: whether the rest can be one frame that was being written.
    bool rest_is_torn();

    /// Throws a StorageError for damage at an offset.
    [[noreturn]] void fail(uint64_t offset, const std::string& cause) const;

private:
    struct Header {
        uint64_t size;
        uint32_t checksum;

        bool operator==(const Header&) const = default;
    };

    std::string_view load(uint64_t offset, size_t size);
    std::optional<Header> header_at(uint64_t offset);

    const std::string path_;
    const FileId id_;
    const std::unique_ptr<File> file_;
    uint64_t size_;
    std::optional<Header> last_;  // of the frame before `offset_`
    uint64_t link_ = 0;
    bool is_outdated_ = false;
    uint64_t offset_ = 0;
    std::string window_;
    uint64_t window_offset_ = 0;
};

}  // namespace teseo::detail
