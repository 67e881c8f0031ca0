#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <type_traits>
#include <utility>

#include "teseo/detail/base/callback.hpp"
#include "teseo/detail/graph/batch.hpp"
#include "teseo/detail/graph/rank_runs.hpp"
#include "teseo/detail/transaction/handle.hpp"

namespace teseo {

/// Scans the edges of a graph as one transaction sees it. For one thread at a time; a copy is independent and cheap.
///
/// While it is open, its transaction stays alive, and can neither commit nor roll back.
class Iterator {
public:
    Iterator(const Iterator& other) noexcept;
    /// Leaves `other` closed, unless one of its callbacks is running.
    Iterator(Iterator&& other) noexcept;
    /// Closes this iterator first.
    Iterator& operator=(Iterator other);
    ~Iterator();

    /// Calls `callback(destination)` or `callback(destination, weight)` for each outgoing edge of `vertex`, in
    /// ascending order of destination, until it returns false. It may also return void. With `logical`, the vertex and
    /// the destinations are logical ids.
    ///
    /// The callback may read, write, scan with any iterator, and throw. An edge that the transaction adds ahead of the
    /// scan's position is visited, and one that it removes there is not.
    ///
    /// Throws a VertexError if the vertex is missing, and a LogicalError if the iterator is closed.
    template <class Callback>
    [[gnu::always_inline]] void edges(uint64_t vertex, bool logical, Callback&& callback) const {
        visit<detail::Side::out>(vertex, logical, callback);
    }

    /// The same for the incoming edges, by source. In an undirected graph they are the same edges.
    template <class Callback>
    [[gnu::always_inline]] void in_edges(uint64_t vertex, bool logical, Callback&& callback) const {
        visit<detail::Side::in>(vertex, logical, callback);
    }

    bool is_open() const noexcept { return static_cast<bool>(handle_); }
    /// Does nothing if it is closed. Throws a LogicalError inside one of this iterator's callbacks.
    void close();

private:
    friend class Graph;
    class Scan;
    class BorrowedBatch;
    struct Reach;

    Iterator(detail::Handle handle, detail::RunSource& opened);
    void take_over(Iterator& other) noexcept;
    void release() noexcept;
    void load_runs() const noexcept;

    template <detail::Side side, class Callback>
    void visit(uint64_t vertex, bool logical, Callback& callback) const;
    template <class Callback>
    void visit_weighted(detail::Side side, uint64_t rank, detail::RankRun run, Callback& callback) const;
    template <class Callback>
    void visit_batches(detail::Side side, uint64_t vertex, bool logical, Callback& callback) const;
    template <class Visit>
    void visit_whole(detail::Whole what, Visit visit) const;
    template <class Visit>
    void drain(detail::Batch& batch, Visit visit) const;

    // These leave what they would throw in `failure_`. Across a call that may throw, GCC keeps no variable in a
    // floating-point register, and a callback that adds up weights would take three times as long.
    detail::RankRun request_run(detail::Side side, uint64_t rank) const noexcept;
    void add_spare_batch() const noexcept;
    void load_weights(detail::Batch& batch, detail::Side side, uint64_t rank, const detail::Rank* from) const noexcept;
    void load_first(detail::Batch& batch, detail::Side side, uint64_t vertex, bool logical,
                    bool weighted) const noexcept;
    void load_first(detail::Batch& batch, detail::Whole what) const noexcept;
    void load_next(detail::Batch& batch, size_t visited) const noexcept;
    template <class Action>
    void keep_failure(Action action) const noexcept;
    /// After each of them.
    [[gnu::always_inline]] void throw_if_failed() const {
        if (failure_) throw_failure();
    }
    [[noreturn]] void throw_failure() const;

    static void note_end(detail::Batch& batch, size_t last) noexcept;

    detail::Handle handle_;
    detail::RunSource* opened_ = nullptr;
    mutable detail::BySide<detail::RankRuns> runs_;
    mutable detail::Batch* spare_batches_ = nullptr;
    mutable size_t scans_ = 0;  // those in progress
    mutable std::exception_ptr failure_;
};

// The loops are inlined by force. If the callback's address left the caller, its variables could not stay in registers.

class Iterator::Scan {
public:
    explicit Scan(const Iterator& iterator) noexcept : scans_(iterator.scans_) { ++scans_; }
    Scan(const Scan&) = delete;
    Scan& operator=(const Scan&) = delete;
    ~Scan() { --scans_; }

private:
    size_t& scans_;
};

/// Each level of nested scans has a batch of its own. They are on the heap, so that recursion can go deep.
class Iterator::BorrowedBatch {
public:
    [[gnu::always_inline]] explicit BorrowedBatch(const Iterator& iterator)
        : spares_(iterator.spare_batches_), batch_(first_spare(iterator)) {
        spares_ = batch_.next_spare;
    }
    BorrowedBatch(const BorrowedBatch&) = delete;
    BorrowedBatch& operator=(const BorrowedBatch&) = delete;
    ~BorrowedBatch() { batch_.next_spare = std::exchange(spares_, &batch_); }

