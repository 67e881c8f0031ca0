// Not part of the API: a table whose values are 64-bit payloads.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "teseo/detail/table/table_type.hpp"
#include "teseo/detail/transaction/handle.hpp"
#include "teseo/table_key.hpp"

namespace teseo::detail {

class StoredTable;
class OpenTable;

/// What is counted in a *run*, the rows that share `first`.
enum class Counted { rows, bits };

class RawTable {
public:
    class Scan;

    /// Takes over a share of a boxed payload, unless it throws.
    void put(TableKey key, uint64_t payload);
    bool erase(TableKey key);
    /// From `from` up to but without `to`. Returns how many.
    uint64_t erase_range(TableKey from, TableKey to);
    /// Unless `payload` is null, the caller gets that, and a share if it is boxed.
    bool find(TableKey key, uint64_t* payload) const;
    /// Calls `visit(index, payload)` for the keys that are there, in their order, with the cache misses overlapped. It
    /// gets no share of a box, and must not use the transaction.
    void find_each(const std::vector<TableKey>& keys, const std::function<void(size_t, uint64_t)>& visit) const;
    /// The payloads that this snapshot and the older open ones see there, newest first. The caller gets their shares.
    std::vector<uint64_t> payloads_seen(TableKey key) const;
    uint64_t size() const;
    /// A long run takes a step for each of its leaves, unless the bits of its payloads are counted. A read-write
    /// transaction remembers the result, and keeps it up to date.
    uint64_t count_run(uint64_t first, Counted counted) const;
    /// Appends the payloads of the runs, which ascend. They must not be boxed.
    void append_runs(const std::vector<uint64_t>& firsts, std::vector<uint64_t>& payloads) const;
    /// Starts loading what writes to these keys will touch, with the cache misses overlapped.
    void prefetch(const std::vector<TableKey>& keys) const;
    /// Grows with each write of the transaction, to whatever table.
    uint64_t writes() const;
    /// Whether both show one table, in whatever snapshots.
    bool is_same_as(const RawTable& other) const noexcept { return table_ == other.table_; }
    /// Throws as a read would.
    void require_open() const;
    std::optional<TableKey> first_contested(TableKey from, TableKey last) const;
    void require_uncontested(TableKey from, TableKey last) const;
    /// The keys that another transaction has written and this one does not see, each with its newest box if it has one.
    std::vector<std::pair<TableKey, Box::Owner>> contested_boxes() const;
    /// Says that the transaction's writes make so much of the files needless, which may bring a checkpoint nearer.
    void count_litter(uint64_t bytes);
    /// As changed_keys(). `equal` gets two payloads that are not the same.
    std::vector<TableKey> keys_changed_in(const RawTable& other, bool (*equal)(uint64_t, uint64_t)) const;

private:
    friend struct Access;

    /// The way to the segment that this handle used last. Relaxed: it is only a guess.
    class LastPlace {
    public:
        LastPlace() noexcept = default;
        LastPlace(const LastPlace& other) noexcept : hint_(other.load()) {}
        LastPlace& operator=(const LastPlace& other) noexcept {
            if (this != &other) store(other.load());
            return *this;
        }
        ~LastPlace() = default;

        uint32_t load() const noexcept { return hint_.load(std::memory_order_relaxed); }
        void store(uint32_t hint) const noexcept { hint_.store(hint, std::memory_order_relaxed); }

    private:
        mutable std::atomic<uint32_t> hint_{0};  // the first leaf, which is all of a small table
    };

    RawTable(Handle handle, StoredTable& table, OpenTable* opened, bool writable) noexcept
        : handle_(std::move(handle)), table_(&table), opened_(opened), writable_(writable) {}

    template <class Action>
    decltype(auto) read(Action&& action) const;
    template <class Note>
    void note(Note&& note) const;
    /// Throws in a read-only transaction.
    OpenTable& opened() const;

    Handle handle_;
    StoredTable* table_;
    OpenTable* opened_;  // null in a read-only transaction, which has nothing to note
    bool writable_;
    LastPlace last_;
};

/// Takes over one count on the box of a payload, if a T has one.
template <class T>
Box::Owner own_payload(uint64_t payload) noexcept {
    return Box::Owner(is_boxed<T> ? &Box::of(payload) : nullptr);
}

/// The last key of a range that ends before `to`, which is not the least.
constexpr TableKey key_before(TableKey to) noexcept { return {to.first - (to.second == 0 ? 1 : 0), to.second - 1}; }

/// May move from `value`.
template <class T>
void put_value(RawTable& table, TableKey key, T& value) {
    const uint64_t payload = make_payload(value);
    Box::Owner share = own_payload<T>(payload);
    table.put(key, payload);
    [[maybe_unused]] const Box* stored = share.release();
}

/// Copies of the rows from `from` to `last`, a segment at a time. Like an Iterator it keeps the transaction open, and
/// with that the boxes of those rows.
class RawTable::Scan {
public:
    struct Row {
        uint64_t first;
        uint64_t second;
        uint64_t payload;
    };

    enum class Way { ascending, descending };

    Scan(RawTable table, TableKey from, TableKey last, Way way = Way::ascending);
    Scan(const Scan&) = delete;
    Scan& operator=(const Scan&) = delete;
    ~Scan();

    /// Null at the end.
    const Row* next() {
        // Relaxed: as in Batch::is_stale().
        if (visited_ == size_ || writes_->load(std::memory_order_relaxed) != writes_seen_) load();
        return visited_ != size_ ? &rows_[visited_++] : nullptr;
    }

    static constexpr size_t capacity = 256;

private:
    void load();
    void note_end() const noexcept;

    const RawTable table_;
    const bool descends_;
    const TableKey start_;
    const TableKey end_;
    TableKey next_;  // what is left to load lies from here to `end_`
    bool done_ = false;
    bool is_noted_ = false;  // by a serializable transaction, as far as it goes
    const std::atomic<uint64_t>* writes_;
    uint64_t writes_seen_ = 0;
    size_t visited_ = 0;
    size_t size_ = 0;
    std::array<Row, capacity> rows_;
};

}  // namespace teseo::detail
