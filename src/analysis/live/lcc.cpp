// Live clustering coefficients, from the triangles that come and go (Ediger, Jiang, Riedy and Bader, IPDPSW 2010).
//
// For each pair of vertices whose edges have changed, the triangles on that pair in the old snapshot are taken away,
// and those in the new one are added. They are the common neighbours of the two. A triangle with several changed sides
// counts at the lowest of them.
//
// The end with more neighbours is the pair's *hub*. Its neighbours are marked once for all its pairs, and then those of
// each other end are held against the marks.
#include <algorithm>
#include <vector>

#include "analysis/kernels/workings.hpp"
#include "analysis/live/answer.hpp"

namespace teseo::live {
namespace {

struct Corner {
    uint64_t links = 0;
    uint32_t neighbours = 0;
    bool is_vertex = false;

    bool exists() const noexcept { return is_vertex; }
    double value() const noexcept { return kernels::Clustering::coefficient(links, neighbours); }
};

/// Two vertices as one number, in that order.
constexpr uint64_t number_of(Slot one, Slot other) noexcept { return uint64_t{index_of(one)} << 32U | index_of(other); }
constexpr SlotEdge ends_of(uint64_t number) noexcept {
    return {static_cast<Slot>(number >> 32U), static_cast<Slot>(static_cast<uint32_t>(number))};
}
/// The same for either order.
constexpr uint64_t pair_of(Slot one, Slot other) noexcept {
    return number_of(std::min(one, other), std::max(one, other));
}

/// A changed pair in one snapshot. The *links* between two vertices are their edges, of which an undirected one counts
/// as two.
struct Pair {
    Slot hub;
    Slot other;
    uint32_t links;
};

/// More links among the neighbours of a vertex.
struct Gain {
    Slot vertex;
    uint32_t links;
};

std::vector<uint8_t> links_in(const SlotGraph& graph, std::vector<SlotEdge> pairs) {
    std::vector<uint8_t> links(pairs.size());
    for (size_t way = 0; way < graph.sides().size(); ++way) {
        for (size_t at = 0; const std::optional<double> weight : graph.weights(pairs)) {
            links[at] = static_cast<uint8_t>(links[at] + (weight ? 2 / graph.sides().size() : 0));
            std::swap(pairs[at].source, pairs[at].destination);
            ++at;
        }
    }
    return links;
}

/// One thread's means to find triangles.
class alignas(kernels::cache_line) Finder {
public:
    /// `changed` has number_of() for both orders of each changed pair, ascending.
    struct Task {
        const SlotGraph& graph;
        const Nodes<Corner>& nodes;
        std::span<const uint64_t> changed;
    };

    /// Adds the gains from the triangles on some pairs, which are ordered by hub. Returns its work.
    Work find(const Task& task, std::span<const Pair> pairs, std::vector<Gain>& gains) {
        if (!std::exchange(is_clean_, false)) marks_.clear();
        marks_.resize(task.nodes.size());
        rows_ = 0;
        for (auto next = pairs.begin(); next != pairs.end();) {
            const auto end = std::find_if(next, pairs.end(), [&](const Pair& pair) { return pair.hub != next->hub; });
            find_around(task, {std::exchange(next, end), end}, gains);
        }
        is_clean_ = true;
        return 2 * Step::per_scan * static_cast<double>(pairs.size()) + Step::per_row * static_cast<double>(rows_);
    }

    uint64_t take_triangles() noexcept { return std::exchange(triangles_, 0); }

private:
    // A mark has the links to the hub in its lowest two bits.
    static constexpr uint8_t to_hub = 3;
    static constexpr uint8_t changed_at_hub = 4;
    static constexpr uint8_t changed_at_other = 8;

    struct Third {
        Slot vertex;
        uint32_t to_other;  ///< links
    };

    void find_around(const Task& task, std::span<const Pair> pairs, std::vector<Gain>& gains) {
        const Slot hub = pairs.front().hub;
        others_.clear();
        for (const Pair& pair : pairs) others_.push_back(pair.other);
        mark_neighbours(task, hub);
        flip_changed(task, hub, changed_at_hub);
        for (const Pair& pair : pairs) {
            list_thirds(task.graph, pair.other);
            if (!thirds_.empty()) count(task, pair, gains);
        }
        flip_changed(task, hub, changed_at_hub);
        for (const Slot vertex : marked_) marks_[index_of(vertex)] = 0;
    }

    /// Calls `visit(neighbours, links)`. In a directed graph a neighbour may come twice.
    template <class Visit>
    void scan(const SlotGraph& graph, std::span<const Slot> vertices, Visit visit) {
        for (const Side side : graph.sides()) {
            graph.scan(vertices, side, false, [&](size_t, std::span<const Slot> neighbours, const double*) {
                rows_ += neighbours.size();
                visit(neighbours, static_cast<uint8_t>(2 / graph.sides().size()));
            });
        }
    }

