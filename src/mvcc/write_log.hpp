#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "base/heap.hpp"
#include "base/key.hpp"
#include "mvcc/horizon.hpp"
#include "mvcc/timestamp.hpp"

namespace teseo::detail {

class Versioned;

/// Where a store last saw a row. It means nothing to anybody else, and may be out of date.
enum class Hint : uint32_t { none = UINT32_MAX };

/// One write of a transaction: enough to find the row again, and to take the write back.
struct Write {
    Versioned* store;
    Key key;
    uint64_t code;  ///< how the store spells `key.second`
    uint64_t old_payload;
    Hint hint;
    bool was_present;
    bool first;  ///< the transaction had not written this row before

    RowState before() const noexcept { return was_present ? RowState(old_payload) : std::nullopt; }
};

/// One thread's pass over transactions that had all committed at its restart(). A visit to a segment serves all of
/// them, so the pass remembers the last two: an ordered stream, or a long transaction, has many writes in each.
class Pruning {
public:
    Pruning(const Horizon& horizon, Heap& heap) noexcept : horizon(horizon), heap(heap) {}

    void restart() noexcept { recent_ = {}; }

    bool has_visited(const Write& write) noexcept {
        if (covers(recent_[0], write)) return true;
        std::swap(recent_[0], recent_[1]);
        return covers(recent_[0], write);
    }
    /// After has_visited() has said no.
    void note_visit(const Write& write, const KeyRange& range) noexcept { recent_[0] = {write.store, range}; }

    const Horizon& horizon;
    Heap& heap;

private:
    struct Visit {
        const Versioned* store;
        KeyRange range;
    };

    static bool covers(const Visit& visit, const Write& write) noexcept {
        return visit.store == write.store && visit.range.contains(write.key);
    }

    std::array<Visit, 2> recent_{};  // the latest first
};

/// What a transaction writes to. No call can fail, and all need an EpochGuard.
class Versioned {
public:
    /// Takes back the latest write to a row.
    virtual void undo(const Write& write, Heap& heap) noexcept = 0;
    /// Starts loading what prune() will need.
    virtual void prefetch(const Write& write) const noexcept = 0;
    /// After the commit: leaves no stamp around that row pointing to the transaction, and prunes there. Called once.
    virtual void prune(const Write& write, Pruning& pruning) noexcept = 0;

    Versioned(const Versioned&) = delete;
    Versioned& operator=(const Versioned&) = delete;

protected:
    Versioned() = default;
    ~Versioned() = default;
};

/// The writes of one transaction, in order. It outlives the transaction until no stamp points to it.
class WriteLog : public Retirable {
public:
    static WriteLog* create(Heap& heap) { return new (heap.allocate(own_bytes())) WriteLog(); }

    CommitTime& commit_time() noexcept { return commit_time_; }
    size_t size() const noexcept { return size_; }
    std::span<const Write> writes() const noexcept { return {writes_, size_}; }

    /// How much there is to prune. A bulk write counts as many, so that its own commit prunes it and not a later one.
    size_t weight() const noexcept { return size_ + (has_bulk_ ? geometry::prune_batch : 0); }
    bool has_bulk() const noexcept { return has_bulk_; }
    void note_bulk() noexcept { has_bulk_ = true; }

    /// Makes room for one push().
    void reserve(Heap& heap) {
        if (size_ < capacity_) return;
        const size_t bytes = bytes_for(2 * capacity_);
        auto* grown = static_cast<Write*>(heap.allocate(bytes));
        std::copy_n(writes_, size_, grown);
        release_writes(heap);
        writes_ = grown;
        capacity_ = bytes / sizeof(Write) & (SIZE_MAX >> 1U);
    }

    void push(const Write& write) noexcept { writes_[size_++] = write; }

    /// Takes back the writes after the first `size`.
    void undo_to(size_t size, Heap& heap) noexcept {
        while (size_ > size) {
            const Write& write = writes_[--size_];
            write.store->undo(write, heap);
        }
    }

    /// For the first few writes.
    void prefetch() const noexcept {
        for (const Write& write : std::span(writes_, std::min(size_, in_line_writes))) write.store->prefetch(write);
    }

    /// For a committed transaction; afterwards the log may be retired.
    void prune(Pruning& pruning) const noexcept {
        for (const Write& write : writes()) write.store->prune(write, pruning);
    }

    WriteLog* next_committed = nullptr;  ///< links the logs that wait for prune()

private:
    WriteLog() noexcept
        : Retirable([](Retirable& self, Heap& heap) noexcept {
              static_cast<WriteLog&>(self).release_writes(heap);
              heap.release(&self, own_bytes());
          }) {
        writes_ = in_line_.data();
    }

    static constexpr size_t in_line_writes = 4;  // which makes the log 256 bytes

    static constexpr size_t own_bytes() noexcept { return std::bit_ceil(sizeof(WriteLog)); }
    static constexpr size_t bytes_for(size_t capacity) noexcept { return std::bit_ceil(capacity * sizeof(Write)); }

    void release_writes(Heap& heap) noexcept {
        if (writes_ != in_line_.data()) heap.release(writes_, bytes_for(capacity_));
    }

    CommitTime commit_time_;
    size_t size_ = 0;
    uint64_t capacity_ : 63 = in_line_writes;
    bool has_bulk_ : 1 = false;
    Write* writes_ = nullptr;
    std::array<Write, in_line_writes> in_line_;
};

}  // namespace teseo::detail
