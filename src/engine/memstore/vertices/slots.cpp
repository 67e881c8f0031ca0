#include "engine/memstore/vertices/slots.hpp"

#include <algorithm>
#include <mutex>

#include "engine/base/threads.hpp"
#include "engine/memstore/refusals.hpp"

namespace teseo::detail {

namespace {

template <class T>
void release_pages(const SharedArray<T*>& pages) noexcept {
    for (const auto& page : pages.unshared_elements()) {
        if (page.load() != nullptr) BlockPool::release(page.load());
    }
}

template <class T>
void provide_page(SharedArray<T*>& pages, size_t number, Heap& heap) {
    if (number == pages.elements().size()) pages.grow(heap);
    Racy<T*>& page = pages.elements()[number];
    if (page.load() == nullptr) page.store(static_cast<T*>(heap.allocate_directory()));
}

}  // namespace

Slots::~Slots() {
    delete reserves_.load();
    release_pages(pages_);
    release_pages(hint_pages_);
}

Slot Slots::allocate(uint64_t id, Heap& heap) {
    Reserves* const reserves = reserves_.load();
    const std::optional<Slot> slot = reserves != nullptr ? take_reserved(*reserves, heap) : take_alone(heap);
    if (!slot) refuse::too_many_vertices(id);
    ids().cell(*slot).store(id);
    if (has_hints_) hint_of(*slot).store(Hint::none);
    return *slot;
}

std::optional<Slot> Slots::take(Heap& heap) {
    if (!free_.empty()) {
        const Slot slot = free_.back();
        free_.pop_back();
        return slot;
    }
    const size_t index = bound_.load();
    if (index == limit) return std::nullopt;
    provide_page(pages_, index / page_size, heap);
    if (has_hints_) provide_page(hint_pages_, index / hint_page_size, heap);
    bound_.store(index + 1);
    return Slot{static_cast<uint32_t>(index)};
}

std::optional<Slot> Slots::take_alone(Heap& heap) {
    std::unique_lock lock(latch_, std::try_to_lock);
    if (!lock) {
        lock.lock();
        if (reserves_.load() == nullptr) reserves_.store(new Reserves());
    }
    return take(heap);
}

/// It goes on to the reserves of other threads only when there are no other slots.
std::optional<Slot> Slots::take_reserved(Reserves& reserves, Heap& heap) {
    for (size_t step = 0; step < reserves.size(); ++step) {
        Reserve& reserve = reserves[(static_cast<size_t>(cached_thread_index) + step) % reserves.size()];
        const std::scoped_lock own(reserve.latch);
        if (reserve.size == 0) {
            const std::scoped_lock all(latch_);
            for (std::optional<Slot> slot; reserve.size < reserve.slots.size() && (slot = take(heap));)
                reserve.slots[reserve.size++] = *slot;
            std::reverse(reserve.slots.begin(), reserve.slots.begin() + reserve.size);
        }
        if (reserve.size != 0) return reserve.slots[--reserve.size];
    }
    return std::nullopt;
}

void Slots::reserve_free(size_t count) {
    const std::scoped_lock lock(latch_);
    if (free_.size() + count > free_.capacity()) free_.reserve(2 * free_.size() + count);
}

void Slots::free(Slot slot) noexcept {
    const std::scoped_lock lock(latch_);
    free_.push_back(slot);
}

}  // namespace teseo::detail