    /// A hub is asked for each of a few vertices, rather than scanned.
    void mark_neighbours(const Task& task, Slot hub) {
        marked_.clear();
        double asked = 0;
        for (const Slot other : others_) asked += task.nodes[other].neighbours;
        if (Step::per_look_up * (asked + 4) > Step::per_row * task.nodes[hub].neighbours) {
            scan(task.graph, {&hub, 1}, [&](std::span<const Slot> neighbours, uint8_t links) {
                marked_.insert(marked_.end(), neighbours.begin(), neighbours.end());
                uint8_t* const marks = marks_.data();
                for (const Slot neighbour : neighbours) marks[index_of(neighbour)] += links;
            });
            return;
        }
        std::vector<SlotEdge> pairs;
        scan(task.graph, others_, [&](std::span<const Slot> neighbours, uint8_t) {
            marked_.insert(marked_.end(), neighbours.begin(), neighbours.end());
            for (const Slot neighbour : neighbours) pairs.push_back({neighbour, hub});
        });
        rows_ += static_cast<size_t>(Step::per_look_up / Step::per_row) * pairs.size();
        for (size_t at = 0; const uint8_t links : links_in(task.graph, std::move(pairs)))
            marks_[index_of(marked_[at++])] = links;
    }

    void flip_changed(const Task& task, Slot end, uint8_t flag) noexcept {
        for (auto next = std::ranges::lower_bound(task.changed, number_of(end, Slot{0}));
             next != task.changed.end() && ends_of(*next).source == end; ++next) {
            marks_[index_of(ends_of(*next).destination)] ^= flag;
        }
    }

    void list_thirds(const SlotGraph& graph, Slot other) {
        thirds_.clear();
        scan(graph, {&other, 1}, [&](std::span<const Slot> neighbours, uint8_t links) {
            const uint8_t* const marks = marks_.data();
            size_t size = thirds_.size();
            thirds_.resize(size + neighbours.size());
            Third* const thirds = thirds_.data();
            for (const Slot neighbour : neighbours) {  // without a branch, which would be a toss-up
                thirds[size] = {neighbour, links};
                size += (marks[index_of(neighbour)] & to_hub) != 0 ? 1U : 0U;
            }
            thirds_.resize(size);
        });
        if (!graph.is_directed() || thirds_.empty()) return;
        std::ranges::sort(thirds_, {}, &Third::vertex);
        auto last = thirds_.begin();
        for (const Third third : std::span(thirds_).subspan(1))
            third.vertex == last->vertex ? void(++last->to_other) : void(*++last = third);
        thirds_.erase(last + 1, thirds_.end());
    }

    void count(const Task& task, const Pair& pair, std::vector<Gain>& gains) {
        const uint64_t own = pair_of(pair.hub, pair.other);
        Gain of_hub{pair.hub, 0};
        Gain of_other{pair.other, 0};
        flip_changed(task, pair.other, changed_at_other);
        for (const auto [third, to_other] : thirds_) {
            const uint8_t mark = marks_[index_of(third)];
            if (((mark & changed_at_hub) != 0 && pair_of(pair.hub, third) < own) ||
                ((mark & changed_at_other) != 0 && pair_of(pair.other, third) < own))
                continue;
            gains.push_back({third, pair.links});
            of_hub.links += to_other;
            of_other.links += mark & to_hub;
            ++triangles_;
        }
        flip_changed(task, pair.other, changed_at_other);
        gains.insert(gains.end(), {of_hub, of_other});
    }

    std::vector<uint8_t> marks_;  // by slot
    bool is_clean_ = true;        // they are all zero
    std::vector<Slot> marked_;
    std::vector<Slot> others_;
    std::vector<Third> thirds_;
    size_t rows_ = 0;
    uint64_t triangles_ = 0;
};

class TriangleRepair {
public:
    TriangleRepair(Step& step, Nodes<Corner>& nodes, std::vector<Finder>& finders) noexcept
        : step_(step), nodes_(nodes), finders_(finders) {}

    /// Returns by how much the number of triangles grows. Unsigned, adding -1 takes away 1.
    uint64_t run() {
        for (const Slot vertex : step_.vertices.added) nodes_.edit(vertex).is_vertex = true;
        list_pairs();
        step_.budget.commit_to(order_by_hub(before_) + order_by_hub(after_));
        const uint64_t lost = count(step_.before, before_, ~uint64_t{0});
        const uint64_t gained = count(step_.after, after_, 1);
        for (const Slot vertex : step_.vertices.removed) nodes_.edit(vertex) = {};
        return gained - lost;
    }

private:
    /// Also gives the vertices their new numbers of neighbours.
    void list_pairs() {
        const detail::EdgeChanges& edges = step_.edges;
        constexpr Work per_sorted = 250;
        step_.budget.spend(per_sorted * static_cast<double>(edges.added.size() + edges.removed.size()));
        for (const std::vector<SlotEdge>* list : {&edges.added, &edges.removed}) {
            for (const auto [one, other] : *list)
                changed_.insert(changed_.end(), {number_of(one, other), number_of(other, one)});
        }
        std::ranges::sort(changed_);
        changed_.erase(std::ranges::unique(changed_).begin(), changed_.end());

        if (!step_.after.is_directed()) {
            for (const auto [one, other] : edges.added) note(one, other, 0, 2);
            for (const auto [one, other] : edges.removed) note(one, other, 2, 0);
            return;
        }
        std::vector<SlotEdge> pairs;
        for (const uint64_t number : changed_) {
            if (const SlotEdge ends = ends_of(number); ends.source < ends.destination) pairs.push_back(ends);
        }
        step_.budget.spend(4 * Step::per_look_up * static_cast<double>(pairs.size()));
        const std::vector<uint8_t> before = links_in(step_.before, pairs);
        const std::vector<uint8_t> after = links_in(step_.after, pairs);
        for (size_t at = 0; at < pairs.size(); ++at)
            note(pairs[at].source, pairs[at].destination, before[at], after[at]);
    }

