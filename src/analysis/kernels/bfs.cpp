// Direction-optimising breadth-first search (Beamer, Asanović and Patterson, SC 2012).
//
// While the frontier is small, its vertices look for unvisited neighbours: top-down. Once it holds much of the graph,
// each unvisited vertex looks for a neighbour in the frontier instead, and stops at the first: bottom-up. That skips
// most edges of a graph with a small diameter.
#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "analysis/kernels/bitmap.hpp"
#include "analysis/kernels/team.hpp"
#include "analysis/kernels/workings.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {
namespace {

// The paper's thresholds: go bottom-up when the frontier has one in `alpha` of the unexplored edges, and come back when
// it shrinks below one in `beta` of the vertices.
constexpr uint64_t alpha = 15;
constexpr uint64_t beta = 18;

constexpr size_t edges_at_once = 4096;
constexpr size_t ahead = 8;

template <Way way>
class Search {
public:
    Search(Team& team, std::vector<Rank> sources, Rank* parents)
        : team_(team),
          parents_(parents),
          depths_(large_vector<int64_t>(team.vertices(), INT64_MAX)),
          visited_(depths_.size()),
          queue_(std::move(sources)),
          found_(team_),
          unexplored_edges_((team.is_directed() ? 1 : 2) * team.graph().num_edges()) {
        for (const Rank source : queue_) {
            visited_.insert_alone(source);
            depths_[source] = 0;
            if (parents_ != nullptr) parents_[source] = source;
            frontier_edges_ += degree(team_.leader(), source);
        }
        // The last word's spare bits are no vertices to look at.
        for (size_t spare = depths_.size(); spare % Bitmap::word_bits != 0; ++spare) visited_.insert(spare);
    }

    std::vector<int64_t> run() && {
        while (!queue_.empty()) {
            team_.meter().advance(static_cast<double>(reached_) / static_cast<double>(depths_.size()));
            // A bottom-up step passes over the whole bitmap, however few edges are left.
            if (frontier_edges_ > unexplored_edges_ / alpha && frontier_edges_ > visited_.words()) {
                go_bottom_up();
            } else {
                step_top_down();
            }
        }
        return std::move(depths_);
    }

private:
    static size_t degree(Reader& reader, size_t vertex) {
        return way == Way::backward ? reader.in_degree(vertex) : reader.degree(vertex);
    }

    void step_top_down() {
        reached_ += queue_.size();
        const int64_t depth = ++depth_;
        unexplored_edges_ -= frontier_edges_;
        // Pieces of about equal numbers of edges, so that a few hubs are shared out and a thin frontier is not.
        const size_t piece = std::max<size_t>(1, edges_at_once * queue_.size() / (frontier_edges_ + 1));
        const bool alone = queue_.size() <= piece;
        const auto expand = [&](Reader& reader, size_t begin, size_t end) {
            std::vector<Rank>& found = found_[reader];
            const size_t found_before = found.size();
            const auto visit_all = [&, parents = parents_](Rank vertex, Neighbours neighbours) {
                for (const Rank neighbour : neighbours) {
                    if (!(alone ? visited_.insert_alone(neighbour) : visited_.insert(neighbour))) continue;
                    reader.prefetch_place(neighbour);
                    found.push_back(neighbour);
                    if (parents != nullptr) parents[neighbour] = vertex;
                }
            };
            for (size_t i = begin; i < end; ++i) {
                if (i + ahead < end)
                    way == Way::backward ? reader.prefetch_in(queue_[i + ahead])
                                         : reader.prefetch_run(queue_[i + ahead], false);
                if constexpr (way != Way::backward) visit_all(queue_[i], reader.out(queue_[i]));
                if constexpr (way != Way::forward) visit_all(queue_[i], reader.in(queue_[i]));
            }
            // In a loop of its own, where the cache misses overlap.
            uint64_t edges = 0;
            for (size_t i = found_before; i < found.size(); ++i) {
                depths_[found[i]] = depth;
                edges += degree(reader, found[i]);
            }
            return edges;
        };
        frontier_edges_ = team_.sum_pieces<uint64_t>(queue_.size(), piece, expand);
        queue_.clear();
        found_.for_each([&](std::vector<Rank>& found) {
            queue_.insert(queue_.end(), found.begin(), found.end());
            found.clear();
        });
    }

