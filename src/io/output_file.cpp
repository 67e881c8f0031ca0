#include "io/output_file.hpp"

#include <fcntl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <random>
#include <system_error>

#include "io/fields.hpp"
#include "teseo/io.hpp"

namespace teseo::io {
namespace {

constexpr mode_t usual_mode = 0666;

std::string temporary_beside(const std::filesystem::path& path) {
    return path.parent_path() / (".teseo-" + std::to_string(std::random_device()()));
}

}  // namespace

OutputFile::Descriptor::~Descriptor() {
    if (number >= 0) close(number);
}

void OutputFile::Close::operator()(gzFile_s* file) const noexcept { gzclose(file); }

OutputFile::OutputFile(const std::filesystem::path& path) : name_(path == "-" ? "standard output" : path.string()) {
    struct stat status{};
    if (path == "-" || path == "/dev/stdout") {
        descriptor_.number = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    } else if (stat(path.c_str(), &status) != 0) {
        require(errno == ENOENT && path.has_filename());
        open_nameless(path);
    } else if (S_ISREG(status.st_mode)) {
        require(access(path.c_str(), W_OK) == 0);
        open_nameless(path);
        fchmod(descriptor_.number, status.st_mode & ACCESSPERMS);  // not every file system has modes
    } else {
        descriptor_.number = open(path.c_str(), O_WRONLY | O_CLOEXEC);
    }
    require(descriptor_.number >= 0);
    Descriptor twin;
    twin.number = fcntl(descriptor_.number, F_DUPFD_CLOEXEC, 0);
    stream_.reset(gzdopen(twin.number, lower_case(name_).ends_with(".gz") ? "w3" : "wT"));
    require(stream_ != nullptr);
    twin.number = -1;
}

void OutputFile::open_nameless(const std::filesystem::path& path) {
    std::error_code error;
    // A link stays, and its file is replaced.
    target_ = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    errno = error.value();
    require(!error);
    descriptor_.number = open(target_.parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, usual_mode);
    if (descriptor_.number >= 0) return;
    const std::string temporary = temporary_beside(target_);
    descriptor_.number = open(temporary.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, usual_mode);
    require(descriptor_.number >= 0);
    unlink(temporary.c_str());
}

void OutputFile::flush() {
    require(gzfwrite(buffer_.data(), 1, buffer_.size(), stream_.get()) == buffer_.size());
    buffer_.clear();
}

void OutputFile::finish() {
    if (!stream_) return;
    flush();
    require(gzclose(stream_.release()) == Z_OK);
    if (!target_.empty()) require(fdatasync(descriptor_.number) == 0);
}

void OutputFile::commit() {
    finish();
    if (target_.empty()) return;
    const std::string self = "/proc/self/fd/" + std::to_string(descriptor_.number);
    const auto link_as = [&](const char* path) {
        return linkat(AT_FDCWD, self.c_str(), AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
    };
    if (link_as(target_.c_str())) return;
    const std::string temporary = temporary_beside(target_);
    try {
        if (!link_as(temporary.c_str())) copy_to(temporary);
        require(rename(temporary.c_str(), target_.c_str()) == 0);
    } catch (...) {
        unlink(temporary.c_str());
        throw;
    }
}

/// For a file system that cannot give a file its name later.
void OutputFile::copy_to(const std::string& path) const {
    struct stat status{};
    require(fstat(descriptor_.number, &status) == 0);
    Descriptor copy;
    copy.number = open(path.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, status.st_mode & ACCESSPERMS);
    require(copy.number >= 0);
    for (off_t done = 0; done < status.st_size;) {
        require(sendfile(copy.number, descriptor_.number, &done, static_cast<size_t>(status.st_size - done)) > 0);
    }
    require(fdatasync(copy.number) == 0);
}

void OutputFile::require(bool succeeded) const {
    const int error = errno;
    if (!succeeded) throw FileError(name_ + ": cannot write it: " + std::generic_category().message(error));
}

}  // namespace teseo::io
