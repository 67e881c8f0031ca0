// What all live answers do alike: repair within a budget, or else compute anew; and change nothing if that throws.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "analysis/live/nodes.hpp"
#include "engine/base/scope.hpp"
#include "teseo/live.hpp"

namespace teseo::detail {

class LiveState : Immovable {
public:
    virtual ~LiveState() = default;

    const SlotGraph& graph() const noexcept { return graph_; }
    /// The slots of the vertices. A graph that has shrunk still has those of its largest size, so a pass goes by this.
    const live::SlotSet& in_use() const noexcept { return in_use_; }
    live::GraphSize size() const noexcept { return size_; }

    /// Once, when it has been made.
    void start();
    void advance(const Graph& snapshot);

protected:
    LiveState(const Graph& snapshot, live::Weights weights) : graph_(snapshot), weights_(weights) {}

    /// Whether compute() has been called by start().
    bool is_first(const SlotGraph& graph) const noexcept { return &graph == &graph_; }
    /// For the next snapshot.
    LargeArray<Slot> slots_by_rank(const SlotGraph& graph, const VertexChanges& changes) const;
    /// Brings in_use() and size() to the next snapshot, once nothing can fail any more.
    void follow(const VertexChanges& changes, live::GraphSize size) noexcept;
    static live::GraphSize size_of(const SlotGraph& graph);
    /// That of the step's new snapshot.
    live::GraphSize size_after(const live::Step& step) const noexcept;

private:
    virtual live::Costs costs() const noexcept = 0;
    /// For the slots below `bound`.
    virtual void make_room(size_t bound) = 0;

    // These end with follow(). If they throw, take_back() is called.

    virtual void repair(live::Step& step) = 0;
    virtual void compute(const SlotGraph& graph, const VertexChanges& changes) = 0;
    virtual void take_back() noexcept = 0;

    void go_to(const SlotGraph& next);
    void make_room_for(std::span<const Slot> added);

    SlotGraph graph_;
    const live::Weights weights_;
    live::SlotSet in_use_;
    live::GraphSize size_{};
};

}  // namespace teseo::detail

namespace teseo::live {

template <class State, class... Arguments>
std::unique_ptr<detail::LiveState> started(Arguments&&... arguments) {
    auto state = std::make_unique<State>(std::forward<Arguments>(arguments)...);
    state->start();
    return state;
}

/// An answer with a Node for each vertex. A slot with no vertex has a default Node, for which `exists()` is false.
template <class Node>
class Answer : public detail::LiveState {
public:
    const Nodes<Node>& nodes() const noexcept { return nodes_; }
    const Node& node_of(uint64_t vertex) const { return nodes_[graph().slot_of(vertex)]; }

    /// `value_of(node)` for each vertex, by rank.
    template <class ValueOf>
    auto values(ValueOf value_of) const {
        const std::vector<Slot> slots = graph().slots_by_rank();
        auto values = detail::large_vector<decltype(value_of(Node()))>(slots.size());
        std::ranges::transform(slots, values.begin(), [&](Slot slot) { return value_of(nodes_[slot]); });
        return values;
    }

protected:
    using LiveState::LiveState;

    void make_room(size_t bound) override { nodes_.make_room(bound); }
    void take_back() noexcept override { nodes_.take_edits_back(); }

    void finish_repair(const Step& step) noexcept {
        nodes_.keep_edits();
        follow(step.vertices, size_after(step));
    }

    /// Ends compute(): gives each vertex the node `make(rank, slot)`, on all threads. Those are given whole words of a
    /// SlotSet, and call `begin_word(word)` first. Neither function may throw.
    template <class Make, class BeginWord>
    void install(const SlotGraph& graph, const detail::VertexChanges& changes, Make make, BeginWord begin_word) {
        const detail::Rank* const ranks = graph.ranks_by_slot();
        follow(changes, size_of(graph));
        for (const Slot vertex : changes.removed) nodes_.overwrite(vertex, {});
        for_pieces(in_use().words(), words_per_piece, [&](size_t begin, size_t end, size_t) noexcept {
            for (size_t word = begin; word < end; ++word) begin_word(word);
            in_use().for_each(begin, end,
                              [&](Slot slot) { nodes_.overwrite(slot, make(ranks[index_of(slot)], slot)); });
        });
        nodes_.keep_edits();
    }

    Nodes<Node> nodes_;  // NOLINT(misc-non-private-member-variables-in-classes): what the derived classes are about
};

/// An answer whose Node has its vertex's `value()`.
template <class Node>
class ValueAnswer : public Answer<Node> {
public:
    auto value(uint64_t vertex) const { return this->node_of(vertex).value(); }
    auto values() const {
        return Answer<Node>::values([](const Node& node) { return node.value(); });
    }

    std::vector<uint64_t> changed() const {
        std::vector<Slot> slots;
        if (was_computed_) differing_.for_each([&](Slot slot) { slots.push_back(slot); });
        for (const auto& [slot, before] : this->nodes_.kept_edits()) {
            if (differs(before, this->nodes_[slot])) slots.push_back(slot);
        }
        std::vector<uint64_t> ids = this->graph().ids_of(slots);
        std::ranges::sort(ids);
        return ids;
    }

protected:
    using Answer<Node>::Answer;

    void make_room(size_t bound) override {
        Answer<Node>::make_room(bound);
        differing_.make_room(bound);
    }

    void finish_repair(const Step& step) noexcept {
        Answer<Node>::finish_repair(step);
        was_computed_ = false;
    }

    template <class Make>
    void install(const SlotGraph& graph, const detail::VertexChanges& changes, Make make) {
        const auto make_and_compare = [&](detail::Rank rank, Slot slot) {
            const Node node = make(rank, slot);
            if (differs(this->nodes_[slot], node)) differing_.insert(slot);
            return node;
        };
        Answer<Node>::install(graph, changes, make_and_compare, [&](size_t word) { differing_.set_word(word, 0); });
        was_computed_ = !this->is_first(graph);
    }

private:
    static bool differs(const Node& before, const Node& after) noexcept {
        return after.exists() && (!before.exists() || before.value() != after.value());
    }

    bool was_computed_ = false;  // by the last advance
    SlotSet differing_;          // what that has changed
};

}  // namespace teseo::live
