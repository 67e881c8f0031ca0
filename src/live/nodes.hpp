#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "live/step.hpp"
#include "teseo/detail/base/large_vector.hpp"

namespace teseo::live {

/// What a live answer keeps for each slot, and what that was before the repair that is under way. A slot with no vertex
/// has a default Node.
template <class Node>
class Nodes {
public:
    struct Edited {
        Slot slot;
        Node before;
    };

    explicit Nodes(std::vector<Node> nodes) : nodes_(std::move(nodes)), is_edited_(nodes_.size()) {}

    size_t size() const noexcept { return nodes_.size(); }
    const Node& operator[](Slot slot) const noexcept { return nodes_[index_of(slot)]; }
    void prefetch(std::span<const SlotEdge> edges) const noexcept {
        for (const SlotEdge edge : edges) {
            __builtin_prefetch(&(*this)[edge.source]);
            __builtin_prefetch(&(*this)[edge.destination]);
        }
    }

    void grow_to(size_t size) {
        if (size <= nodes_.size()) return;
        if (size > nodes_.capacity()) detail::reserve_large(nodes_, size + size / 4);
        is_edited_.resize(size);
        nodes_.resize(size);
    }

    Node& edit(Slot slot) {
        Node& node = nodes_[index_of(slot)];
        if (!is_edited_[index_of(slot)]) {
            edited_.push_back({slot, node});
            is_edited_[index_of(slot)] = true;
        }
        return node;
    }

    std::span<const Edited> edited() const noexcept { return edited_; }

    // One of these two ends each repair.

    void keep_edits() noexcept {
        for (const Edited& edit : edited_) is_edited_[index_of(edit.slot)] = false;
        edited_.clear();
    }
    void take_edits_back() noexcept {
        for (const Edited& edit : edited_) nodes_[index_of(edit.slot)] = edit.before;
        keep_edits();
    }

private:
    std::vector<Node> nodes_;
    std::vector<bool> is_edited_;
    std::vector<Edited> edited_;
};

/// The nodes of a snapshot, from `make(rank, slot)`.
template <class Node, class Make>
std::vector<Node> nodes_by_rank(const SlotGraph& graph, Make make) {
    const std::vector<Slot> slots = graph.slots_by_rank();
    std::vector<Node> nodes = detail::large_vector<Node>(graph.bound());
    for (size_t rank = 0; rank < slots.size(); ++rank) nodes[index_of(slots[rank])] = make(rank, slots[rank]);
    return nodes;
}

}  // namespace teseo::live
