// What a removal cuts off is *loose*. It hangs itself on any neighbour that still holds, and what finds none is a new
// component. Then each edge between two components hangs the smaller on the larger.
#include "analysis/live/forest.hpp"

#include <algorithm>

namespace teseo::live {
namespace {

constexpr Work per_member_searched = detail::geometry::tiny ? 10 : 300;
constexpr Work per_vertex_passed = 1.5;

class ForestRepair {
public:
    ForestRepair(Step& step, Nodes<Member>& nodes, Nodes<Component>& components,
                 const MemberSearch& members_of) noexcept
        : step_(step), nodes_(nodes), components_(components), members_of_(members_of) {}

    /// Until the last stage, only edges within a component count.
    int64_t run() {
        const detail::VertexChanges& vertices = step_.vertices;
        for (size_t at = 0; const uint64_t id : step_.after.ids_of(vertices.added)) plant(vertices.added[at++], id);
        for (const Slot vertex : vertices.removed) growth_ -= nodes_[vertex].root == vertex ? 1 : 0;
        leave(vertices.removed);

        std::vector<Slot> loose = SupportTree(step_, nodes_).cut();
        hang_again(loose);
        split_off(loose);
        for (const Slot root : unlabelled_) {
            if (nodes_[root].exists()) relabel(root);
        }
        join_along(step_.edges.added);
        return growth_;
    }

private:
    void plant(Slot root, uint64_t id) {
        nodes_.edit(root) = {root, 0, root};
        components_.edit(root) = {id, UINT64_MAX, 1};
        ++growth_;
    }

    void hang(Slot vertex, Slot parent) {
        const Member above = nodes_[parent];
        if (above.distance + 1 == Member::unreached) throw OverBudget();  // computing anew makes them short again
        nodes_.edit(vertex) = {above.root, above.distance + 1, parent};
    }

    Component component_of(std::span<const Slot> members) const {
        Component component{UINT64_MAX, UINT64_MAX, members.size()};
        for (const uint64_t id : step_.after.ids_of(members)) {
            component.others_from = std::min(component.others_from, std::max(component.label, id));
            component.label = std::min(component.label, id);
        }
        return component;
    }

    /// Takes vertices out of the counts of their components. Returns their ids.
    std::vector<uint64_t> leave(std::span<const Slot> leaving) {
        std::vector<uint64_t> ids = step_.after.ids_of(leaving);
        for (size_t at = 0; const Slot vertex : leaving) {
            Component& component = components_.edit(nodes_[vertex].root);
            --component.size;
            if (component.label == ids[at++]) unlabelled_.push_back(nodes_[vertex].root);
        }
        return ids;
    }

    /// Hangs on the vertices of `held` their neighbours for which `is_free(neighbour, vertex)` holds, and on those
    /// theirs, until it has `most`. It appends them.
    template <class IsFree>
    void spread(std::vector<Slot>& held, size_t most, IsFree is_free) {
        for (size_t begin = 0, end = 0; (end = held.size()) > begin && end < most; begin = end) {
            const auto propose = [&](size_t at, Slot other, double, std::vector<SlotEdge>& ways) {
                const Slot vertex = held[begin + at];
                if (is_free(nodes_[other], nodes_[vertex])) ways.push_back({vertex, other});
            };
            for (const Side side : step_.after.sides()) {
                const std::span<const Slot> latest = std::span(held).subspan(begin, end - begin);
                for (const auto [parent, child] : step_.scan<SlotEdge>(latest, side, propose)) {
                    if (!is_free(nodes_[child], nodes_[parent])) continue;
                    hang(child, parent);
                    held.push_back(child);
                }
            }
        }
    }

    /// Leaves the vertices that are still loose, and makes each that has no neighbour among them its own parent.
    void hang_again(std::vector<Slot>& loose) {
        if (loose.empty()) return;
        std::vector<Slot> nearest = loose;  // among the neighbours in its component, whether they hold or not
        const auto look = [&](size_t at, Slot other, double, std::vector<Slot>&) {
            const Member& best = nodes_[nearest[at]];
            if (nodes_[other].root == best.root && nodes_[other].distance <= best.distance) nearest[at] = other;
        };
        for (const Side side : step_.after.sides()) step_.scan<Slot>(loose, side, look);

        std::vector<Slot> held;
        for (size_t at = 0; const Slot vertex : loose) {
            const Slot parent = nearest[at++];
            if (parent == vertex) nodes_.edit(vertex).parent = vertex;
            if (!nodes_[parent].is_held()) continue;
            hang(vertex, parent);
            held.push_back(vertex);
        }
        const auto are_alone = std::ranges::count_if(loose, [&](Slot one) { return nodes_[one].parent == one; });
        spread(held, loose.size() - static_cast<size_t>(are_alone),
               [](const Member& one, const Member& beside) { return !one.is_held() && one.root == beside.root; });
        std::erase_if(loose, [&](Slot vertex) { return nodes_[vertex].is_held(); });
    }

