#include "engine/mvcc/commit_queue.hpp"

#include <mutex>
#include <utility>

#include "engine/mvcc/journal.hpp"

namespace teseo::detail {

WriteList* CommitQueue::take(const Pruning& pruning, size_t size_left, size_t weight_left) noexcept {
    const std::scoped_lock lock(latch_);
    const bool bookmarks = Journal::has_any_bookmark();
    WriteList* const first = oldest_.load();
    WriteList* last = nullptr;
    WriteList* list = first;
    for (Journal::Recorder recorder; list != nullptr; list = (last = list)->next_committed.load()) {
        const Timestamp time = list->commit_time().get();
        Timestamp seen_from = Timestamp::origin;
        if (time > pruning.oldest())
            seen_from = pruning.is_unseen(time, list->traced_since()) ? time : list->traced_since();
        if (seen_from == time && size_ <= size_left && weight_ <= weight_left) break;
        if (last_recorded_ == list) {
            last_recorded_ = nullptr;
        } else if ((seen_from != Timestamp::origin || bookmarks) && last_recorded_ == nullptr) {
            recorder.record(*list, seen_from);
        }
        --size_;
        weight_ -= list->weight();
    }
    if (last == nullptr) return nullptr;
    // Release: pairs with the look in record_up_to() that takes no latch. Relaxed: the lists are this thread's alone
    // now.
    oldest_.store(list, std::memory_order_release);
    last->next_committed.store(nullptr, std::memory_order_relaxed);
    return first;
}

void CommitQueue::pop_after(WriteList* before) noexcept {
    const std::scoped_lock lock(latch_);
    weight_ -= std::exchange(newest_, before)->weight();
    (--size_ != 0 ? before->next_committed : oldest_).store(nullptr);
}

void CommitQueue::record_up_to(Timestamp time) noexcept {
    if (oldest_.load() == nullptr) return;
    const std::scoped_lock lock(latch_);
    Journal::Recorder recorder;
    for (WriteList* list = (last_recorded_ != nullptr ? last_recorded_->next_committed : oldest_).load();
         list != nullptr && list->commit_time().get() <= time; list = list->next_committed.load()) {
        recorder.record(*list, list->commit_time().get());
        last_recorded_ = list;
    }
}

}  // namespace teseo::detail