    detail::Batch& get() const noexcept { return batch_; }

private:
    [[gnu::always_inline]] static detail::Batch& first_spare(const Iterator& iterator) {
        if (iterator.spare_batches_ == nullptr) {
            iterator.add_spare_batch();
            iterator.throw_if_failed();
        }
        return *iterator.spare_batches_;
    }

    detail::Batch*& spares_;
    detail::Batch& batch_;
};

/// How far a scan has come, however it ends.
struct Iterator::Reach {
    [[gnu::always_inline]] ~Reach() {
        if (batch.is_noted) note_end(batch, last);
    }

    detail::Batch& batch;
    size_t last = detail::Batch::beyond;  ///< the index of the edge that it has stopped at
};

template <detail::Side side, class Callback>
[[gnu::always_inline]] inline void Iterator::visit(uint64_t vertex, bool logical, Callback& callback) const {
    static_assert(
        std::disjunction_v<std::bool_constant<detail::takes_weight<Callback>>, std::is_invocable<Callback&, uint64_t>>,
        "the callback takes (uint64_t destination) or (uint64_t destination, double weight)");
    const Scan scan(*this);
    detail::RankRun run;
    if (logical) {
        run = runs_[side].find(vertex);
        if (__builtin_expect(!run, false)) {
            run = request_run(side, vertex);
            throw_if_failed();
        }
    }
    if (__builtin_expect(!run, !logical)) {
        visit_batches(side, vertex, logical, callback);
    } else if constexpr (detail::takes_weight<Callback>) {
        visit_weighted(side, vertex, run, callback);
    } else {
        for (const detail::Rank* at = run.begin; at != run.end; ++at) {
            if (!detail::call(callback, uint64_t{*at})) return;
        }
    }
}

template <class Callback>
[[gnu::always_inline]] inline void Iterator::visit_weighted(detail::Side side, uint64_t rank, detail::RankRun run,
                                                            Callback& callback) const {
    // The weights come a stretch at a time: all at once from the column's copy, or else by the segment.
    detail::PackedWeights weights = runs_[side].find_weights(rank);
    const detail::Rank* end = weights.at != nullptr ? run.end : run.begin;
    uintptr_t ahead = 0;
    const BorrowedBatch borrowed(*this);
    for (const detail::Rank* at = run.begin; at != run.end;) {
        if (detail::Batch& batch = borrowed.get(); at == end) {
            if (__builtin_expect(at < batch.window.begin || at >= batch.window.end, false)) {
                load_weights(batch, side, rank, at);
                throw_if_failed();
            }
            weights.at = reinterpret_cast<const std::byte*>(batch.weights + (at - batch.window.begin));
            end = run.end < batch.window.end ? run.end : batch.window.end;
            ahead = batch.next_weights;
        }
        for (; at != end; ++at) {
            // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may be of memory that has been freed
            __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(weights.at) + ahead));
            if (!detail::call(callback, uint64_t{*at}, weights.next())) return;
        }
    }
}

template <class Callback>
[[gnu::always_inline]] inline void Iterator::visit_batches(detail::Side side, uint64_t vertex, bool logical,
                                                           Callback& callback) const {
    const BorrowedBatch borrowed(*this);
    load_first(borrowed.get(), side, vertex, logical, detail::takes_weight<Callback>);
    drain(borrowed.get(), [&](const detail::Batch& batch, size_t at) __attribute__((always_inline)) {
        if constexpr (detail::takes_weight<Callback>) {
            return detail::call(callback, batch.destinations[at], detail::as_weight(batch.weights[at]));
        } else {
            return detail::call(callback, batch.destinations[at]);
        }
    });
}

template <class Visit>
[[gnu::always_inline]] inline void Iterator::visit_whole(detail::Whole what, Visit visit) const {
    const BorrowedBatch borrowed(*this);
    load_first(borrowed.get(), what);
    drain(borrowed.get(), visit);
}

/// After load_first(): calls `visit(batch, index)` until that returns false, or the scan ends.
template <class Visit>
[[gnu::always_inline]] inline void Iterator::drain(detail::Batch& batch, Visit visit) const {
    for (Reach reach{batch};;) {
        throw_if_failed();
        size_t visited = 0;
        bool stale = false;
        for (const size_t size = batch.size; visited != size && !stale; ++visited, stale = batch.is_stale()) {
            reach.last = visited;
            if (!visit(batch, visited)) return;
        }
        reach.last = detail::Batch::beyond;
        if (batch.is_last && !stale) return;
        load_next(batch, visited);
    }
}

}  // namespace teseo
