// Live weakly connected components. An advance edits only the vertices that move to another tree of the forest, and
// what the calls say of it is worked out from those edits when they are made.
#include <algorithm>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "analysis/kernels/workings.hpp"
#include "analysis/live/answer.hpp"
#include "analysis/live/forest.hpp"
#include "teseo/detail/live/passages.hpp"

namespace teseo::live {
namespace {

class Forest final : public Answer<Member> {
public:
    explicit Forest(const Graph& snapshot) : Answer(snapshot, Member::weights) {}

    uint64_t count() const noexcept { return count_; }
    const Component& component_of(const Member& member) const noexcept { return components_[member.root]; }
    std::vector<Slot> members_with(Slot root) const { return search_in(graph())(root, components_[root].size); }

    std::vector<uint64_t> changed() const {
        const LastAdvance last(*this);
        std::vector<Slot> slots;
        for (const auto& [slot, before] : nodes_.kept_edits()) {
            const Member& now = nodes_[slot];
            if (now.exists() && now.root != before.root &&
                (!before.exists() || last.earlier_label(before.root) != component_of(now).label))
                slots.push_back(slot);
        }
        std::optional<std::vector<Slot>> moved;
        for (const auto& [root, before] : components_.kept_edits()) {
            if (!last.has_stayed_root(root) || before.label == components_[root].label) continue;
            if (!moved) moved = list_moved();
            for (const Slot member : members_with(root)) {
                if (!std::ranges::binary_search(*moved, member)) slots.push_back(member);
            }
        }
        return sorted_ids(slots);
    }

    std::vector<detail::Passage> passages() const {
        std::vector<std::pair<Slot, Slot>> moves;  // between roots
        for (const auto& [slot, before] : nodes_.kept_edits()) {
            const std::pair move(before.root, nodes_[slot].root);
            if (move.first != move.second && (moves.empty() || moves.back() != move)) moves.push_back(move);
        }
        std::vector<detail::Passage> all;
        const LastAdvance last(*this);
        for (const auto& [from, to] : moves) {
            if (from != no_vertex && to != no_vertex) all.push_back({last.earlier_label(from), components_[to].label});
            for (const Slot root : {from, to}) {
                if (root != no_vertex && last.has_stayed_root(root))
                    all.push_back({last.earlier_label(root), components_[root].label});
            }
        }
        return all;
    }

    std::vector<uint64_t> sorted_ids(std::span<const Slot> slots) const {
        std::vector<uint64_t> ids = graph().ids_of(slots);
        std::ranges::sort(ids);
        return ids;
    }

private:
    /// What the last advance has done to the roots.
    class LastAdvance {
    public:
        explicit LastAdvance(const Forest& forest) : forest_(forest) {
            for (const auto& [root, before] : forest.components_.kept_edits()) labels_.emplace(root, before.label);
            for (const auto& [slot, before] : forest.nodes_.kept_edits()) {
                if (before.root != slot && forest.nodes_[slot].root == slot) new_roots_.insert(slot);
            }
        }

        bool has_stayed_root(Slot vertex) const noexcept {
            return forest_.nodes_[vertex].root == vertex && !new_roots_.contains(vertex);
        }
        /// For a vertex that was a root.
        uint64_t earlier_label(Slot root) const noexcept {
            const auto found = labels_.find(root);
            return found != labels_.end() ? found->second : forest_.components_[root].label;
        }

    private:
        const Forest& forest_;
        std::unordered_map<Slot, uint64_t> labels_;
        std::unordered_set<Slot> new_roots_;
    };

    /// Ascending: the vertices that have another root than before the last advance, or have come or gone.
    std::vector<Slot> list_moved() const {
        std::vector<Slot> moved;
        for (const auto& [slot, before] : nodes_.kept_edits()) {
            if (before.root != nodes_[slot].root) moved.push_back(slot);
        }
        std::ranges::sort(moved);
        return moved;
    }

    MemberSearch search_in(const SlotGraph& graph) const noexcept { return {graph, nodes_, in_use(), size().vertices}; }