    void note(Slot one, Slot other, uint32_t before, uint32_t after) {
        if (before != 0) before_.push_back({one, other, before});
        if (after != 0) after_.push_back({one, other, after});
        for (const Slot end : {one, other})
            nodes_.edit(end).neighbours += (after != 0 ? 1U : 0U) - (before != 0 ? 1U : 0U);
    }

    /// Returns about what count() will take.
    Work order_by_hub(std::vector<Pair>& pairs) const {
        for (Pair& pair : pairs) {
            if (nodes_[pair.hub].neighbours < nodes_[pair.other].neighbours) std::swap(pair.hub, pair.other);
        }
        std::ranges::sort(pairs, {}, [](const Pair& pair) { return number_of(pair.hub, pair.other); });
        double rows = 0;
        for (size_t at = 0; at < pairs.size(); ++at) {
            const bool is_marked = at % piece_for(pairs) != 0 && pairs[at - 1].hub == pairs[at].hub;
            rows += nodes_[pairs[at].other].neighbours + (is_marked ? 0 : nodes_[pairs[at].hub].neighbours);
        }
        return (2 * Step::per_scan * static_cast<double>(pairs.size()) + 3 * Step::per_row * rows) /
               static_cast<double>(threads_for(pairs.size(), piece_for(pairs)));
    }

    static size_t piece_for(std::span<const Pair> pairs) noexcept {
        return std::clamp<size_t>(pairs.size() / 16, 2, 512);
    }

    /// Adds `sign` times the triangles on those pairs, and returns their number. It takes some pairs at a time, so that
    /// the gains take little memory.
    uint64_t count(const SlotGraph& graph, std::span<const Pair> pairs, uint64_t sign) {
        const size_t piece = piece_for(pairs);
        finders_.resize(std::max(finders_.size(), threads_for(pairs.size(), piece)));
        for (Finder& finder : finders_) finder.take_triangles();
        const Finder::Task task{graph, nodes_, changed_};
        while (!pairs.empty()) {
            const std::span<const Pair> some = pairs.first(std::min(pairs.size(), 16 * piece * finders_.size()));
            pairs = pairs.subspan(some.size());
            const auto find = [&](size_t begin, size_t end, size_t seat, std::vector<Gain>& gains) {
                return finders_[seat].find(task, some.subspan(begin, end - begin), gains);
            };
            for (const auto [vertex, links] : step_.gather<Gain>(some.size(), piece, find))
                nodes_.edit(vertex).links += sign * links;
        }
        uint64_t triangles = 0;
        for (Finder& finder : finders_) triangles += finder.take_triangles();
        return triangles;
    }

    Step& step_;
    Nodes<Corner>& nodes_;
    std::vector<Finder>& finders_;
    std::vector<uint64_t> changed_;
    std::vector<Pair> before_;
    std::vector<Pair> after_;
};

class Triangles final : public ValueAnswer<Corner> {
public:
    explicit Triangles(const Graph& snapshot) : ValueAnswer(snapshot, Weights::ignored) {}

    uint64_t count() const noexcept { return count_; }

private:
    Costs costs() const noexcept override {
        return {.anew = 20 * size().vertices + size().rows * (7 + compared_per_row_ * 0.6),
                .per_write = 2 * Step::per_scan};
    }

    void repair(Step& step) override {
        count_ += TriangleRepair(step, nodes_, finders_).run();
        finish_repair(step);
    }

    void compute(const SlotGraph& graph, const detail::VertexChanges& changes) override {
        const kernels::Clustering found = kernels::clustering(graph.graph());
        install(graph, changes,
                [&](detail::Rank rank, Slot) { return Corner{found.links[rank], found.neighbours[rank], true}; });
        count_ = found.triangles;
        compared_per_row_ = static_cast<double>(found.compared) / (size().rows + 1);
    }

    uint64_t count_ = 0;
    double compared_per_row_ = 0;  // by the kernel, when it last ran
    std::vector<Finder> finders_;  // by seat
};

}  // namespace

Lcc::Lcc(const Graph& snapshot) : Live(started<Triangles>(snapshot)) {}

double Lcc::value(uint64_t vertex) const { return state_as<Triangles>().value(vertex); }
std::vector<double> Lcc::values() const { return state_as<Triangles>().values(); }
std::vector<uint64_t> Lcc::changed() const { return state_as<Triangles>().changed(); }
uint64_t Lcc::triangles() const { return state_as<Triangles>().count(); }

}  // namespace teseo::live