    void go_bottom_up() {
        Bitmap frontier(depths_.size());
        Bitmap next(depths_.size());
        for (const Rank vertex : queue_) frontier.insert(vertex);
        for (size_t size = queue_.size(), before = 0;
             size != 0 && (size > before + before / 2 || size > depths_.size() / beta);) {
            before = std::exchange(size, step_bottom_up(frontier, next));
            reached_ += before;
            std::swap(frontier, next);
        }
        queue_.clear();
        for (size_t at = 0; at < frontier.words(); ++at) {
            Bitmap::for_each_bit(at, frontier.word(at),
                                 [&](size_t vertex) { queue_.push_back(static_cast<Rank>(vertex)); });
        }
        frontier_edges_ = 0;
    }

    /// Returns the size of `next`. A thread takes whole words, so it writes them without a read-modify-write.
    size_t step_bottom_up(const Bitmap& frontier, Bitmap& next) {
        const int64_t depth = ++depth_;
        const auto has_frontier = [&, parents = parents_](size_t vertex, Neighbours neighbours) {
            const auto found = std::ranges::find_if(neighbours, [&](Rank other) { return frontier.contains(other); });
            if (found != neighbours.end() && parents != nullptr) parents[vertex] = *found;
            return found != neighbours.end();
        };
        return team_.sum_pieces<size_t>(visited_.words(), 64, [&](Reader& reader, size_t begin, size_t end) {
            size_t size = 0;
            for (size_t at = begin; at < end; ++at) {
                uint64_t reached = 0;
                if (at + 1 < end) {
                    Bitmap::for_each_bit(at + 1, ~visited_.word(at + 1), [&](size_t vertex) {
                        way == Way::backward ? reader.prefetch_run(vertex, false) : reader.prefetch_in(vertex);
                    });
                }
                Bitmap::for_each_bit(at, ~visited_.word(at), [&](size_t vertex) {
                    if (!(way != Way::backward && has_frontier(vertex, reader.in(vertex))) &&
                        !(way != Way::forward && has_frontier(vertex, reader.out(vertex))))
                        return;
                    reached |= Bitmap::bit(vertex);
                    depths_[vertex] = depth;
                });
                next.set_word(at, reached);
                visited_.set_word(at, visited_.word(at) | reached);
                size += static_cast<size_t>(std::popcount(reached));
            }
            return size;
        });
    }

    Team& team_;
    Rank* const parents_;
    std::vector<int64_t> depths_;
    Bitmap visited_;
    std::vector<Rank> queue_;  // the frontier
    PerThread<std::vector<Rank>> found_;
    int64_t depth_ = 0;
    size_t reached_ = 0;
    uint64_t frontier_edges_ = 0;
    uint64_t unexplored_edges_;  // an upper bound: bottom-up steps do not count theirs
};

}  // namespace

std::vector<int64_t> depths_from(Team& team, std::vector<Rank> sources, Way way, Rank* parents) {
    if (way == Way::forward || !team.is_directed())
        return Search<Way::forward>(team, std::move(sources), parents).run();
    return way == Way::backward ? Search<Way::backward>(team, std::move(sources), parents).run()
                                : Search<Way::both>(team, std::move(sources), parents).run();
}

namespace {

std::vector<int64_t> depths_from(const Graph& graph, uint64_t source, Rank* parents) {
    const auto start = static_cast<Rank>(graph.logical_id(source));
    return with_team(graph, [&](Team& team) {
        team.meter().stage(1);
        return depths_from(team, {start}, Way::forward, parents);
    });
}

}  // namespace

std::vector<int64_t> bfs(const Graph& graph, uint64_t source) { return depths_from(graph, source, nullptr); }

PathTree<int64_t> bfs_tree(const Graph& graph, uint64_t source) {
    PathTree<int64_t> tree{{}, detail::large_array<Rank>(graph.num_vertices())};
    tree.distances = depths_from(graph, source, tree.parents.get());
    return tree;
}

}  // namespace teseo::kernels
