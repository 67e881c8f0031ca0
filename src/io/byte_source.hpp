#pragma once

#include <zlib.h>

#include <cstddef>
#include <filesystem>
#include <memory>
#include <span>
#include <string>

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

private:
    struct Close {
        void operator()(gzFile_s* file) const noexcept;
    };

    [[noreturn]] void fail(const std::string& cause) const;

    std::string name_;
    Progress progress_;
    double size_ = 0;
    std::unique_ptr<gzFile_s, Close> file_;
};

}  // namespace teseo::io
