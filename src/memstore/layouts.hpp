// What a Tree's rows mean. A layout gives:
//
//   Code                       how the second half of a key is stored
//   second(code)               that half itself, which orders the rows of a run
//   on_clean(code, present)    called, under the segment's latch, when a row loses its last version
#pragma once

#include <cstdint>

#include "memstore/slots.hpp"
#include "memstore/vertex_table.hpp"

namespace teseo::detail {

/// The key is (source, destination) and the payload the bits of the weight.
struct EdgeLayout {
    using Code = Slot;

    uint64_t second(Slot slot) const noexcept { return slots->id_of(slot); }
    void on_clean(Slot /*slot*/, bool /*present*/) const noexcept {}

    const Slots* slots;
};

/// The key is (0, id) and the payload the vertex's slot.
struct VertexLayout {
    using Code = uint64_t;

    static uint64_t second(uint64_t id) noexcept { return id; }
    void on_clean(uint64_t id, bool present) const noexcept { table->mark_clean(id, present); }

    VertexTable* table;
};

}  // namespace teseo::detail
