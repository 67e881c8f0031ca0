#include "engine/persist/recovery.hpp"

#include <algorithm>
#include <chrono>
#include <set>
#include <thread>
#include <utility>

#include "engine/persist/log_file.hpp"
#include "teseo/detail/base/control.hpp"

namespace teseo::detail {
namespace {

using Kind = FileId::Kind;
using Logs = std::vector<std::unique_ptr<FrameReader>>;

[[noreturn]] void fail_at_frame(const FrameReader& file) {
    file.fail(file.offset(), "a frame is cut short or fails its checksum");
}

/// How a file may end.
enum class End {
    whole,
    torn,     ///< in the middle of a frame
    growing,  ///< the same, and a writer may be cutting that frame off and writing others
};

std::optional<std::string_view> next_frame(FrameReader& file, End end) {
    for (int looks = 1;; ++looks) {
        try {
            const std::optional<std::string_view> frame = file.next();
            if (!frame && !file.at_end() && (end == End::whole || !file.rest_is_torn())) fail_at_frame(file);
            return frame;
        } catch (const StorageError&) {
            if (end != End::growing || looks == 4) throw;
            file.look_again();
        }
    }
}

/// How far the reading of several files has come.
struct Extent {
    uint64_t passed;  ///< in the earlier files
    uint64_t all;
};

uint64_t bytes_of(const Logs& logs) noexcept {
    uint64_t bytes = 0;
    for (const auto& log : logs) bytes += log->size();
    return bytes;
}

/// Returns whether the last frame was an empty one, which marks a clean end.
bool replay(FrameReader& file, End end, Extent extent, RecordSink& sink) {
    uint64_t offset = file.offset();
    const auto blaming_the_frame = [&](const auto& action) {
        try {
            action();
        } catch (const kernels::Stopped&) {
            throw;
        } catch (const Exception& error) {
            if (sink.was_interrupted()) throw;
            file.fail(offset, error.what());
        }
    };
    bool sealed = false;
    Record record;
    for (uint64_t next = offset; const std::optional<std::string_view> frame = next_frame(file, end);
         next = file.offset()) {
        sealed = frame->empty();
        if (!sealed) offset = next;
        blaming_the_frame([&] {
            for (ByteReader reader(*frame); !reader.empty(); sink.apply(record)) read_record(reader, record);
        });
        sink.reach(static_cast<double>(extent.passed + file.offset()) / static_cast<double>(extent.all));
    }
    blaming_the_frame([&] { sink.finish(); });
    return sealed;
}

/// `end` is that of the last.
void replay_logs(const Logs& logs, End end, RecordSink& sink, Recovered& found) {
    const uint64_t all = found.checkpoint_bytes + bytes_of(logs);
    for (size_t i = 0; i < logs.size(); ++i) {
        FrameReader& log = *logs[i];
        const bool is_last = i + 1 == logs.size();
        replay(log, is_last ? end : End::torn, {found.checkpoint_bytes + found.log_bytes, all}, sink);
        if (!is_last && logs[i + 1]->link() != log.offset()) fail_at_frame(log);
        found.log_bytes += found.size = log.offset();
        found.generation = log.generation();
        found.is_outdated = log.is_outdated();
        found.torn_bytes = log.size() - log.offset();
    }
}

/// The files in a folder.
struct Generations {
    explicit Generations(Folder& folder) {
        for (const std::string& name : folder.list()) {
            const std::optional<FileId> id = FileId::of(name);
            if (id && id->kind == Kind::log) logs.insert(id->generation);
            if (id && id->kind == Kind::checkpoint) checkpoint = std::max(checkpoint.value_or(0), id->generation);
        }
    }

    bool empty() const noexcept { return logs.empty() && !checkpoint; }
    bool operator==(const Generations&) const = default;

