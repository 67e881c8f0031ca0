#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "engine/base/meter.hpp"
#include "engine/memstore/catalog/catalog.hpp"
#include "engine/mvcc/timeline.hpp"
#include "engine/persist/commit_buffer.hpp"
#include "engine/persist/group_commit.hpp"
#include "engine/persist/log_file.hpp"
#include "engine/persist/records.hpp"
#include "engine/runtime/timers.hpp"
#include "teseo/options.hpp"

namespace teseo::detail {

/// Keeps a database on disk: logs its commits, and writes a checkpoint when the log has outgrown the last, or a fair
/// part of the files is of what has been dropped. Thread-safe.
class Persistence {
public:
    /// The database in memory.
    struct Source {
        Timeline& timeline;
        const Catalog& catalog;
        Tags& tags;
        const std::atomic<uint64_t>& last_id;
        std::function<void()> snapshot_closed;
    };

    Persistence(std::unique_ptr<Folder> folder, const Recovered& recovered, Sync sync, Source source);

    /// Logs the records, and calls `publish(commit)`, which takes its latches and calls `commit(take_time)`. Under
    /// Sync::every_commit the records are on disk by then, so neither `publish` nor `take_time` may fail; and
    /// `admission`, unless it is null, has been asked before.
    template <class Publish>
    void commit(Records& records, Admission* admission, Publish publish) {
        const uint64_t promised = promise_ids(records);
        if (buffer_) {
            buffer_->keep_pace(records.bytes.size());
            publish([&](auto take_time) { return buffer_->add(records.bytes, take_time); });
        } else {
            const GroupCommit::InFlight in_flight = group_.write(records.bytes, admission);
            publish([](auto take_time) { return take_time(); });
        }
        if (promised != 0) logged_id_.store(promised);
        if (records.dropped_bytes != 0) note_drop(records.dropped_bytes);
    }

    bool logs_first() const noexcept { return !buffer_; }

    /// Makes `tags` those of the database, once the records are on disk right after the commits that `at_cut()` finds.
    /// Returns false, with nothing done, if that does.
    bool log_tags(const Records& records, const Tags::Shared& tags, const std::function<bool()>& at_cut);
    /// Any `tags` become those of the database with it. They may have one that no record could describe.
    void checkpoint(Meter& meter, const Tags::Shared& tags = nullptr);
    uint64_t failed_checkpoints() const noexcept { return failed_checkpoints_.load(); }

    /// Puts all commits on disk, and lets go of the folder. Later commits throw. Returns why the last commits are
    /// lost, if they are.
    [[nodiscard]] std::exception_ptr close() noexcept;

private:
    uint64_t promise_ids(Records& records) const;
    void note_growth(uint64_t bytes) noexcept;
    void note_drop(uint64_t bytes) noexcept;
    /// Whether the files hold at least that much that has been dropped, and that is a fair part of them.
    bool is_littered(uint64_t least) const noexcept;
    void checkpoint_if_due() noexcept;
    void try_checkpoint() noexcept;
    void between_commits(const std::function<void()>& at_cut, const std::function<void()>& afterwards);

    std::unique_ptr<Folder> folder_;
    const Source source_;
    LogFile log_;
    GroupCommit group_{log_};
    std::optional<CommitBuffer> buffer_;
    std::atomic<uint64_t> logged_id_;  // the log says that no greater id has been given
    alignas(geometry::cache_line) std::atomic<uint64_t> log_bytes_;
    std::atomic<uint64_t> due_at_;  // the `log_bytes_` for the next checkpoint
    std::atomic<uint64_t> checkpoint_bytes_;
    std::atomic<uint64_t> dropped_bytes_;
    std::atomic<bool> has_written_{false};
    std::atomic<uint64_t> failed_checkpoints_{0};
    std::timed_mutex checkpointing_;
    uint64_t unlogged_tag_in_;  // under that
    Timers checkpointer_;
};

}  // namespace teseo::detail
