#pragma once

#include <zlib.h>

#include <cstddef>
#include <filesystem>
#include <memory>
#include <span>
#include <string>

namespace teseo::io {

/// The bytes of a file, or of standard input for "-", decompressed if they are in gzip format.
class ByteSource {
public:
    explicit ByteSource(const std::filesystem::path& path);

    /// As messages give it.
    const std::string& name() const noexcept { return name_; }

    /// Fills `buffer`, unless the file ends first. Returns how many bytes it read.
    size_t read(std::span<char> buffer);

private:
    struct Close {
        void operator()(gzFile_s* file) const noexcept;
    };

    [[noreturn]] void fail(const std::string& cause) const;

    std::string name_;
    std::unique_ptr<gzFile_s, Close> file_;
};

}  // namespace teseo::io