    std::set<uint64_t> logs;
    std::optional<uint64_t> checkpoint;  ///< the newest
};

[[noreturn]] void refuse_missing(const Folder& folder, FileId id) {
    throw StorageError(folder.path_of(id.name()) + ": the file is missing");
}

[[noreturn]] void refuse_empty(Folder& folder) {
    throw StorageError(folder.path_of("") + (is_vacant(folder)
                                                 ? ": there is no database in it"
                                                 : ": the directory holds something other than a teseo database"));
}

/// The newest checkpoint, if there is one, and the logs from there on.
struct Files {
    Files(Folder& folder, const Generations& listed) {
        if (listed.empty()) refuse_empty(folder);
        if (!listed.checkpoint && *listed.logs.begin() != 0)
            refuse_missing(folder, {Kind::checkpoint, *listed.logs.begin()});
        if (listed.checkpoint)
            checkpoint = std::make_unique<FrameReader>(folder, FileId{Kind::checkpoint, *listed.checkpoint});
        for (FileId log{Kind::log, listed.checkpoint.value_or(0)};; ++log.generation) {
            if (!listed.logs.contains(log.generation)) refuse_missing(folder, log);
            logs.push_back(std::make_unique<FrameReader>(folder, log));
            if (log.generation == *listed.logs.rbegin()) return;
        }
    }

    Recovered read(End end, RecordSink& sink) {
        Recovered found;
        if (checkpoint) {
            if (!replay(*checkpoint, End::whole, {0, checkpoint->size() + bytes_of(logs)}, sink))
                fail_at_frame(*checkpoint);
            found.unlogged_tag_in = checkpoint->link();
            found.checkpoint_bytes = std::exchange(checkpoint, nullptr)->offset();
        }
        replay_logs(logs, end, sink, found);
        return found;
    }

    std::unique_ptr<FrameReader> checkpoint;
    Logs logs;
};

/// A checkpoint may remove the files between the listing and their opening.
Files open_beside_writer(Folder& folder) {
    for (Generations listed(folder);;) {
        try {
            return {folder, listed};
        } catch (const StorageError&) {
            if (const Generations before = std::exchange(listed, Generations(folder)); before == listed) throw;
        }
    }
}

}  // namespace

bool is_vacant(Folder& folder) { return std::ranges::all_of(folder.list(), FileId::is_negligible); }

Recovered recover(Folder& folder, bool create, RecordSink& sink) {
    const Generations listed(folder);
    if (create && listed.empty() && is_vacant(folder)) return {.size = start_log(folder, 0).size()};
    Files files(folder, listed);
    const Recovered found = files.read(End::torn, sink);
    // A process that was killed may have left these in the cache alone, and now they are seen.
    files.logs.back()->file().sync();
    folder.sync();
    return found;
}

Recovered LogTail::read_all(RecordSink& sink) {
    Files files = open_beside_writer(folder_);
    known_checkpoint_ = files.checkpoint ? files.checkpoint->generation() : 0;
    Recovered found = files.read(End::growing, sink);
    log_ = std::move(files.logs.back());
    if (found.torn_bytes != 0) {
        // A frame that is being written just now is no sign of a crash.
        std::this_thread::sleep_for(std::chrono::milliseconds(50));
        if (log_->file().size() != log_->size()) found.torn_bytes = 0;
    }
    log_->look_again();  // for its memory
    return found;
}

bool LogTail::has_unlogged_tag(uint64_t checkpoint) try {
    if (checkpoint <= known_checkpoint_) return false;
    return FrameReader(folder_, {Kind::checkpoint, checkpoint}).link() > std::exchange(known_checkpoint_, checkpoint);
} catch (const StorageError&) {
    return true;  // another has taken its place
}

bool LogTail::read_on(RecordSink& sink) {
    // The listing comes first: a log has its last frame before the next one has its name.
    const Generations listed(folder_);
    const uint64_t generation = log_->generation();
    if (listed.logs.empty() || *listed.logs.rbegin() < generation) return false;
    if (has_unlogged_tag(listed.checkpoint.value_or(0))) return false;
    const auto open = [&](uint64_t log) -> std::unique_ptr<FrameReader> {
        try {
            return std::make_unique<FrameReader>(folder_, FileId{Kind::log, log});
        } catch (const StorageError&) {
            return nullptr;
        }
    };
    Logs logs;
    // By its name if it still has one, in case another file has taken its place.
    logs.push_back(listed.logs.contains(generation) ? open(generation) : nullptr);
    const FrameReader& earlier = *log_;
    if (!logs.front()) logs.front() = std::move(log_);
    if (!logs.front()->resume(earlier)) return false;
    for (uint64_t later = generation; later++ != *listed.logs.rbegin();) {
        if (!logs.emplace_back(open(later))) return false;
    }

    Recovered found;
    replay_logs(logs, End::growing, sink, found);
    log_ = std::move(logs.back());
    log_->look_again();  // for its memory
    return true;
}

}  // namespace teseo::detail
