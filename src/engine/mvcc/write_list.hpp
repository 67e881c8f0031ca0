#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/base/heap.hpp"
#include "engine/base/key.hpp"
#include "engine/base/racy.hpp"
#include "engine/base/scope.hpp"
#include "engine/mvcc/horizon.hpp"
#include "engine/mvcc/stamp.hpp"

namespace teseo::detail {

class Journal;
class Versioned;

/// Where a store last saw a row. It means nothing to anybody else, and may be out of date.
enum class Hint : uint32_t { none = UINT32_MAX };

/// What a write has done to one row.
struct RowChange {
    bool first;  ///< the transaction had not written it before, so the row's version has the state before
    bool was_present;
    bool is_present;
    Hint hint;
    uint64_t old_payload;  ///< unless it is the first
};

/// One write of a transaction: enough to find its rows again, and to take it back. An edge has two rows, which one
/// Write stands for together.
class Write {
public:
    /// The row with the key; and, of an edge, the row with the key's halves swapped.
    enum Row : uint8_t { forward = 0, backward = 1 };

    Write() = default;
    Write(Versioned& store, Key key, Row row, const RowChange& change) noexcept
        : key_(key),
          store_(reinterpret_cast<uintptr_t>(&store) << flag_bits | 1U << row | (change.first ? first_flag : 0) |
                 (change.was_present ? was_present_flag : 0) | (change.is_present ? is_present_flag : 0)),
          detail_(change.first ? hint_bits(row, change.hint) : change.old_payload) {}

    /// Takes in the same write to the other row. Returns false if that needs a Write of its own.
    [[nodiscard]] bool join(Row row, const RowChange& change) noexcept {
        if (change.first != is_first()) return false;
        store_ |= 1U << row;
        if (change.first) detail_ |= hint_bits(row, change.hint);
        return true;
    }

    // NOLINTNEXTLINE(performance-no-int-to-ptr): a tagged pointer
    Versioned& store() const noexcept { return *reinterpret_cast<Versioned*>(store_ >> flag_bits); }
    Key key() const noexcept { return key_; }
    bool has(Row row) const noexcept { return (store_ & 1U << row) != 0; }
    bool is_first() const noexcept { return (store_ & first_flag) != 0; }
    bool was_present() const noexcept { return (store_ & was_present_flag) != 0; }
    bool is_present() const noexcept { return (store_ & is_present_flag) != 0; }

    Hint hint(Row row) const noexcept {
        return is_first() ? Hint{static_cast<uint32_t>(detail_ >> 32U * row)} : Hint::none;
    }
    /// Unless it is the first: the transaction's own earlier state, which only the list holds.
    RowState own_before() const noexcept { return was_present() ? RowState(detail_) : std::nullopt; }

private:
    static constexpr unsigned flag_bits = 8;
    static constexpr uint64_t first_flag = 4;
    static constexpr uint64_t was_present_flag = 8;
    static constexpr uint64_t is_present_flag = 16;

    static uint64_t hint_bits(Row row, Hint hint) noexcept { return static_cast<uint64_t>(hint) << 32U * row; }

    Key key_;
    uint64_t store_;
    uint64_t detail_;
};

/// One thread's pass over transactions that had all committed at its restart(). A visit to a segment serves all of
/// them, so the pass remembers the last that had several versions: an ordered stream has most of its writes there.
class Pruning {
public:
    Pruning(const Horizon& horizon, Heap& heap) noexcept : horizon(horizon), heap(heap) {}

    /// Also after the horizon has changed.
    void restart() noexcept {
        tree_ = nullptr;
        oldest_ = horizon.oldest();
    }

    Timestamp oldest() const noexcept { return oldest_; }
    /// The same among the snapshots from `time` on.
    Timestamp oldest_from(Timestamp time) const noexcept {
        return time <= oldest_ ? oldest_ : horizon.oldest_from(time);
    }
    /// Whether some snapshot neither sees a commit at `time`, nor can tell it by traces that it has left since then.
    bool is_unseen(Timestamp time, Timestamp traced_since) const noexcept { return time > oldest_from(traced_since); }

    bool has_visited(const void* tree, Key key) const noexcept { return tree == tree_ && range_.contains(key); }
    void note_visit(const void* tree, const KeyRange& range) noexcept {
        tree_ = tree;
        range_ = range;
    }

    const Horizon& horizon;
    Heap& heap;

private:
    Timestamp oldest_ = horizon.oldest();
    const void* tree_ = nullptr;
    KeyRange range_{};
};

/// What a transaction writes to. It gets its writes back a stretch at a time, so that it can overlap their cache
/// misses. No call can fail, and all need an EpochGuard.
class Versioned : Immovable {
public:
    /// Takes back the latest writes, from the last to the first.
    virtual void undo(std::span<const Write> writes, Heap& heap) noexcept = 0;
    /// After the commit: leaves the transaction's ticket nowhere around those rows, and prunes there. Called at most
    /// once.
    virtual void prune(std::span<const Write> writes, Pruning& pruning) noexcept = 0;

    /// After the commit, in the place of prune().
    virtual void pass_over() noexcept {}

    /// Whether something beside it has to hear when a row loses its last version, even if that is a mark.
    virtual bool follows_versions() const noexcept { return false; }

