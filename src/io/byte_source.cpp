#include "io/byte_source.hpp"

#include <unistd.h>

#include <cerrno>
#include <new>
#include <system_error>

#include "teseo/io.hpp"

namespace teseo::io {

void ByteSource::Close::operator()(gzFile_s* file) const noexcept { gzclose(file); }

ByteSource::ByteSource(const std::filesystem::path& path) : name_(path == "-" ? "standard input" : path.string()) {
    file_.reset(path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rbe"));
    if (!file_) fail("cannot open it: " + std::generic_category().message(errno));
    gzbuffer(file_.get(), 1U << 16U);
}

size_t ByteSource::read(std::span<char> buffer) {
    const size_t size = gzfread(buffer.data(), 1, buffer.size(), file_.get());
    const int system_error = errno;
    int error = Z_OK;
    gzerror(file_.get(), &error);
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
