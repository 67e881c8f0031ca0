// Which rows of one tree have been written, and when. It lets the difference between two snapshots cost what was
// written between them. Writes enter it only while an older snapshot or a bookmark needs them: see CommitQueue.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "engine/base/geometry.hpp"
#include "engine/base/key.hpp"
#include "engine/base/latch.hpp"
#include "engine/base/scope.hpp"
#include "engine/base/threads.hpp"
#include "engine/mvcc/horizon.hpp"
#include "engine/mvcc/write_list.hpp"

namespace teseo::detail {

/// What some writes have done to one row. One that is present before and after may have the payload that it had.
struct NetChange {
    Key key;
    bool was_present;
    bool is_present;
};

/// Leaves one change for each key of a series, in no order, and none for a row that has only come and gone.
void combine(std::vector<NetChange>& changes);

/// The same for the writes between two times, of which either may be the earlier.
void combine(std::vector<NetChange>& changes, Timestamp from, Timestamp to);

/// Thread-safe. Every call needs an EpochGuard or a worker's latch, unless it says otherwise.
///
/// A time that is given to it must be that of an open snapshot or of a bookmark, and the commits up to there must have
/// been recorded: see Timeline::record_commits().
///
/// Each thread records into an *inbox* of its own, so writers share no latch here. Whoever reads the journal first
/// sorts in what the inboxes hold.
class Journal : Immovable {
    struct Inbox;

public:
    Journal() = default;
    ~Journal();

    /// Keeps the writes after a time, as a snapshot would, but none of their versions. Needs no EpochGuard.
    class Bookmark : Immovable {
    public:
        /// At the time of a snapshot that is open.
        Bookmark(Journal& journal, Timestamp time);
        ~Bookmark();

        Journal& journal() const noexcept { return journal_; }
        Timestamp time() const noexcept { return time_; }

    private:
        Journal& journal_;
        const Timestamp time_;
    };

    /// Enters the writes of commits.
    class Recorder : Immovable {
    public:
        /// Every snapshot from `seen_from` on sees the commit. If that is all of them, it goes only into journals with
        /// a bookmark.
        void record(const WriteList& list, Timestamp seen_from) noexcept;

    private:
        Journal* journal_ = nullptr;
        Inbox* inbox_ = nullptr;  // of that
        std::unique_lock<Latch> lock_;
    };

    /// False only if no journal of the process has a bookmark.
    static bool has_any_bookmark() noexcept { return all_bookmarks.load() != 0; }

    /// Before the first write: the two halves of a key mean the same in either order, and the lower is to come first.
    void ignore_direction() noexcept { ignores_direction_ = true; }
    bool ignores_direction() const noexcept { return ignores_direction_; }

    /// About how many writes lie between two times, of which either may be the earlier. SIZE_MAX if it does not know.
    size_t count(Timestamp from, Timestamp to) const noexcept;

    // These give nothing if they do not know, because of a bulk write, too many changes, or a lack of memory.

    /// The combined changes that lead from one time to the other, of which either may be the earlier.
    std::optional<std::vector<NetChange>> changes(Timestamp from, Timestamp to) const;
    /// The same, dealt by key into parts of about `size` writes, each of which still needs to be combined. Threads
    /// can share that.
    std::optional<std::vector<std::vector<NetChange>>> deal(Timestamp from, Timestamp to, size_t size) const;
    /// The writes after `older` up to `newer`, in their order, each with the time of its commit. Old commits that no
    /// snapshot tells apart may have been combined.
    std::optional<std::vector<std::pair<Timestamp, NetChange>>> writes(Timestamp older, Timestamp newer) const;
    /// The changes of a transaction that is still open, in the order of its writes.
    std::optional<std::vector<NetChange>> changes_of(const WriteList& list) const;
    /// The keys that may differ, some of them several times. It goes by the shortcut if that gives fewer.
    std::optional<std::vector<Key>> keys(Timestamp older, Timestamp newer) const;

