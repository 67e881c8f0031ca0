#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <memory>
#include <shared_mutex>

#include "engine/base/fork.hpp"
#include "engine/base/guest.hpp"
#include "engine/base/heap.hpp"
#include "engine/base/scope.hpp"
#include "engine/memstore/catalog/catalog.hpp"
#include "engine/mvcc/curtain.hpp"
#include "engine/mvcc/tags.hpp"
#include "engine/mvcc/timeline.hpp"
#include "engine/persist/persistence.hpp"
#include "engine/retry/turns.hpp"
#include "engine/runtime/maintenance.hpp"
#include "teseo/statistics.hpp"

namespace teseo::detail {

/// What keeps a read-only database up with its files.
class Follower : Immovable {
public:
    virtual ~Follower() = default;

    /// As Teseo::refresh().
    virtual bool refresh() = 0;
    virtual uint64_t torn_bytes() const noexcept = 0;
};

/// All that a Teseo is. It lives until that and the last handle of its transactions are gone.
///
/// A count of those transactions would be a cache line that all threads write. So each pins the worker of the thread
/// that began it, and only disown() turns the workers that are still pinned into owners.
class Engine final : ForkParticipant {
public:
    explicit Engine(const Options& options);
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;

    /// Starts logging, once the engine holds what the folder does.
    void keep_in(std::unique_ptr<Folder> folder, const Recovered& recovered, Sync sync);
    /// The same for one that is read-only.
    void follow(std::unique_ptr<Follower> follower) noexcept;

    /// As Teseo::close().
    void close();
    /// The Teseo's end. The engine may be gone afterwards.
    void disown() noexcept;

    /// By either.
    bool is_closed() const noexcept { return closed_.load(); }
    /// Throws a LogicalError once close() has begun. While the Teseo goes, a value's destructor may still use it.
    void require_not_closed() const {
        if (refuses_calls_.load()) [[unlikely]]
            refuse_closed();
    }
    /// As Teseo::wait_for_commit().
    bool wait_for_commit(Timestamp seen, std::chrono::milliseconds timeout);

    static void pin(Worker& worker) noexcept { ++worker.pins; }
    /// The engine may be gone afterwards.
    void unpin(Worker& worker) noexcept {
        if (--worker.pins == 0) release();
    }

    Timeline& timeline() noexcept { return timeline_; }
    Catalog& catalog() noexcept { return catalog_; }
    Maintenance& maintenance() noexcept { return maintenance_; }

    Tags& tags() noexcept { return tags_; }
    /// Only a read-only database draws it.
    Curtain& curtain() noexcept { return curtain_; }

    Turns& turns() noexcept { return turns_; }
    /// For bulk writes.
    size_t threads() const { return threads_ != 0 ? threads_ : usable_cores(); }

    /// Whether this is the child of a fork. Then the engine can only be read, and is never freed: its files and threads
    /// are the parent's, and its memory is shared with the parent for as long as it is left alone.
    bool is_inherited() const noexcept { return inherited_; }
    /// Throws a LogicalError if it is.
    void require_own() const {
        if (inherited_) [[unlikely]]
            refuse_inherited();
    }

    bool is_read_only() const noexcept { return read_only_; }
    /// Throws a LogicalError if it is.
    void require_not_read_only() const {
        if (read_only_) [[unlikely]]
            refuse_read_only();
    }
    bool refresh();
    /// In a read-only database: held while it takes in commits, and while a table wakes.
    RestartableMutex& intake_mutex() noexcept { return intake_mutex_; }

    /// Null in memory, and while the database is being opened.
    Persistence* persistence() const noexcept { return persistence_.get(); }

    /// The first of so many in a row.
    uint64_t new_ids(uint64_t count) noexcept { return last_id_.fetch_add(count) + 1; }
    uint64_t last_id() const noexcept { return last_id_.load(); }
    /// While the database is being read from its files.
    void skip_ids_to(uint64_t id) noexcept { last_id_.store(std::max(last_id_.load(), id)); }

    /// As Teseo::tag(). `version` is null for the newest.
    void tag(std::string_view name, const Snapshot* version);
    void untag(std::string_view name);

    void checkpoint();
    /// `open_folder()` gives where it goes.
    void backup(const std::function<std::unique_ptr<Folder>()>& open_folder);

    void check();
    void dump(std::ostream& out) const;
    Statistics statistics() const;

    /// Dumps the open database that was made last.
    static void dump_newest(std::ostream& out);

    /// If it is set, every engine calls it once it is_closed().
    static inline std::atomic<void (*)() noexcept> after_closing{nullptr};

private:
    ~Engine();
    void release() noexcept;
    /// Of the files and the background work.
    void let_go();
    [[noreturn]] static void refuse_inherited();
    [[noreturn]] static void refuse_read_only();
    [[noreturn]] static void refuse_closed();
    /// For a call that uses files, and that close() waits for.
    std::shared_lock<std::shared_mutex> hold_open();
    /// Calls `change(a copy of the tags)`, one thread at a time.
    void change_tags(const std::function<void(const std::shared_ptr<TagList>&)>& change);

    void stop_writers() noexcept override { timeline_.stop_writers(); }
    void stop_readers() noexcept override { timeline_.stop_readers(); }
    void resume() noexcept override { timeline_.resume(); }
    void become_inherited() noexcept override {
        inherited_ = true;
        maintenance_.abandon();
    }

    const size_t threads_;
    const bool read_only_;
    bool inherited_ = false;
    std::atomic<bool> refuses_calls_{false};
    std::atomic<bool> closed_{false};
    Arenas arenas_;
    Timeline timeline_{arenas_};
    Catalog catalog_;
    Tags tags_;
    RestartableMutex tagging_;
    Curtain curtain_;
    Maintenance maintenance_{timeline_, arenas_, catalog_};
    std::unique_ptr<Persistence> persistence_;
    std::unique_ptr<Follower> follower_;
    RestartableMutex intake_mutex_;
    std::shared_mutex closing_;
    uint64_t commits_to_open_ = 0;
    uint64_t torn_bytes_ = 0;
    Turns turns_;
    alignas(geometry::cache_line) std::atomic<uint64_t> last_id_{0};
    std::atomic<uint64_t> owners_{1};
    // In the list of the databases that have a Teseo.
    Engine* older_ = nullptr;
    Engine* newer_ = nullptr;
};

/// Throws a LogicalError if it is missing.
TagList::const_iterator require_tag(const TagList& tags, std::string_view name);

}  // namespace teseo::detail
