#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "analysis/live/step.hpp"
#include "teseo/detail/base/large_vector.hpp"

namespace teseo::live {

/// Some slots, as a bitmap. It needs room for all that it is asked about.
class SlotSet {
public:
    static constexpr size_t word_bits = 64;

    void make_room(size_t slots) { words_.resize(std::max(words_.size(), slots / word_bits + 1)); }

    bool contains(Slot slot) const noexcept { return (words_[index_of(slot) / word_bits] & bit(slot)) != 0; }
    void insert(Slot slot) noexcept { words_[index_of(slot) / word_bits] |= bit(slot); }
    void erase(Slot slot) noexcept { words_[index_of(slot) / word_bits] &= ~bit(slot); }

    /// False only if it has none in the same word. This needs no room.
    bool may_have_near(Slot slot) const noexcept {
        return index_of(slot) / word_bits < words() && words_[index_of(slot) / word_bits] != 0;
    }

    // Threads may work on different words at once.

    size_t words() const noexcept { return words_.size(); }
    uint64_t word(size_t at) const noexcept { return words_[at]; }
    void set_word(size_t at, uint64_t bits) noexcept { words_[at] = bits; }

    /// Calls `visit(slot)` for those in some words, ascending.
    template <class Visit>
    void for_each(size_t begin, size_t end, Visit&& visit) const {
        for (size_t word = begin; word < end; ++word) {
            for (uint64_t bits = words_[word]; bits != 0; bits &= bits - 1)
                visit(static_cast<Slot>(word_bits * word + static_cast<size_t>(std::countr_zero(bits))));
        }
    }
    template <class Visit>
    void for_each(Visit&& visit) const {
        for_each(0, words(), visit);
    }

private:
    static uint64_t bit(Slot slot) noexcept { return uint64_t{1} << index_of(slot) % word_bits; }

    std::vector<uint64_t> words_;
};

/// So many words of a SlotSet are a piece for one thread.
inline constexpr size_t words_per_piece = detail::geometry::tiny ? 1 : 128;

/// What a live answer keeps for each slot. It also knows what that was before the repair that is under way, and before
/// the last one that has ended.
template <class Node>
class Nodes {
public:
    struct Edited {
        Slot slot;
        Node before;
    };

    size_t size() const noexcept { return nodes_.size(); }
    const Node& operator[](Slot slot) const noexcept { return nodes_[index_of(slot)]; }
    void prefetch(Slot slot) const noexcept { __builtin_prefetch(&(*this)[slot]); }

    /// For the slots below `size`. New ones have a default Node.
    void make_room(size_t size) {
        if (size <= nodes_.size()) return;
        if (size > nodes_.capacity()) detail::reserve_large(nodes_, nodes_.empty() ? size : size + size / 4);
        is_edited_.make_room(size);
        nodes_.resize(size);
    }

    Node& edit(Slot slot) {
        Node& node = nodes_[index_of(slot)];
        if (!is_edited_.contains(slot)) {
            edits_.push_back({slot, node});
            is_edited_.insert(slot);
        }
        return node;
    }
    /// For a change that cannot be taken back. Threads may do this to different slots at once.
    void overwrite(Slot slot, const Node& node) noexcept { nodes_[index_of(slot)] = node; }

    std::span<const Edited> edits() const noexcept { return edits_; }
    std::span<const Edited> kept_edits() const noexcept { return kept_; }

    // One of these two ends each repair.

    void keep_edits() noexcept {
        for (const Edited& edit : edits_) is_edited_.erase(edit.slot);
        kept_.swap(edits_);
        empty_out();
    }
    void take_edits_back() noexcept {
        for (const Edited& edit : edits_) {
            is_edited_.erase(edit.slot);
            nodes_[index_of(edit.slot)] = edit.before;
        }
        empty_out();
    }

private:
    /// Keeps the memory while the repairs stay about as large.
    void empty_out() noexcept {
        edits_.clear();
        if (edits_.capacity() > 8 * kept_.size() + 1024) edits_ = std::vector<Edited>();
    }

    std::vector<Node> nodes_;
    SlotSet is_edited_;
    std::vector<Edited> edits_;
    std::vector<Edited> kept_;
};

}  // namespace teseo::live
