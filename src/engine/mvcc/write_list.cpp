#include "engine/mvcc/write_list.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace teseo::detail {
namespace {

constexpr size_t smallest_page = geometry::tiny ? 128 : 1024;
constexpr size_t largest_page = geometry::tiny ? 512 : 32'768;

}  // namespace

void WriteList::add_page(Heap& heap) {
    const size_t bytes = std::clamp(std::bit_ceil(size_ * sizeof(Write)), smallest_page, largest_page);
    const auto capacity = static_cast<uint32_t>((bytes - sizeof(Page)) / sizeof(Write));
    auto* page = new (heap.allocate(bytes)) Page{.previous = last_, .capacity = capacity};
    last_ = last_->next = page;
}

void WriteList::drop_page(Heap& heap) noexcept {
    Page* page = std::exchange(last_, last_->previous);
    last_->next = nullptr;
    heap.release(page, std::bit_ceil(page->capacity * sizeof(Write)));
}

WriteList* WriteList::create_part(Heap& heap) const {
    auto* part = new (heap.allocate(own_bytes)) WriteList(traced_since_);
    try {
        part->add_page(heap);  // its first cannot leave it
    } catch (...) {
        heap.release(part, own_bytes);
        throw;
    }
    return part;
}

void WriteList::append(WriteList& part, Heap& heap) noexcept {
    last_->next = part.first_.next;
    last_->next->previous = last_;
    last_ = part.last_;
    size_ += part.size_;
    ask_for_visit(part.needed_visit());
    heap.release(&part, own_bytes);
}

void WriteList::prune_each_stretch(Revisit visit, Pruning& pruning) const noexcept {
    for_each_stretch([&](std::span<const Write> writes) {
        Versioned& store = writes.front().store();
        visit == Revisit::all || store.follows_versions() ? store.prune(writes, pruning) : store.pass_over();
    });
}

void WriteList::undo_to(size_t size, Heap& heap) noexcept {
    while (size_ > size) {
        while (last_->size == 0) drop_page(heap);
        const std::span<const Write> writes = last_->writes().last(std::min<size_t>(last_->size, size_ - size));
        Versioned& store = writes.back().store();
        size_t count = 1;
        while (count < writes.size() && &writes[writes.size() - 1 - count].store() == &store) ++count;
        store.undo(writes.last(count), heap);
        last_->size -= static_cast<uint32_t>(count);
        size_ -= count;
    }
}

}  // namespace teseo::detail
