#include "engine/mvcc/journal.hpp"

#include <algorithm>
#include <bit>
#include <mutex>
#include <new>
#include <ranges>

#include "engine/base/fork.hpp"
#include "engine/base/key.hpp"
#include "engine/base/merge_runs.hpp"
#include "engine/base/prefetch.hpp"
#include "engine/base/search.hpp"

namespace teseo::detail {
namespace {

/// Fewer entries are not worth compacting, and so many are copied under one hold of the latch.
constexpr size_t least_compacted = geometry::tiny ? 8 : 4096;

/// The entries after the earlier time, up to the later.
template <class Entries>
auto between(Entries& entries, Timestamp one, Timestamp other) noexcept {
    const auto after = [&](Timestamp time) {
        // Mostly the time is recent, so the search starts from the end.
        const auto is_later = [&](const auto& entry) { return entry.time() > time; };
        return entries.end() - static_cast<std::ptrdiff_t>(count_while(entries | std::views::reverse, is_later));
    };
    return std::ranges::subrange(after(std::min(one, other)), after(std::max(one, other)));
}

/// Keeps the memory, unless that is much.
template <class Entry>
void empty_out(std::vector<Entry>& entries) noexcept {
    entries.clear();
    if (entries.capacity() > least_compacted / 4) entries = std::vector<Entry>();
}

}  // namespace

void combine(std::vector<NetChange>& changes) {
    if (changes.size() < 2) return;
    std::vector<NetChange*> firsts(std::bit_ceil(changes.size() * 3 / 2));
    const auto home_of = [&](Key key) { return mix(mix(key.first) + key.second) & (firsts.size() - 1); };
    const size_t ahead = changes.size() > least_compacted ? 16 : changes.size();  // a small table is in the cache
    NetChange* end = changes.data();
    for (size_t next = 0; next < changes.size(); ++next) {
        if (next + ahead < changes.size())
            prefetch(static_cast<const void*>(&firsts[home_of(changes[next + ahead].key)]));
        const NetChange change = changes[next];
        size_t at = home_of(change.key);
        while (firsts[at] != nullptr && firsts[at]->key != change.key) at = (at + 1) & (firsts.size() - 1);
        if (firsts[at] == nullptr) *(firsts[at] = end++) = change;
        firsts[at]->is_present = change.is_present;
    }
    changes.resize(static_cast<size_t>(end - changes.data()));
    std::erase_if(changes, [](const NetChange& change) { return !change.was_present && !change.is_present; });
}

void combine(std::vector<NetChange>& changes, Timestamp from, Timestamp to) {
    combine(changes);
    if (to >= from) return;
    for (NetChange& change : changes) std::swap(change.was_present, change.is_present);
}

Journal::Bookmark::Bookmark(Journal& journal, Timestamp time) : journal_(journal), time_(time) {
    const GuardedLock lock(journal_.latch_);
    journal_.bookmarks_.push_back(time);
    journal_.note_border(time);
    journal_.is_bookmarked_.store(true);
    ++all_bookmarks;
}

Journal::Bookmark::~Bookmark() {
    const GuardedLock lock(journal_.latch_);
    journal_.bookmarks_.erase(std::ranges::find(journal_.bookmarks_, time_));
    journal_.is_bookmarked_.store(!journal_.bookmarks_.empty());
    --all_bookmarks;
}

Journal::~Journal() {
    for (Inbox* inbox = inboxes_.load(); inbox != nullptr;) delete std::exchange(inbox, inbox->next);
}

void Journal::Recorder::record(const WriteList& list, Timestamp seen_from) noexcept {
    const Timestamp time = list.commit_time().get();
    list.for_each_stretch([&](std::span<const Write> writes) {
        Journal& journal = writes.front().store().journal();
        if (seen_from == Timestamp::origin && !journal.is_bookmarked_.load()) return;
        if (journal.follows_unlisted(time, seen_from)) return;
        try {
            if (&journal != journal_) {
                lock_ = {};
                inbox_ = &journal.own_inbox();
                lock_ = std::unique_lock(inbox_->latch);
                journal_ = &journal;
                inbox_->has_entries.store(true, std::memory_order_release);  // see take_in()
            }
            for (const Write& write : writes) {
                if (write.has(Write::forward)) inbox_->entries.emplace_back(time, journal.change_of(write));
            }
        } catch (const std::bad_alloc&) {
            lock_ = {};
            journal_ = nullptr;
            const std::scoped_lock lock(journal.latch_);
            journal.note_lost(time, time);
        }
    });
}

/// The horizon that has given `seen_from` is older than this look, so it has the snapshot of a border that is yet to
/// come.
bool Journal::follows_unlisted(Timestamp time, Timestamp seen_from) const noexcept {
    const Timestamp unlisted = last_unlisted_.load();
    return seen_from <= unlisted && last_border_.load() < unlisted && unlisted <= time;
}

Journal::Inbox& Journal::own_inbox() {
    Inbox* const first = inboxes_.load();
    for (Inbox* inbox = first; inbox != nullptr; inbox = inbox->next) {
        if (inbox->thread == cached_thread_index) return *inbox;
    }
    auto* inbox = new Inbox{cached_thread_index, first};
    while (!inboxes_.compare_exchange_weak(inbox->next, inbox)) {
    }
    return *inbox;
}

NetChange Journal::change_of(const Write& write) const noexcept {
    const Key key = write.key();
    return {ignores_direction_ && key.second < key.first ? Key{key.second, key.first} : key, write.was_present(),
            write.is_present()};
}

std::unique_lock<Latch> Journal::lock_whole() const noexcept {
    std::unique_lock lock(latch_);
    take_in(Timestamp::origin);
    return lock;
}

/// The commits that the caller asks about have been recorded before, so it sees the flags of their inboxes.
void Journal::take_in(Timestamp needless) const noexcept {
    Timestamp newest = Timestamp::origin;
    bool is_whole = true;
    for (Inbox* inbox = inboxes_.load(); inbox != nullptr; inbox = inbox->next) {
        if (!inbox->has_entries.load()) continue;
        const std::scoped_lock lock(inbox->latch);
        for (const Entry& entry : inbox->entries) {
            newest = std::max(newest, entry.time());
            if (entry.is_unlisted()) note_unlisted(entry.time());
        }
        try {
            std::ranges::copy_if(inbox->entries, std::back_inserter(arrivals_),
                                 [&](const Entry& entry) { return entry.time() > needless; });
        } catch (const std::bad_alloc&) {
            is_whole = false;
        }
        empty_out(inbox->entries);
        inbox->has_entries.store(false, std::memory_order_release);  // only this latch's holder relies on it
    }
    try {
        if (!arrivals_.empty()) merge_arrivals();
    } catch (const std::bad_alloc&) {
        is_whole = false;
    }
    if (!is_whole) note_lost(Timestamp::origin, newest);
    empty_out(arrivals_);
}

/// Other threads' later commits may have been taken in first. If it throws, the recent entries are as they were.
void Journal::merge_arrivals() const {
    merge_runs(arrivals_, [](const Entry& one, const Entry& other) { return one.time() < other.time(); });
    recent_.insert(recent_.end(), arrivals_.begin(), arrivals_.end());
    auto out = recent_.rbegin();
    auto old = out + static_cast<std::ptrdiff_t>(arrivals_.size());
    if (old == recent_.rend() || old->time() <= arrivals_.front().time()) return;
    for (const Entry& entry : arrivals_ | std::views::reverse) {
        while (old != recent_.rend() && old->time() > entry.time()) *out++ = *old++;
        *out++ = entry;
    }
}

void Journal::note_lost(Timestamp first, Timestamp last) const noexcept {
    first_lost_ = std::min(first_lost_, first);
    last_lost_ = std::max(last_lost_, last);
}

void Journal::note_unlisted(Timestamp time) const noexcept {
    if (time > last_unlisted_.load()) last_unlisted_.store(time);
}

void Journal::note_border(Timestamp time) noexcept {
    if (time > last_border_.load()) last_border_.store(time);
}

/// Calls `visit(entry)` in the order of the writes. Returns false if it does not know them all.
template <class Visit>
bool Journal::for_each(Timestamp from, Timestamp to, Visit visit) const {
    if (std::min(from, to) < last_lost_ && first_lost_ <= std::max(from, to)) return from == to;
    const auto pass_on = [&](const Entry& entry) {
        if (!entry.is_unlisted()) visit(entry);
        return !entry.is_unlisted();
    };
    return std::ranges::all_of(between(compacted_, from, to), pass_on) &&
           std::ranges::all_of(between(recent_, from, to), pass_on);
}

size_t Journal::count(Timestamp from, Timestamp to) const noexcept {
    const std::unique_lock lock = lock_whole();
    return is_listed(from, to) ? count_locked(from, to) : SIZE_MAX;
}

bool Journal::is_listed(Timestamp from, Timestamp to) const noexcept {
    return std::max(last_unlisted_.load(), last_lost_) <= std::min(from, to) || for_each(from, to, [](const Entry&) {});
}

size_t Journal::count_locked(Timestamp from, Timestamp to) const noexcept {
    return between(compacted_, from, to).size() + between(recent_, from, to).size();
}

std::optional<std::vector<NetChange>> Journal::changes(Timestamp from, Timestamp to) const {
    std::optional<std::vector<std::vector<NetChange>>> parts = deal(from, to, SIZE_MAX);
    if (!parts) return std::nullopt;
    combine(parts->front(), from, to);
    return std::move(parts->front());
}

std::optional<std::vector<std::vector<NetChange>>> Journal::deal(Timestamp from, Timestamp to, size_t size) const {
    constexpr size_t most_parts = 128;
    const std::unique_lock lock = lock_whole();
    if (!is_listed(from, to)) return std::nullopt;
    const size_t count = count_locked(from, to);
    std::vector<std::vector<NetChange>> parts(std::clamp<size_t>(count / size, 1, most_parts));
    for (std::vector<NetChange>& part : parts) part.reserve(std::min(count, count / parts.size() * 9 / 8 + 32));
    for_each(from, to, [&](const Entry& entry) {
        const uint64_t hash = (entry.key.first + 3 * entry.key.second) * 0x9E3779B97F4A7C15U;
        parts[(hash >> 32U) * parts.size() >> 32U].push_back(entry.change());
    });
    return parts;
}

std::optional<std::vector<std::pair<Timestamp, NetChange>>> Journal::writes(Timestamp older, Timestamp newer) const {
    std::vector<std::pair<Timestamp, NetChange>> writes;
    const auto add = [&](const Entry& entry) { writes.emplace_back(entry.time(), entry.change()); };
    const std::unique_lock lock = lock_whole();
    writes.reserve(count_locked(older, newer));
    return for_each(older, newer, add) ? std::optional(std::move(writes)) : std::nullopt;
}

std::optional<std::vector<NetChange>> Journal::changes_of(const WriteList& list) const {
    std::vector<NetChange> changes;
    bool listed = true;
    list.for_each_stretch([&](std::span<const Write> writes) {
        if (&writes.front().store().journal() != this) return;
        for (const Write& write : writes) {
            listed &= write.was_present() || write.is_present();
            if (write.has(Write::forward)) changes.push_back(change_of(write));
        }
    });
    return listed ? std::optional(std::move(changes)) : std::nullopt;
}

std::optional<std::vector<Key>> Journal::keys(Timestamp older, Timestamp newer) const {
    std::vector<Key> keys;
    const auto add = [&](const Entry& entry) { keys.push_back(entry.key); };
    const std::unique_lock lock = lock_whole();
    if (shortcut_ && shortcut_->newer <= newer) {
        const auto& [from, to, known] = *shortcut_;
        if (count_locked(older, from) + known.size() + count_locked(to, newer) < count_locked(older, newer)) {
            keys = known;
            if (for_each(older, from, add) && for_each(to, newer, add)) return keys;
            keys.clear();
        }
    }
    return for_each(older, newer, add) ? std::optional(std::move(keys)) : std::nullopt;
}

void Journal::set_shortcut(Timestamp older, Timestamp newer, std::vector<Key> keys) {
    const std::unique_lock lock = lock_whole();
    if (keys.size() > count_locked(older, newer)) return;
    note_border(newer);
    shortcut_ = {older, newer, std::move(keys)};
}

/// The horizon is older than this look at the bookmarks, so it has the snapshot of any that is about to be set.
Timestamp Journal::oldest_needed(const Horizon& horizon) const noexcept {
    return bookmarks_.empty() ? horizon.oldest() : std::min(horizon.oldest(), std::ranges::min(bookmarks_));
}

bool Journal::trim(const Horizon& horizon) noexcept {
    const std::scoped_lock lock(latch_);
    const Timestamp oldest = oldest_needed(horizon);
    take_in(oldest);
    if (shortcut_ && shortcut_->older < oldest) shortcut_.reset();
    if (last_lost_ <= oldest) first_lost_ = Timestamp::never;
    recent_.erase(recent_.begin(), between(recent_, oldest, Timestamp::never).begin());
    const auto needed = between(compacted_, oldest, Timestamp::never);
    if (2 * needed.size() < compacted_.size()) {
        compacted_.erase(compacted_.begin(), needed.begin());
        compacted_.shrink_to_fit();
    }
    if (recent_.empty()) recent_.shrink_to_fit();
    return recent_.size() >= std::max(least_compacted, compacted_.size());
}

/// Writers only add entries beyond the ceiling meanwhile, so the others are worked on without the latch.
void Journal::compact(const Horizon& horizon, size_t most_listed) {
    Horizon borders = horizon;
    size_t taken = 0;
    {
        const std::unique_lock lock = lock_whole();
        borders.open.insert(borders.open.end(), bookmarks_.begin(), bookmarks_.end());
        if (shortcut_) borders.open.insert(borders.open.end(), {shortcut_->older, shortcut_->newer});
        taken = between(recent_, Timestamp::origin, horizon.ceiling).size();
    }
    std::ranges::sort(borders.open);
    std::vector<Entry> entries;
    entries.reserve(compacted_.size() + taken);
    entries.assign(compacted_.begin(), compacted_.end());
    for (size_t done = 0; done < taken; done += least_compacted) {
        const std::scoped_lock lock(latch_);
        std::copy_n(recent_.begin() + static_cast<std::ptrdiff_t>(done), std::min(least_compacted, taken - done),
                    std::back_inserter(entries));
    }

    auto kept = entries.begin();
    std::vector<NetChange> changes;
    Horizon::Sweep sweep(borders);
    Timestamp last_unlisted = Timestamp::origin;
    for (auto next = entries.begin(); next != entries.end(); changes.clear()) {
        bool unlisted = false;
        Timestamp time = next->time();
        for (; next != entries.end() && !sweep.needs(time, next->time()); ++next) {
            time = next->time();
            unlisted |= next->is_unlisted();
            changes.push_back(next->change());
        }
        if (!unlisted) combine(changes);
        if (unlisted || changes.size() > std::max(most_listed, 4 * least_compacted)) {
            changes.assign(1, {});
            last_unlisted = time;
        }
        for (const NetChange& change : changes) *kept++ = {time, change};
    }
    entries.erase(kept, entries.end());
    entries.shrink_to_fit();

    const std::scoped_lock lock(latch_);
    compacted_.swap(entries);
    note_unlisted(last_unlisted);
    recent_.erase(recent_.begin(), recent_.begin() + static_cast<std::ptrdiff_t>(taken));
}

Timestamp Journal::newest() const noexcept {
    const std::unique_lock lock = lock_whole();
    if (!recent_.empty()) return recent_.back().time();
    return std::max(compacted_.empty() ? Timestamp::origin : compacted_.back().time(),
                    shortcut_ ? shortcut_->newer : Timestamp::origin);
}

size_t Journal::bytes() const noexcept {
    const std::unique_lock lock = lock_whole();
    return (compacted_.capacity() + recent_.size()) * sizeof(Entry) +
           (shortcut_ ? shortcut_->keys.capacity() * sizeof(Key) : 0);
}

}  // namespace teseo::detail
