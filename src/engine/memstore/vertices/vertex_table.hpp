#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/base/heap.hpp"
#include "engine/base/key.hpp"
#include "engine/base/latch.hpp"
#include "engine/base/prefetch.hpp"
#include "engine/base/racy.hpp"
#include "engine/base/scope.hpp"
#include "engine/base/shared_array.hpp"
#include "engine/memstore/vertices/slots.hpp"
#include "engine/mvcc/write_list.hpp"

namespace teseo::detail {

/// A vertex's entry in the vertex table. Valid inside the EpochGuard in which it was found.
class Vertex {
public:
    /// The vertex tree has the last word on who sees a vertex. This says when there is no need to ask it.
    enum class State : uint8_t {
        versioned,  ///< ask the tree
        settled,    ///< exists for every transaction, and none is writing it
        vacant,     ///< exists for no transaction; the slot is still its own
        expiring,   ///< the same, and vacant since before the last VertexTable::expire_vacancies()
    };

    uint64_t id() const noexcept { return id_.load(); }
    Slot slot() const noexcept {
        assert_in_epoch();
        return Slot{slot_and_state_.load() >> state_bits};
    }
    State state() const noexcept { return State{static_cast<uint8_t>(slot_and_state_.load() % (1U << state_bits))}; }
    bool is_settled() const noexcept { return state() == State::settled; }
    bool is_vacant() const noexcept { return state() >= State::vacant; }

    /// The way to the first segment of its outgoing edges. Whoever finds a better one stores it, without a latch.
    Racy<Hint>& hint() const noexcept { return hint_; }

private:
    friend class VertexTable;

    static constexpr uint64_t no_id = max_word;
    static constexpr unsigned state_bits = 2;
    static_assert(Slots::limit <= uint64_t{1} << (32 - state_bits));

    void set(Slot slot, State state) noexcept {
        slot_and_state_.store(static_cast<uint32_t>(slot) << state_bits | static_cast<uint32_t>(state));
    }

    Racy<uint64_t> id_{no_id};
    // Sequentially consistent: a remover changes the state and then reads the edges, while the writer of an edge
    // writes it and then reads the state. One of them must see the other.
    std::atomic<uint32_t> slot_and_state_{0};
    mutable Racy<Hint> hint_{Hint::none};
};

/// The hash table from a user's vertex id to its Vertex. Thread-safe; every call needs an EpochGuard.
///
/// Extendible hashing (Fagin and others, TODS 1979), so that growing never moves more than one bucket. An entry never
/// moves within its bucket: a full bucket is replaced by two, so readers need no latch and no validation.
class VertexTable : Immovable {
    struct Bucket;

public:
    VertexTable(Slots::Hints hints, Heap& heap);
    ~VertexTable();

    const Slots& slots() const noexcept { return slots_; }

    /// A look-up whose cache miss is under way.
    struct Probe {
        Bucket* bucket;
        uint64_t id;
        uint64_t hash;

        const Vertex* finish() const noexcept {
            assert_in_epoch();
            const Vertex& vertex = bucket->probe(id, hash);
            return vertex.id() == id && id != Vertex::no_id && !vertex.is_vacant() ? &vertex : nullptr;
        }
    };

    Probe begin_find(uint64_t id) const noexcept {
        const uint64_t hash = hash_of(id);
        Bucket& bucket = bucket_of(hash);
        prefetch(&bucket.entries[Bucket::home_of(hash)]);
        return {&bucket, id, hash};
    }

    /// Null if the vertex exists for no transaction that has begun.
    const Vertex* find(uint64_t id) const noexcept { return begin_find(id).finish(); }

    /// Calls `visit(id, find(id))` for each, with their cache misses overlapped.
    template <class Visit>
    void find_each(std::span<const uint64_t> ids, Visit visit) const {
        constexpr size_t ahead = 16;
        for (size_t i = 0; i < ids.size(); ++i) {
            if (i + ahead < ids.size()) begin_find(ids[i + ahead]);
            visit(ids[i], find(ids[i]));
        }
    }

    /// Splits buckets until about that many vertices fit, which costs less now than when they are full. The caller has
    /// no EpochGuard, so that the old buckets can be used again.
    void reserve(size_t vertices, Heap& heap);

    /// Starts loading what note_versioned() and note_clean() need.
    void begin_note(uint64_t id) const noexcept { prefetch<1, Intent::write>(begin_find(id).bucket); }

    // These two follow the vertex tree, and are called under the latch of the segment with the vertex's row.

    /// The row is about to be written. Adds the vertex if it is new; if that throws, nothing has changed.
    Slot note_versioned(uint64_t id, Heap& heap);
    /// The row has lost its last version.
    void note_clean(uint64_t id, bool present) noexcept;

    // Maintenance frees the slots of removed vertices in two steps. In between it finds out which of them an edge row
    // still spells.

    size_t vacancies() const noexcept { return vacancies_.load(); }
    void expire_vacancies();
    /// Keeps those whose slots are `spelled`, and returns their number.
    size_t free_expired(const std::vector<bool>& spelled, Heap& heap);

private:
    struct Bucket : Retirable {
        static constexpr size_t capacity = (geometry::directory_bytes - 32) / sizeof(Vertex);
        static constexpr size_t fullest = capacity * 4 / 5;

        explicit Bucket(uint32_t depth) noexcept
            : Retirable([](Retirable& self, Heap&) noexcept { BlockPool::release(&self); }), depth(depth) {}

        static size_t home_of(uint64_t hash) noexcept { return (hash >> 32U) * capacity >> 32U; }

        /// The entry with that id, or else an empty one.
        Vertex& probe(uint64_t id, uint64_t hash) noexcept {
            for (size_t at = home_of(hash);; at = at + 1 < capacity ? at + 1 : 0) {
                if (const uint64_t found = entries[at].id(); found == id || found == Vertex::no_id) return entries[at];
            }
        }

        Latch latch;
        const uint32_t depth;  // the ids here agree in that many low bits of their hashes
        uint32_t size = 0;
        std::array<Vertex, capacity> entries;
    };

    /// A bijection, so that splitting a bucket parts any two ids in the end. Seeded, so that no set of ids is bad.
    uint64_t hash_of(uint64_t id) const noexcept { return mix(id ^ seed_); }

    Bucket& bucket_of(uint64_t hash) const noexcept {
        const std::span<Racy<Bucket*>> buckets = buckets_.elements();
        return *buckets[hash & (buckets.size() - 1)].load();
    }

    Bucket& lock_bucket(uint64_t hash) noexcept;
    template <class Visit>
    void for_each_bucket(Visit visit);
    void add(Bucket& bucket, uint64_t id, Slot slot, Vertex::State state, Hint hint) const noexcept;
    void rebuild(Bucket& bucket, uint64_t hash, bool split, Heap& heap);

    const uint64_t seed_;
    SharedArray<Bucket*> buckets_;
    Slots slots_;
    Latch directory_latch_;  // guards changes to `buckets_`; taken after a bucket's
    std::atomic<size_t> vacancies_{0};
};

}  // namespace teseo::detail