    /// A new component gets its root by chance. The first vertex to be cut off is often the next to go, as in a sliding
    /// window, and the whole component would then be hung anew each time.
    void split_off(std::vector<Slot>& loose) {
        std::ranges::sort(loose, {}, [](Slot vertex) { return detail::mix(index_of(vertex) + 1); });
        const std::vector<uint64_t> ids = leave(loose);
        std::vector<Slot> members;
        for (size_t at = 0; const Slot root : loose) {
            const Member before = nodes_[root];
            const uint64_t id = ids[at++];
            if (before.is_held()) continue;
            plant(root, id);
            if (before.parent == root) continue;
            members.assign(1, root);
            spread(members, loose.size(),
                   [&](const Member& one, const Member&) { return !one.is_held() && one.root == before.root; });
            components_.edit(root) = component_of(members);
        }
    }

    /// The next label of a large component is mostly one of the first few ids that it can be.
    void relabel(Slot root) {
        const Component before = components_[root];
        const auto most = static_cast<size_t>(members_of_.work_for(before.size) / Step::per_edit);
        size_t tried = 0;
        std::optional<uint64_t> label;
        if (before.size > 8) {
            step_.after.visit_from(before.others_from, [&](uint64_t id, Slot vertex) {
                if (nodes_[vertex].root == root) label = id;
                return !label && ++tried < most;
            });
            step_.budget.spend(8 * Step::per_scan + Step::per_edit * static_cast<double>(tried));
        }
        if (!label) step_.budget.spend(members_of_.work_for(before.size));
        components_.edit(root) =
            label ? Component{*label, *label + 1, before.size} : component_of(members_of_(root, before.size));
    }

    /// A short cut keeps the tree low, and with that the parts that a removal can cut off small.
    bool is_short_cut(Slot from, Slot to) const noexcept { return nodes_[from].distance + 1 < nodes_[to].distance; }

    void join_along(std::span<const SlotEdge> edges) {
        const auto propose = [&](size_t at, std::vector<SlotEdge>& useful) {
            const auto [one, other] = edges[at];
            if (nodes_[one].root != nodes_[other].root || is_short_cut(one, other) || is_short_cut(other, one))
                useful.push_back(edges[at]);
        };
        for (const auto [one, other] : step_.sift<SlotEdge>(edges, nodes_, propose)) {
            if (nodes_[one].root != nodes_[other].root) {
                join(one, other);
            } else if (is_short_cut(one, other)) {
                hang(other, one);
            } else if (is_short_cut(other, one)) {
                hang(one, other);
            }
        }
    }

    void join(Slot smaller, Slot larger) {
        if (components_[nodes_[smaller].root].size > components_[nodes_[larger].root].size) std::swap(smaller, larger);
        const Slot old_root = nodes_[smaller].root;
        const Component taken = components_[old_root];
        step_.budget.require(Step::per_edit * static_cast<double>(taken.size));
        Component& whole = components_.edit(nodes_[larger].root);
        const auto [lower, higher] = std::minmax({whole.label, taken.label});
        whole = {lower, std::min({higher, whole.others_from, taken.others_from}), whole.size + taken.size};
        --growth_;
        hang(smaller, larger);
        if (taken.size == 1) return;
        std::vector<Slot> members{smaller};
        spread(members, taken.size, [&](const Member& one, const Member&) { return one.root == old_root; });
    }

    Step& step_;
    Nodes<Member>& nodes_;
    Nodes<Component>& components_;
    const MemberSearch& members_of_;
    int64_t growth_ = 0;
    std::vector<Slot> unlabelled_;  // the roots of the components that the vertex with their label has left
};

}  // namespace

Work MemberSearch::work_for(uint64_t size) const noexcept {
    return std::min(per_member_searched * static_cast<double>(size), per_vertex_passed * vertices_);
}

/// A pass over all vertices finds a large component sooner than a search down its tree does.
std::vector<Slot> MemberSearch::operator()(Slot root, uint64_t size) const {
    std::vector<Slot> members{root};
    members.reserve(size);
    if (size > 1 && per_member_searched * static_cast<double>(size) > work_for(size)) {
        in_use_.for_each([&](Slot vertex) {
            if (nodes_[vertex].root == root && vertex != root) members.push_back(vertex);
        });
        return members;
    }
    std::vector<Slot> latest;
    for (size_t begin = 0; begin < members.size() && members.size() < size;) {
        latest.assign(members.begin() + static_cast<ptrdiff_t>(std::exchange(begin, members.size())), members.end());
        for (const Side side : graph_.sides()) {
            graph_.scan(latest, side, false, [&](size_t at, std::span<const Slot> neighbours, const double*) {
                for (const Slot child : neighbours) {
                    if (nodes_[child].parent == latest[at]) members.push_back(child);
                }
                return side == Side::in || members.size() < size;
            });
        }
        if (!graph_.is_directed()) continue;
        // A child may have an edge each way.
        const auto children = std::span(members).subspan(begin);
        std::ranges::sort(children);
        members.resize(members.size() - std::ranges::unique(children).size());
    }
    return members;
}

int64_t repair_forest(Step& step, Nodes<Member>& nodes, Nodes<Component>& components, const MemberSearch& members_of) {
    return ForestRepair(step, nodes, components, members_of).run();
}

}  // namespace teseo::live
