#include "engine/memstore/vertices/vertex_table.hpp"

#include <bit>
#include <chrono>
#include <memory>
#include <mutex>

namespace teseo::detail {
namespace {

using State = Vertex::State;

uint64_t make_seed(const void* address) noexcept {
    const auto ticks = static_cast<uint64_t>(std::chrono::steady_clock::now().time_since_epoch().count());
    return (ticks ^ reinterpret_cast<uintptr_t>(address)) * 0xD6E8FEB86659FD93U;
}

struct ReleaseBlock {
    void operator()(void* block) const noexcept { BlockPool::release(block); }
};

}  // namespace

VertexTable::VertexTable(Slots::Hints hints, Heap& heap) : seed_(make_seed(this)), slots_(hints) {
    static_assert(sizeof(Bucket) <= geometry::directory_bytes);
    buckets_.unshared_elements()[0].store(new (heap.allocate_directory()) Bucket(0));
}

VertexTable::~VertexTable() {
    const std::span<Racy<Bucket*>> buckets = buckets_.unshared_elements();
    // Downwards, so that a bucket is freed at the last of the positions that share it.
    for (size_t at = buckets.size(); at-- > 0;) {
        if (Bucket* bucket = buckets[at].load(); at >> bucket->depth == 0) BlockPool::release(bucket);
    }
}

VertexTable::Bucket& VertexTable::lock_bucket(uint64_t hash) noexcept {
    for (;;) {
        if (Bucket& bucket = bucket_of(hash); bucket.latch.lock_if_current()) return bucket;
    }
}

Slot VertexTable::note_versioned(uint64_t id, Heap& heap) {
    for (const uint64_t hash = hash_of(id);;) {
        Bucket& bucket = lock_bucket(hash);
        std::unique_lock lock(bucket.latch, std::adopt_lock);
        if (Vertex& vertex = bucket.probe(id, hash); vertex.id() == id) {
            if (vertex.is_vacant()) --vacancies_;
            vertex.set(vertex.slot(), State::versioned);
            return vertex.slot();
        }
        if (bucket.size < Bucket::fullest) {
            const Slot slot = slots_.allocate(id, heap);
            add(bucket, id, slot, State::versioned, Hint::none);
            return slot;
        }
        rebuild(bucket, hash, true, heap);
        lock.release()->unlock_obsolete();
    }
}

void VertexTable::reserve(size_t vertices, Heap& heap) {
    if (vertices <= 2 * slots_.bound()) return;
    const auto depth = static_cast<uint32_t>(std::bit_width(vertices / Bucket::fullest));
    for (uint64_t hash = 0; hash >> depth == 0; heap.reclaim()) {
        const EpochGuard guard;
        Bucket& bucket = lock_bucket(hash);
        std::unique_lock lock(bucket.latch, std::adopt_lock);
        if (bucket.depth >= depth) {
            ++hash;
            continue;
        }
        rebuild(bucket, hash, true, heap);
        lock.release()->unlock_obsolete();
    }
}

void VertexTable::note_clean(uint64_t id, bool present) noexcept {
    const uint64_t hash = hash_of(id);
    Bucket& bucket = lock_bucket(hash);
    const std::scoped_lock lock(std::adopt_lock, bucket.latch);
    Vertex& vertex = bucket.probe(id, hash);
    vertex.set(vertex.slot(), present ? State::settled : State::vacant);
    if (!present) ++vacancies_;
}

void VertexTable::add(Bucket& bucket, uint64_t id, Slot slot, State state, Hint hint) const noexcept {
    Vertex& vertex = bucket.probe(id, hash_of(id));
    vertex.set(slot, state);
    vertex.hint().store(hint);
    vertex.id_.store(id);
    ++bucket.size;
}

/// Replaces a locked bucket: by two if `split`, else by one without the expired entries.
void VertexTable::rebuild(Bucket& bucket, uint64_t hash, bool split, Heap& heap) {
    const uint32_t depth = bucket.depth + (split ? 1 : 0);
    const uint64_t stride = uint64_t{1} << bucket.depth;
    std::array<std::unique_ptr<Bucket, ReleaseBlock>, 2> halves;
    for (size_t i = 0; i < (split ? 2U : 1U); ++i) halves[i].reset(new (heap.allocate_directory()) Bucket(depth));
    const auto half_for = [&](uint64_t bits) { return halves[split && (bits & stride) != 0 ? 1 : 0].get(); };

    const std::scoped_lock lock(directory_latch_);
    if (buckets_.elements().size() >> depth == 0) buckets_.grow(heap, [](Bucket* twin) { return twin; });
    for (Vertex& vertex : bucket.entries) {
        if (vertex.id() == Vertex::no_id) continue;
        if (!split && vertex.state() == State::expiring) {
            slots_.free(vertex.slot());
            --vacancies_;
            continue;
        }
        add(*half_for(hash_of(vertex.id())), vertex.id(), vertex.slot(), vertex.state(), vertex.hint().load());
        // Whoever still holds the old entry will not hear of a removal through it.
        if (vertex.state() == State::settled) vertex.set(vertex.slot(), State::versioned);
    }

    // Locked until every position leads to them, so that neither is replaced in turn before that.
    for (const auto& half : halves) {
        if (half) half->latch.lock();
    }
    const std::span<Racy<Bucket*>> buckets = buckets_.elements();
    for (uint64_t at = hash & (stride - 1); at < buckets.size(); at += stride) buckets[at].store(half_for(at));
    for (auto& half : halves) {
        if (half) half.release()->latch.unlock();
    }
    heap.retire(bucket);
}

/// Calls `visit(bucket, hash, lock)` with the bucket locked. A bucket that splits meanwhile may be seen twice.
template <class Visit>
void VertexTable::for_each_bucket(Visit visit) {
    for (uint64_t at = 0;; ++at) {
        const EpochGuard guard;
        if (at == buckets_.elements().size()) return;
        Bucket& bucket = lock_bucket(at);
        std::unique_lock lock(bucket.latch, std::adopt_lock);
        if (at >> bucket.depth == 0) visit(bucket, at, lock);
    }
}

void VertexTable::expire_vacancies() {
    for_each_bucket([](Bucket& bucket, uint64_t, std::unique_lock<Latch>&) {
        for (Vertex& vertex : bucket.entries) {
            if (vertex.state() == State::vacant) vertex.set(vertex.slot(), State::expiring);
        }
    });
}

size_t VertexTable::free_expired(const std::vector<bool>& spelled, Heap& heap) {
    size_t kept = 0;
    for_each_bucket([&](Bucket& bucket, uint64_t hash, std::unique_lock<Latch>& lock) {
        size_t expired = 0;
        for (Vertex& vertex : bucket.entries) {
            if (vertex.state() != State::expiring) continue;
            if (spelled[static_cast<size_t>(vertex.slot())]) {
                vertex.set(vertex.slot(), State::vacant);
                ++kept;
            } else {
                ++expired;
            }
        }
        if (expired == 0) return;
        slots_.reserve_free(expired);
        rebuild(bucket, hash, false, heap);
        lock.release()->unlock_obsolete();
    });
    return kept;
}

}  // namespace teseo::detail