    /// Notes that only those keys differ between two times. In a series of reverts, each would otherwise go through the
    /// writes that all earlier ones have made and taken back.
    void set_shortcut(Timestamp older, Timestamp newer, std::vector<Key> keys);

    /// For one thread at a time: drops what nobody needs. Calls `record_commits()`, for those up to the horizon's
    /// ceiling, if it is worth combining the writes that no snapshot tells apart. Where those leave more changes than
    /// `most_listed()`, it stops listing them. Returns the latest time that it keeps.
    template <class RecordCommits, class MostListed>
    Timestamp tend(const Horizon& horizon, RecordCommits record_commits, MostListed most_listed) {
        if (trim(horizon)) {
            record_commits();
            compact(horizon, most_listed());
        }
        return newest();
    }

    size_t bytes() const noexcept;

private:
    /// With neither presence, it stands for writes that are not listed.
    struct Entry {
        Key key;
        uint64_t time_and_presence;

        Entry(Timestamp time, const NetChange& change) noexcept
            : key(change.key),
              time_and_presence(static_cast<uint64_t>(time) << 2U | (change.was_present ? 2U : 0U) |
                                (change.is_present ? 1U : 0U)) {}

        Timestamp time() const noexcept { return Timestamp{time_and_presence >> 2U}; }
        bool is_unlisted() const noexcept { return time_and_presence % 4 == 0; }
        NetChange change() const noexcept {
            return {key, (time_and_presence & 2U) != 0, (time_and_presence & 1U) != 0};
        }
    };

    struct Shortcut {
        Timestamp older;
        Timestamp newer;
        std::vector<Key> keys;
    };

    struct alignas(geometry::cache_line) Inbox {
        ThreadIndex thread;
        Inbox* next;
        alignas(geometry::cache_line) Latch latch{};  // taken after the journal's
        std::atomic<bool> has_entries{false};
        std::vector<Entry> entries{};
    };

    NetChange change_of(const Write& write) const noexcept;
    /// Whether any question about the commit at `time` also covers writes that are not listed.
    bool follows_unlisted(Timestamp time, Timestamp seen_from) const noexcept;
    Inbox& own_inbox();
    /// Takes the latch, and empties the inboxes.
    std::unique_lock<Latch> lock_whole() const noexcept;

    // These need the latch.

    /// Drops the entries up to `needless`.
    void take_in(Timestamp needless) const noexcept;
    void merge_arrivals() const;
    void note_lost(Timestamp first, Timestamp last) const noexcept;
    void note_unlisted(Timestamp time) const noexcept;
    void note_border(Timestamp time) noexcept;
    bool is_listed(Timestamp from, Timestamp to) const noexcept;
    size_t count_locked(Timestamp from, Timestamp to) const noexcept;
    template <class Visit>
    bool for_each(Timestamp from, Timestamp to, Visit visit) const;
    Timestamp oldest_needed(const Horizon& horizon) const noexcept;

    /// Returns whether compact() is due.
    bool trim(const Horizon& horizon) noexcept;
    void compact(const Horizon& horizon, size_t most_listed);
    Timestamp newest() const noexcept;

    static inline constinit std::atomic<size_t> all_bookmarks{0};

    bool ignores_direction_ = false;
    std::atomic<bool> is_bookmarked_{false};
    mutable std::atomic<Timestamp> last_unlisted_{Timestamp::origin};
    std::atomic<Timestamp> last_border_{Timestamp::origin};  // no bookmark or shortcut has ever had a later time
    std::atomic<Inbox*> inboxes_{nullptr};
    mutable Latch latch_;
    mutable std::vector<Entry> arrivals_;  // only for its memory
    std::vector<Entry> compacted_;         // ascending by time; only tend() changes it
    mutable std::deque<Entry> recent_;     // ascending too, and later than those
    mutable Timestamp first_lost_ = Timestamp::never;
    mutable Timestamp last_lost_ = Timestamp::origin;
    std::vector<Timestamp> bookmarks_;
    std::optional<Shortcut> shortcut_;
};

}  // namespace teseo::detail
