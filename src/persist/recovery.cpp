#include "persist/recovery.hpp"

#include <algorithm>
#include <set>

#include "persist/frames.hpp"
#include "persist/log_file.hpp"

namespace teseo::detail {
namespace {

using Kind = FileId::Kind;

/// Returns whether the last frame was an empty one, which marks a clean end.
bool replay(FrameReader& file, RecordSink& sink) {
    uint64_t offset = file.offset();
    const auto blaming_the_frame = [&](const auto& action) {
        try {
            action();
        } catch (const Exception& error) {
            file.fail(offset, error.what());
        }
    };
    bool sealed = false;
    Record record;
    for (uint64_t next = offset; const std::optional<std::string_view> frame = file.next(); next = file.offset()) {
        sealed = frame->empty();
        if (!sealed) offset = next;
        blaming_the_frame([&] {
            for (ByteReader reader(*frame); !reader.empty(); sink.apply(record)) read_record(reader, record);
        });
    }
    blaming_the_frame([&] { sink.finish(); });
    return sealed;
}

[[noreturn]] void fail_at_frame(const FrameReader& file) {
    file.fail(file.offset(), "a frame is cut short or fails its checksum");
}

}  // namespace

bool is_vacant(Folder& folder) {
    return std::ranges::all_of(folder.list(), [](const std::string& name) {
        return name == FileId::temporary_name(Kind::log) || name == "lost+found";
    });
}

Recovered recover(Folder& folder, bool create, RecordSink& sink) {
    std::set<uint64_t> logs;
    std::optional<uint64_t> checkpoint;
    for (const std::string& name : folder.list()) {
        const std::optional<FileId> id = FileId::of(name);
        if (id && id->kind == Kind::log) logs.insert(id->generation);
        if (id && id->kind == Kind::checkpoint) checkpoint = std::max(checkpoint.value_or(0), id->generation);
    }
    if (logs.empty() && !checkpoint) {
        if (!is_vacant(folder))
            throw StorageError(folder.path_of("") + ": the directory holds something other than a teseo database");
        if (!create) throw StorageError(folder.path_of("") + ": there is no database in it");
        return {.size = start_log(folder, 0).size()};
    }

    const auto refuse_missing = [&](FileId id) {
        throw StorageError(folder.path_of(id.name()) + ": the file is missing");
    };
    if (!checkpoint && *logs.begin() != 0) refuse_missing({Kind::checkpoint, *logs.begin()});
    Recovered found{.generation = checkpoint.value_or(0)};
    if (checkpoint) {
        FrameReader file(folder, {Kind::checkpoint, *checkpoint});
        if (!replay(file, sink) || !file.at_end()) fail_at_frame(file);
        found.checkpoint_bytes = file.offset();
    }
    for (;; ++found.generation) {
        if (!logs.contains(found.generation)) refuse_missing({Kind::log, found.generation});
        FrameReader file(folder, {Kind::log, found.generation});
        replay(file, sink);
        found.log_bytes += found.size = file.offset();
        if (found.generation == *logs.rbegin()) {
            if (!file.at_end() && !file.rest_is_torn()) fail_at_frame(file);
            found.torn_bytes = file.file().size() - file.offset();
            // A process that was killed may have left these in the cache alone, and now they are seen.
            file.file().sync();
            folder.sync();
            return found;
        }
        const FileId next{Kind::log, found.generation + 1};
        if (logs.contains(next.generation) && FrameReader(folder, next).previous_size() != file.offset())
            fail_at_frame(file);
    }
}

}  // namespace teseo::detail
