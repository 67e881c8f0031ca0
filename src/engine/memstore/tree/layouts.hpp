// What a Tree's rows mean. A layout gives:
//
//   Code                       how the second half of a key is stored
//   decoder()                  a function from a code to that half, which orders the rows of a run; its prefetch()
//                              starts loading what it reads
//   widest                     the Width that holds any payload
//   boxed                      whether a payload is a share of a Box
//   follows_versions           whether on_clean() does anything; if so, prefetch_clean(code) starts loading for it
//   on_clean(code, present)    called, under the segment's latch, when a row loses its last version
#pragma once

#include <cstdint>

#include "engine/memstore/vertices/slots.hpp"
#include "engine/memstore/vertices/vertex_table.hpp"
#include "teseo/detail/graph/packed_weights.hpp"

namespace teseo::detail {

/// The decoder for a second half that is stored as it is.
struct PlainCodes {
    uint64_t operator()(uint64_t code) const noexcept { return code; }
    void prefetch(uint64_t /*code*/) const noexcept {}
};

/// The key is (source, destination) and the payload the bits of the weight.
struct EdgeLayout {
    using Code = Slot;
    static constexpr Width widest = Width::full;
    static constexpr bool boxed = false;
    static constexpr bool follows_versions = false;

    Slots::Ids decoder() const noexcept { return slots->ids(); }
    void on_clean(Slot /*slot*/, bool /*present*/) const noexcept {}

    const Slots* slots;
};

/// The key is (0, id) and the payload the vertex's slot.
struct VertexLayout {
    using Code = uint64_t;
    static constexpr Width widest = Width::single;
    static constexpr bool boxed = false;
    static constexpr bool follows_versions = true;

    static PlainCodes decoder() noexcept { return {}; }
    void prefetch_clean(uint64_t id) const noexcept { table->begin_note(id); }
    void on_clean(uint64_t id, bool present) const noexcept { table->note_clean(id, present); }

    VertexTable* table;
};

/// The key is the user's, and the payload a small value or its Box.
struct TableLayout {
    using Code = uint64_t;
    static constexpr Width widest = Width::full;
    static constexpr bool follows_versions = false;

    static PlainCodes decoder() noexcept { return {}; }
    void on_clean(uint64_t /*code*/, bool /*present*/) const noexcept {}

    bool boxed;
};

}  // namespace teseo::detail
