#pragma once

#include <filesystem>

namespace teseo {

enum class Sync {
    every_commit,  ///< a commit returns, and is seen, only once it is on disk
    periodic,      ///< commits go to disk every 100 ms; a crash loses the newest, whole
};

struct Options {
    std::filesystem::path path{};  ///< a directory; empty for a database in memory only
    Sync sync = Sync::every_commit;
    bool create = true;  ///< make a new database if the directory is missing or empty
    /// The most threads that a bulk write, and opening, use. With 0, as many as the process can run at once: its cores,
    /// or fewer under the quota of a control group.
    unsigned threads = 0;
};

}  // namespace teseo
