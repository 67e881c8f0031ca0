#include "engine/persist/frames.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "engine/base/crc32c.hpp"
#include "teseo/detail/base/bytes.hpp"

namespace teseo::detail {
namespace {

constexpr uint32_t format_version = 2;
/// Small pieces of a frame are gathered on the stack, and written together.
constexpr size_t staging_bytes = 8192;
constexpr size_t file_header_bytes = 32;
constexpr size_t frame_header_bytes = 16;
/// How much is read or written at once.
constexpr size_t transfer_bytes = size_t{1} << 18U;

/// It covers the frame's place, so that no stale or copied frame passes for one of this file.
uint32_t header_checksum(std::string_view fields, FileId id, uint64_t offset) {
    std::string number;  // short enough to need no allocation
    put_fixed(number, id.generation);
    const uint32_t checksum = crc32c(number, crc32c(fields));
    number.clear();
    put_fixed(number, offset);
    return crc32c(number, checksum);
}

}  // namespace

FrameWriter FrameWriter::create(Folder& folder, FileId id, uint64_t link) {
    std::string header(FileId::magic_of(id.kind));
    put_fixed(header, format_version);
    put_fixed(header, id.generation);
    put_fixed(header, link);
    put_fixed(header, crc32c(header));
    FrameWriter writer(folder.open(FileId::temporary_name(id.kind), Folder::Mode::create), id, header.size());
    writer.file().write(0, header);
    return writer;
}

void FrameWriter::append(std::span<const std::string_view> pieces) {
    uint64_t size = 0;
    uint32_t checksum = 0;
    for (const std::string_view piece : pieces) {
        size += piece.size();
        checksum = crc32c(piece, checksum);
    }
    std::string fields;  // short enough to need no memory
    put_fixed(fields, size);
    put_fixed(fields, checksum);
    std::string seal;
    put_fixed(seal, header_checksum(fields, id_, size_));

    uint64_t end = size_;
    const auto write = [&](std::string_view bytes) {
        if (!bytes.empty()) file_->write(end, bytes);
        end += bytes.size();
    };
    std::array<char, staging_bytes> stage;
    size_t staged = 0;
    const auto add = [&](std::string_view piece) {
        if (piece.size() > stage.size() - staged) write({stage.data(), std::exchange(staged, 0)});
        if (piece.size() > stage.size()) {
            write(piece);
        } else {
            staged += piece.copy(stage.data() + staged, piece.size());
        }
    };
    add(fields);
    add(seal);
    for (const std::string_view piece : pieces) add(piece);
    write({stage.data(), staged});
    size_ = end;
}

FrameReader::FrameReader(Folder& folder, FileId id)
    : path_(folder.path_of(id.name())),
      id_(id),
      file_(folder.open(id.name(), Folder::Mode::read)),
      size_(file_->size()) {
    if (size_ < file_header_bytes) fail(size_, "the header is cut short");
    std::string start(file_header_bytes, 0);
    file_->read(0, start);
    const std::string_view bytes = start;
    ByteReader header(bytes);
    if (header.take(8) != FileId::magic_of(id.kind)) fail(0, "this is not a file of a teseo database");
    const auto version = header.fixed<uint32_t>();
    is_outdated_ = version < format_version;
    if (version > format_version) {
        throw StorageError(path_ + ": the format version at offset 8 is " + std::to_string(version) +
                           ", which is newer than this teseo's " + std::to_string(format_version));
    }
    const auto generation = header.fixed<uint64_t>();
    link_ = header.fixed<uint64_t>();
    if (header.fixed<uint32_t>() != crc32c(bytes.substr(0, file_header_bytes - 4)))
        fail(0, "the header fails its checksum");
    if (generation != id.generation) fail(12, "the header is that of another file");
    offset_ = file_header_bytes;
}

std::string_view FrameReader::load(uint64_t offset, size_t size) {
    if (offset < window_offset_ || offset + size > window_offset_ + window_.size()) {
        window_.resize(std::max<uint64_t>(size, std::min<uint64_t>(transfer_bytes, size_ - offset)));
        window_offset_ = offset;
        file_->read(offset, window_);
    }
    return std::string_view(window_).substr(offset - window_offset_, size);
}

std::optional<FrameReader::Header> FrameReader::header_at(uint64_t offset) {
    if (size_ - offset < frame_header_bytes) return std::nullopt;
    const std::string_view bytes = load(offset, frame_header_bytes);
    ByteReader reader(bytes);
    const Header header{reader.fixed<uint64_t>(), reader.fixed<uint32_t>()};
    if (header.size >> 48U != 0 || reader.fixed<uint32_t>() != header_checksum(bytes.substr(0, 12), id_, offset))
        return std::nullopt;
    return header;
}

std::optional<std::string_view> FrameReader::next() {
    const std::optional<Header> header = header_at(offset_);
    if (!header || header->size > size_ - offset_ - frame_header_bytes) return std::nullopt;
    const std::string_view payload = load(offset_ + frame_header_bytes, header->size);
    if (crc32c(payload) != header->checksum) return std::nullopt;
    offset_ += frame_header_bytes + payload.size();
    last_ = header;
    return payload;
}

void FrameReader::look_again() {
    std::string().swap(window_);
    size_ = file_->size();
    if (size_ < offset_) fail(size_, "the file has shrunk");
}

bool FrameReader::resume(const FrameReader& earlier) {
    offset_ = earlier.offset_;
    last_ = earlier.last_;
    size_ = offset_;  // so that it reads no more than the header of that frame
    std::string().swap(window_);
    if (file_->size() < offset_) return false;
    if (last_) size_ -= last_->size;
    const bool is_there = !last_ || header_at(size_ - frame_header_bytes) == last_;
    look_again();
    return is_there;
}

/// A frame is synced before the next is begun. So if anything was written after this one, it had been whole.
bool FrameReader::rest_is_torn() {
    if (const std::optional<Header> header = header_at(offset_))
        return header->size >= size_ - offset_ - frame_header_bytes;
    for (uint64_t at = offset_ + 1; at < size_; ++at) {
        const std::optional<Header> later = header_at(at);
        if (later && later->size <= size_ - at - frame_header_bytes) return false;
    }
    return true;
}

void FrameReader::fail(uint64_t offset, const std::string& cause) const {
    throw StorageError(path_ + ": damaged at offset " + std::to_string(offset) + ": " + cause);
}

}  // namespace teseo::detail