    /// Where the writes are recorded, if anybody needs them.
    virtual Journal& journal() const noexcept = 0;

protected:
    ~Versioned() = default;
};

/// Which of a transaction's rows need pruning even if its ticket can be given up without.
enum class Revisit : uint8_t {
    none,
    followers,  ///< those of the stores that follow their versions; the others are passed over
    all,        ///< it has left more than marks
};

/// The writes of one transaction, in order. It outlives the transaction until its ticket is given up.
///
/// They lie in a list of pages, so that a long list is never copied, and one that a helper has filled can be appended.
class WriteList {
    struct Page {
        Page* previous = nullptr;
        Page* next = nullptr;
        uint32_t size = 0;
        uint32_t capacity = 0;

        Write* data() noexcept { return reinterpret_cast<Write*>(this + 1); }
        std::span<const Write> writes() noexcept { return {data(), size}; }
    };

public:
    /// For a transaction, with a new ticket.
    static WriteList* create(Ledger::Issuer& issuer, Timestamp traced_since, Heap& heap) {
        auto* list = new (heap.allocate(own_bytes)) WriteList(traced_since);
        try {
            list->entry_ = issuer.issue();
        } catch (...) {
            heap.release(list, own_bytes);
            throw;
        }
        return list;
    }
    /// One for a helper to fill.
    WriteList* create_part(Heap& heap) const;

    /// Gives up the ticket, and frees the list.
    void finish(Heap& heap) noexcept {
        entry_.time->give_up();
        while (last_ != &first_) [[unlikely]]
            drop_page(heap);
        heap.release(this, own_bytes);
    }

    Stamp stamp() const noexcept { return Stamp(entry_.ticket); }
    CommitTime& commit_time() const noexcept { return *entry_.time; }
    size_t size() const noexcept { return size_; }

    /// Its writes leave traces, which tell the snapshots before this time not to see them. So the ticket can be given
    /// up without a visit once all other snapshots see the commit.
    Timestamp traced_since() const noexcept { return traced_since_; }

    /// How much there is to prune. A bulk write counts as many. If its rows need a visit, its own commit so pays for
    /// that, and not a later one.
    size_t weight() const noexcept { return size_ + (has_bulk_ ? geometry::most_unpruned : 0); }

    Revisit needed_visit() const noexcept { return needed_visit_.load(); }
    /// Several threads may call this at once if they ask for the same.
    void ask_for_visit(Revisit visit) noexcept {
        if (visit > needed_visit()) needed_visit_.store(visit);
    }

    /// Makes room for two calls of push().
    void reserve(Heap& heap) {
        if (last_->size + 2 > last_->capacity) [[unlikely]]
            add_page(heap);
    }

    Write& push(const Write& write) noexcept {
        ++size_;
        return last_->data()[last_->size++] = write;
    }

    /// Enters a store that stands for a bulk write, and knows its rows itself. Its Write alone has neither presence.
    void push_bulk(Versioned& bulk, Revisit visit) noexcept {
        push({bulk, {}, Write::forward, {true, false, false, Hint::none, 0}});
        has_bulk_ = true;
        ask_for_visit(visit);
    }

    /// Takes the writes of a list from create_part(), and frees it.
    void append(WriteList& part, Heap& heap) noexcept;

    /// Takes back the writes after the first `size`.
    void undo_to(size_t size, Heap& heap) noexcept;

    /// Calls `visit(writes)` for stretches of writes to one store, in order.
    template <class Visit>
    void for_each_stretch(Visit&& visit) const {
        for (Page* page = &first_; page != nullptr; page = page->next) {
            for (const Write *begin = page->data(), *const end = begin + page->size; begin != end;) {
                const Write* stop = begin + 1;
                while (stop != end && &stop->store() == &begin->store()) ++stop;
                visit(std::span(begin, stop));
                begin = stop;
            }
        }
    }

    /// For a committed transaction; afterwards the list may be finished.
    void prune(Revisit visit, Pruning& pruning) const noexcept {
        if (size_ == 1 && first_.size == 1 && !has_bulk_) [[likely]] {
            first_.data()->store().prune({first_.data(), 1}, pruning);
        } else {
            prune_each_stretch(visit, pruning);
        }
    }

    std::atomic<WriteList*> next_committed{nullptr};  ///< for a CommitQueue

private:
    static constexpr size_t own_bytes = 256;
    static constexpr size_t in_line_writes = geometry::tiny ? 3 : 5;

    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the array is filled as far as it is used
    explicit WriteList(Timestamp traced_since) noexcept : traced_since_(traced_since) {
        static_assert(sizeof(WriteList) <= own_bytes);
    }

    void prune_each_stretch(Revisit visit, Pruning& pruning) const noexcept;
    void add_page(Heap& heap);
    [[gnu::noinline]] void drop_page(Heap& heap) noexcept;

    Ledger::Entry entry_;
    const Timestamp traced_since_;
    size_t size_ = 0;
    bool has_bulk_ = false;
    Racy<Revisit> needed_visit_{Revisit::none};
    Page* last_ = &first_;
    mutable Page first_{.capacity = in_line_writes};
    [[maybe_unused]] std::array<Write, in_line_writes> first_writes_;
};

}  // namespace teseo::detail
