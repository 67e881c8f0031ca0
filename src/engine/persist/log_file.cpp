#include "engine/persist/log_file.hpp"

#include <string>
#include <utility>

namespace teseo::detail {
namespace {

FrameWriter write_log_header(Folder& folder, uint64_t generation, uint64_t previous_size) {
    FrameWriter writer = FrameWriter::create(folder, {FileId::Kind::log, generation}, previous_size);
    writer.file().sync();
    return writer;
}

void name_log(Folder& folder, uint64_t generation) {
    folder.rename(FileId::temporary_name(FileId::Kind::log), FileId{FileId::Kind::log, generation}.name());
    folder.sync();
}

}  // namespace

FrameWriter start_log(Folder& folder, uint64_t generation) {
    FrameWriter writer = write_log_header(folder, generation, 0);
    name_log(folder, generation);
    return writer;
}

/// Opening cuts off a torn tail, or what a failed write has left.
FrameWriter& LogFile::writer() {
    if (writer_) return *writer_;
    const FileId id{FileId::Kind::log, generation_};
    std::unique_ptr<File> file = folder_.open(id.name(), Folder::Mode::write);
    if (file->size() != size_) {
        file->truncate(size_);
        file->sync();
    }
    return writer_.emplace(std::move(file), id, size_);
}

void LogFile::append(std::span<const std::string_view> pieces) {
    require_open();
    if (is_outdated_) rotate();
    bool begun = false;
    try {
        FrameWriter& frames = writer();
        begun = true;
        frames.append(pieces);
        frames.file().sync();
    } catch (const SyncError&) {
        shut(std::current_exception());
        try {
            if (begun) writer_->file().truncate(size_);  // the commits have failed, and had better not come back
        } catch (const std::exception&) {                // NOLINT(bugprone-empty-catch): the first error says it all
        }
        throw;
    } catch (...) {
        try {
            if (begun) {
                writer_->file().truncate(size_);
                writer_->file().sync();
            }
        } catch (...) {
            shut(std::current_exception());
        }
        throw;
    }
    needs_seal_ = !pieces.empty();
    grown_(writer_->size() - std::exchange(size_, writer_->size()));
}

uint64_t LogFile::rotate() {
    require_open();
    writer();
    const uint64_t size = write_log_header(folder_, generation_ + 1, size_).size();
    try {
        name_log(folder_, generation_ + 1);
    } catch (...) {
        shut(std::current_exception());  // the new log may be there, and then the old one must not grow
        throw;
    }
    writer_.reset();
    size_ = size;
    needs_seal_ = is_outdated_ = false;
    return ++generation_;
}

void LogFile::close() noexcept {
    try {
        if (needs_seal_) append({});
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): all commits are on disk without it
    }
    shut(nullptr);
    writer_.reset();
}

void LogFile::shut(std::exception_ptr cause) noexcept {
    const std::scoped_lock lock(cause_mutex_);
    if (!shut_.exchange(true)) cause_ = std::move(cause);
}

void LogFile::refuse() const {
    const std::scoped_lock lock(cause_mutex_);
    if (!cause_) throw StorageError("the database has been closed");
    try {
        std::rethrow_exception(cause_);
    } catch (const std::exception& error) {
        throw StorageError(std::string("the database takes no more writes until it is opened again: ") + error.what());
    }
}

}  // namespace teseo::detail
