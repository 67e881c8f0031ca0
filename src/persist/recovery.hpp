#pragma once

#include <cstdint>

#include "persist/folder.hpp"
#include "persist/records.hpp"

namespace teseo::detail {

/// Rebuilds a database. Both calls throw an Exception if the records do not fit together.
class RecordSink {
public:
    virtual void apply(const Record& record) = 0;
    /// At the end of each file.
    virtual void finish() = 0;

protected:
    ~RecordSink() = default;
};

/// Where a database's files end.
struct Recovered {
    uint64_t generation = 0;  ///< of the newest log
    uint64_t size = 0;        ///< of that, without a torn tail
    uint64_t torn_bytes = 0;
    uint64_t checkpoint_bytes = 0;
    uint64_t log_bytes = 0;  ///< of all logs since the checkpoint
};

/// Gives the sink the newest checkpoint and the logs after it. It changes no file; only with `create`, it makes the
/// first log in an empty folder. Throws a StorageError.
Recovered recover(Folder& folder, bool create, RecordSink& sink);

/// Whether it holds nothing, or only what a crash leaves of a database that was being made.
bool is_vacant(Folder& folder);

}  // namespace teseo::detail
