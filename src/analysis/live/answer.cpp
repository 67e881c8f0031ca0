#include "analysis/live/answer.hpp"

#include "teseo/errors.hpp"

namespace teseo::detail {

void LiveState::start() {
    const VertexChanges all{graph_.slots_by_rank(), {}};
    make_room_for(all.added);
    compute(graph_, all);
}

void LiveState::advance(const Graph& snapshot) {
    SlotGraph next(snapshot, graph_);
    try {
        go_to(next);
    } catch (...) {
        take_back();
        throw;
    }
    graph_ = std::move(next);
}

void LiveState::go_to(const SlotGraph& next) {
    try {
        live::Budget budget(next, size_, next.estimate_changes_since(graph_), weights_, costs());
        live::Step step(graph_, next, weights_, budget);
        make_room_for(step.vertices.added);
        repair(step);
        return;
    } catch (const live::OverBudget&) {
        take_back();
    }
    const VertexChanges changes = next.vertex_changes_since(graph_);
    make_room_for(changes.added);
    compute(next, changes);
}

void LiveState::make_room_for(std::span<const Slot> added) {
    if (added.empty()) return;
    const size_t bound = live::index_of(std::ranges::max(added)) + 1;
    make_room(bound);
    in_use_.make_room(bound);  // last, since a pass relies on the others to be as large
}

/// Quicker than a scan of the vertices, since a kernel has made their ranks.
LargeArray<Slot> LiveState::slots_by_rank(const SlotGraph& graph, const VertexChanges& changes) const {
    live::SlotSet next = in_use_;
    for (const Slot vertex : changes.added) next.insert(vertex);
    for (const Slot vertex : changes.removed) next.erase(vertex);
    LargeArray<Slot> slots = large_array<Slot>(graph.graph().num_vertices());
    const Rank* const ranks = graph.ranks_by_slot();
    next.for_each([&](Slot slot) { slots[ranks[live::index_of(slot)]] = slot; });
    return slots;
}

void LiveState::follow(const VertexChanges& changes, live::GraphSize size) noexcept {
    for (const Slot vertex : changes.added) in_use_.insert(vertex);
    for (const Slot vertex : changes.removed) in_use_.erase(vertex);
    size_ = size;
}

live::GraphSize LiveState::size_of(const SlotGraph& graph) {
    return {static_cast<double>(graph.graph().num_vertices()),
            static_cast<double>(graph.graph().num_edges() * (graph.is_directed() ? 1 : 2))};
}

live::GraphSize LiveState::size_after(const live::Step& step) const noexcept {
    const auto growth = [](const auto& changes) {
        return static_cast<double>(std::ssize(changes.added) - std::ssize(changes.removed));
    };
    return {size_.vertices + growth(step.vertices), size_.rows + growth(step.edges) * (graph_.is_directed() ? 1 : 2)};
}

Live::Live(std::unique_ptr<LiveState> state) noexcept : state_(std::move(state)) {}
Live::Live(Live&& other) noexcept = default;
Live& Live::operator=(Live&& other) noexcept = default;
Live::~Live() = default;

const LiveState& Live::state() const {
    if (!state_) throw LogicalError("this live answer has been moved from");
    return *state_;
}

void Live::advance(const Graph& snapshot) {
    static_cast<void>(state());
    state_->advance(snapshot);
}

const Graph& Live::graph() const { return state().graph().graph(); }

}  // namespace teseo::detail
