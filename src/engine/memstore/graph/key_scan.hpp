// Looks up many keys at once, in a tree of edges or of their values. The caller holds no EpochGuard.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/memstore/graph/graph_store.hpp"

namespace teseo::detail {

/// Whether a pass over a tree is quicker than a search for each of so many keys.
inline bool is_worth_a_pass(size_t keys, uint64_t rows) noexcept {
    return keys >= (geometry::tiny ? 8 : 256) && keys >= rows / 16;
}

/// Calls `found(index, payload)` for those of the ascending keys `key_at(index)` that the viewpoint sees. It passes
/// over each segment that has one of them.
template <class KeyAt, class Found>
void pass_over_keys(const EdgeTree& tree, Viewpoint viewpoint, size_t count, KeyAt key_at, Found found) {
    if (count == 0) return;
    ScanPosition position{{key_at(0), key_at(count - 1)}};
    for (size_t next = 0; !position.done;) {
        while (key_at(next) < position.rest.low) ++next;
        Key wanted = position.rest.low = key_at(next);
        const EpochGuard guard;
        const auto id_of = tree.layout().decoder();
        tree.scan_rows(position, viewpoint, [&](uint64_t first, Slot slot, uint64_t payload) {
            if (first < wanted.first) return;
            const Key key{first, id_of(slot)};
            while (wanted < key) wanted = key_at(++next);
            for (size_t same = next; same < count && key_at(same) == key; ++same) found(same, payload);
        });
    }
}

/// Calls `found(index, the bits of the weight)` for those of the ascending edges that the viewpoint sees.
template <class KeyAt, class Found>
void find_weights(const GraphStore& store, Viewpoint viewpoint, bool by_pass, size_t count, KeyAt key_at, Found found) {
    if (by_pass) {
        pass_over_keys(store.edges(Side::out), viewpoint, count, key_at, found);
        return;
    }
    constexpr size_t keys_per_guard = geometry::tiny ? 16 : 512;
    std::vector<Key> keys;
    for (size_t begin = 0; begin < count; begin += keys.size()) {
        keys.resize(std::min(keys_per_guard, count - begin));
        for (size_t at = 0; at < keys.size(); ++at) keys[at] = key_at(begin + at);
        const EpochGuard guard;
        for (size_t at = begin; const RowState weight : store.weights(viewpoint, keys)) {
            if (weight) found(at, *weight);
            ++at;
        }
    }
}

}  // namespace teseo::detail
