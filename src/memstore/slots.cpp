#include "memstore/slots.hpp"

#include <mutex>
#include <string>

#include "teseo/errors.hpp"

namespace teseo::detail {

Slots::~Slots() {
    for (const auto& page : pages_.elements()) {
        if (page.load() != nullptr) BlockPool::release(page.load());
    }
}

Slot Slots::allocate(uint64_t id, Heap& heap) {
    const std::scoped_lock lock(latch_);
    size_t index = bound_.load();
    if (!free_.empty()) {
        index = static_cast<size_t>(free_.back());
        free_.pop_back();
    } else {
        if (index == limit) {
            throw VertexError(id, "cannot add vertex " + std::to_string(id) + ": a graph holds at most " +
                                      std::to_string(limit) + " vertices");
        }
        if (index / page_size == pages_.elements().size()) pages_.grow(heap);
        if (index % page_size == 0) {
            pages_.elements()[index / page_size].store(static_cast<Racy<uint64_t>*>(heap.allocate_directory()));
        }
        bound_.store(index + 1);
    }
    const Slot slot{static_cast<uint32_t>(index)};
    ids().cell(slot).store(id);
    return slot;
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
