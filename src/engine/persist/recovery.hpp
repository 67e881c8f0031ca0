#pragma once

#include <cstdint>
#include <memory>

#include "engine/persist/folder.hpp"
#include "engine/persist/frames.hpp"
#include "engine/persist/records.hpp"

namespace teseo::detail {

/// Rebuilds a database. Both calls throw an Exception if the records do not fit together.
class RecordSink {
public:
    virtual void apply(const Record& record) = 0;
    /// At the end of each file.
    virtual void finish() = 0;
    /// After each frame, with the share of all the files' bytes that has been read.
    virtual void reach(double /*share*/) {}
    /// Whether what it has thrown came from the user, and says nothing of the files.
    virtual bool was_interrupted() const noexcept { return false; }

protected:
    ~RecordSink() = default;
};

/// Where a database's files end.
struct Recovered {
    uint64_t generation = 0;  ///< of the newest log
    uint64_t size = 0;        ///< of that, without a torn tail
    uint64_t torn_bytes = 0;
    uint64_t checkpoint_bytes = 0;
    uint64_t dropped_bytes = 0;  ///< roughly, of the graphs and tables that the logs drop
    uint64_t log_bytes = 0;      ///< of all logs since the checkpoint
    /// The generation of the last checkpoint that has brought a tag which no log tells of, or 0.
    uint64_t unlogged_tag_in = 0;
    bool is_outdated = false;  ///< the newest log's format
};

/// Gives the sink the newest checkpoint and the logs after it. It changes no file; only with `create`, it makes the
/// first log in an empty folder. Throws a StorageError.
Recovered recover(Folder& folder, bool create, RecordSink& sink);

/// Reads the files of a database that another process may be writing to, and goes on as they grow. It takes no lock,
/// and changes nothing. Every call throws a StorageError.
///
/// A file that is open stays whole when the writer removes it. So the files are all opened before any is read.
class LogTail {
public:
    explicit LogTail(Folder& folder) noexcept : folder_(folder) {}

    /// As recover(), from the start.
    Recovered read_all(RecordSink& sink);
    /// Gives the sink what has come since. Returns false, having given it nothing, if the logs no longer follow on
    /// from what has been read, or lack a tag. After that, and after an exception, only read_all() may be called.
    bool read_on(RecordSink& sink);

private:
    /// Whether a checkpoint since those that are known has brought a tag that no log has.
    bool has_unlogged_tag(uint64_t checkpoint);

    Folder& folder_;
    uint64_t known_checkpoint_ = 0;
    std::unique_ptr<FrameReader> log_;  // the newest that has been read
};

/// Whether it holds nothing, or only what a crash leaves of a database that was being made.
bool is_vacant(Folder& folder);

}  // namespace teseo::detail
