#include "io/byte_source.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <new>
#include <system_error>
#include <utility>

#include "teseo/io.hpp"

namespace teseo::io {

void ByteSource::Close::operator()(gzFile_s* file) const noexcept { gzclose(file); }

ByteSource::ByteSource(const std::filesystem::path& path, Progress progress)
    : name_(path == "-" ? "standard input" : path.string()), progress_(std::move(progress)) {
    file_.reset(path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rbe"));
    if (!file_) fail("cannot open it: " + std::generic_category().message(errno));
    gzbuffer(file_.get(), 1U << 16U);
    std::error_code unknown;
    if (const uintmax_t size = std::filesystem::file_size(path, unknown); !unknown && path != "-")
        size_ = static_cast<double>(size);
}

double ByteSource::share_read() const noexcept {
    return size_ != 0 ? std::clamp(static_cast<double>(gzoffset(file_.get())) / size_, 0.0, 1.0) : 0;
}

size_t ByteSource::read(std::span<char> buffer) {
    const size_t size = gzfread(buffer.data(), 1, buffer.size(), file_.get());
    const int system_error = errno;
    int error = Z_OK;
    gzerror(file_.get(), &error);
    if (progress_ && size_ != 0) progress_(share_read());
    switch (error) {
        case Z_OK: return size;
        case Z_MEM_ERROR: throw std::bad_alloc();
        case Z_ERRNO: fail("cannot read it: " + std::generic_category().message(system_error));
        case Z_BUF_ERROR: fail("the compressed data is cut short");
        default: fail("the compressed data is damaged");
    }
}

void ByteSource::fail(const std::string& cause) const { throw FileError(name_ + ": " + cause); }

}  // namespace teseo::io
