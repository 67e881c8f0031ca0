#include "io/byte_source.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include "teseo/io.hpp"

namespace teseo::io {

ByteSource::ByteSource(const std::filesystem::path& path, Progress progress)
    : name_(path == "-" ? "standard input" : path.string()),
      progress_(std::move(progress)),
      window_(size_t{1} << 16U, '\0') {
    file_ = path == "-" ? Descriptor::duplicate(STDIN_FILENO) : Descriptor::open(path, O_RDONLY);
    if (!file_.is_open()) fail("cannot open it: " + std::generic_category().message(errno));
    std::error_code unknown;
    if (const uintmax_t size = std::filesystem::file_size(path, unknown); !unknown && path != "-")
        size_ = static_cast<double>(size);
}

double ByteSource::share_read() const noexcept {
    return size_ != 0 ? std::min(static_cast<double>(fetched_ - unread_.size()) / size_, 1.0) : 0;
}

size_t ByteSource::read(std::span<char> buffer) {
    if (fetched_ == 0 && is_at_member()) inflater_.emplace();
    std::span<char> room = buffer;
    inflater_ ? expand_into(room) : copy_into(room);
    if (progress_ && size_ != 0) progress_(share_read());
    return buffer.size() - room.size();
}

void ByteSource::copy_into(std::span<char>& room) {
    for (const size_t all = room.size(); !room.empty() && (room.size() == all || !is_dry()) && fetch(1);) {
        const size_t size = unread_.copy(room.data(), room.size());
        unread_.remove_prefix(size);
        room = room.subspan(size);
    }
}

/// As in gzip, what follows the last member is ignored: it may be the padding of a tape or an archive.
void ByteSource::expand_into(std::span<char>& room) {
    for (const size_t all = room.size();
         !room.empty() && (room.size() == all || !is_dry()) && (within_member_ || is_at_member());) {
        if (!fetch(1)) fail("the compressed data is cut short");
        const Inflater::Outcome outcome = inflater_->expand(unread_, room);
        if (outcome == Inflater::Outcome::damaged) fail("the compressed data is damaged");
        within_member_ = outcome == Inflater::Outcome::within_member;
    }
}

bool ByteSource::is_dry() const noexcept {
    pollfd file{file_.number(), POLLIN, 0};
    return waiting_ && unread_.empty() && !ended_ && poll(&file, 1, 0) == 0;
}

bool ByteSource::fetch(size_t least) {
    while (unread_.size() < least && !ended_) {
        if (is_dry()) waiting_(file_.number());
        const size_t kept = unread_.size();
        std::string::traits_type::move(window_.data(), unread_.data(), unread_.size());
        const std::optional<size_t> size = file_.read(std::span(window_).subspan(kept));
        if (!size) fail("cannot read it: " + std::generic_category().message(errno));
        unread_ = {window_.data(), kept + *size};
        fetched_ += *size;
        ended_ = *size == 0;
    }
    return unread_.size() >= least;
}

bool ByteSource::is_at_member() { return fetch(gzip_signature.size()) && unread_.starts_with(gzip_signature); }

void ByteSource::fail(const std::string& cause) const { throw FileError(name_ + ": " + cause); }

}  // namespace teseo::io
