#pragma once

#include <atomic>
#include <cstddef>

#include "engine/base/latch.hpp"
#include "engine/mvcc/write_list.hpp"

namespace teseo::detail {

/// The lists of one worker's latest commits, oldest first. A list waits here until no snapshot needs its ticket, and
/// then is mostly just dropped. One that a snapshot does not see, or that a reader asks for, is recorded in the
/// journals first.
///
/// For the holder of the worker's latch, but for record_up_to().
class CommitQueue {
public:
    size_t size() const noexcept { return size_; }
    /// The sum of the lists' weights.
    size_t weight() const noexcept { return weight_; }
    /// Null if it is empty. From any thread, but then only to compare.
    const WriteList* oldest() const noexcept { return oldest_.load(); }

    /// Before the commit takes its time, so that a snapshot that sees it also finds it here.
    void push(WriteList& list) noexcept {
        // Release: pairs with the loads in record_up_to().
        (size_++ != 0 ? newest_->next_committed : oldest_).store(&list, std::memory_order_release);
        newest_ = &list;
        weight_ += list.weight();
    }

    /// Pushes the list, and returns `take_time()`. If that is `Timestamp::never`, takes the list out again.
    template <class TakeTime>
    Timestamp try_push(WriteList& list, TakeTime take_time) noexcept {
        WriteList* const before = newest_;
        push(list);
        const Timestamp time = take_time();
        if (time == Timestamp::never) pop_after(before);
        return time;
    }

    /// Takes out the lists that every snapshot sees, or tells by their traces, and as many more as it takes to leave no
    /// more than that size and weight. Returns the first of them, which leads to the others, or null.
    WriteList* take(const Pruning& pruning, size_t size_left, size_t weight_left) noexcept;

    /// From any thread, in an EpochGuard or under a worker's latch.
    void record_up_to(Timestamp time) noexcept;

private:
    void pop_after(WriteList* before) noexcept;

    Latch latch_;  // keeps the lists from going while they are recorded
    std::atomic<WriteList*> oldest_{nullptr};
    WriteList* last_recorded_ = nullptr;  // under the latch; null if none of them is
    WriteList* newest_ = nullptr;
    size_t size_ = 0;
    size_t weight_ = 0;
};

}  // namespace teseo::detail