    Costs costs() const noexcept override { return {.anew = 35 * size().vertices, .per_write = 20}; }

    void make_room(size_t bound) override {
        Answer::make_room(bound);
        components_.make_room(bound);
    }

    void take_back() noexcept override {
        Answer::take_back();
        components_.take_edits_back();
    }

    void repair(Step& step) override {
        count_ += static_cast<uint64_t>(repair_forest(step, nodes_, components_, search_in(step.after)));
        components_.keep_edits();
        finish_repair(step);
    }

    void compute(const SlotGraph& graph, const detail::VertexChanges& changes) override {
        const kernels::Components found = kernels::components(graph.graph());
        const std::vector<Slot> centres = graph.slots_of(found.centres);
        const auto root_at = [&](detail::Rank rank) { return centres[found.numbers[rank]]; };
        const detail::LargeArray<Slot> slots = slots_by_rank(graph, changes);
        if (!is_first(graph)) edit_moving(graph, changes, root_at);
        for (size_t number = 0; const Slot root : centres) {
            const Component component{found.labels[number], found.second_lowest[number], found.sizes[number]};
            if (!is_first(graph) && component != components_[root]) components_.edit(root);
            components_.overwrite(root, component);
            ++number;
        }
        const auto make = [&](detail::Rank rank, Slot) {
            return Member{root_at(rank), static_cast<uint32_t>(found.tree.distances[rank]),
                          slots[found.tree.parents[rank]]};
        };
        install(graph, changes, make, [](size_t) {});
        components_.keep_edits();
        count_ = centres.size();
    }

    /// Enters the vertices that are about to move among the edits, as a repair would have.
    template <class RootAt>
    void edit_moving(const SlotGraph& graph, const detail::VertexChanges& changes, RootAt root_at) {
        for (const Slot vertex : changes.removed) nodes_.edit(vertex) = {};
        for (const Slot vertex : changes.added) nodes_.edit(vertex);
        const detail::Rank* const ranks = graph.ranks_by_slot();
        SlotSet moving;
        moving.make_room(SlotSet::word_bits * in_use().words());
        for_pieces(in_use().words(), words_per_piece, [&](size_t begin, size_t end, size_t) {
            in_use().for_each(begin, end, [&](Slot slot) {
                if (nodes_[slot].exists() && nodes_[slot].root != root_at(ranks[index_of(slot)])) moving.insert(slot);
            });
        });
        moving.for_each([&](Slot slot) { nodes_.edit(slot); });
    }

    Nodes<Component> components_;
    uint64_t count_ = 0;
};

}  // namespace

Wcc::Wcc(const Graph& snapshot) : Live(started<Forest>(snapshot)) {}

uint64_t Wcc::value(uint64_t vertex) const {
    const auto& forest = state_as<Forest>();
    return forest.component_of(forest.node_of(vertex)).label;
}

std::vector<uint64_t> Wcc::values() const {
    const auto& forest = state_as<Forest>();
    return forest.values([&](const Member& member) { return forest.component_of(member).label; });
}

uint64_t Wcc::size(uint64_t vertex) const {
    const auto& forest = state_as<Forest>();
    return forest.component_of(forest.node_of(vertex)).size;
}

std::vector<uint64_t> Wcc::members(uint64_t vertex) const {
    const auto& forest = state_as<Forest>();
    return forest.sorted_ids(forest.members_with(forest.node_of(vertex).root));
}

std::vector<uint64_t> Wcc::changed() const { return state_as<Forest>().changed(); }
uint64_t Wcc::count() const { return state_as<Forest>().count(); }

std::vector<std::vector<uint64_t>> Wcc::merges() const { return detail::merges_in(detail::Passage::of(*this)); }
std::vector<std::vector<uint64_t>> Wcc::splits() const { return detail::splits_in(detail::Passage::of(*this)); }

}  // namespace teseo::live

std::vector<teseo::detail::Passage> teseo::detail::Passage::of(const live::Wcc& components) {
    return components.state_as<live::Forest>().passages();
}
