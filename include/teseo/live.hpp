// Answers that follow a changing graph from snapshot to snapshot, at the cost of the change. C++20; link with OpenMP.
//
// Each is made on a snapshot, which takes about as long as its kernel, and holds a snapshot of its own from then on. So
// the caller's transaction may end, and so may the database. Its memory follows the most vertices that the graph
// has had at once.
//
// Several threads may read one at once, but not while it advances. One that has been moved from throws a LogicalError.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "teseo/graph.hpp"
#include "teseo/kernels.hpp"

namespace teseo::detail {

class LiveState;
struct Passage;

/// What all live answers have.
class Live {
public:
    /// Goes to another snapshot of the same graph, which may also be an older one. It repairs what the changes reach,
    /// or computes anew where that is quicker. If it throws, the answer stays as it was.
    ///
    /// This and the constructors throw a LogicalError unless the snapshot's transaction is read-only.
    void advance(const Graph& snapshot);

    /// The current snapshot.
    const Graph& graph() const;

protected:
    explicit Live(std::unique_ptr<LiveState> state) noexcept;
    Live(Live&& other) noexcept;
    Live& operator=(Live&& other) noexcept;
    ~Live();

    template <class State>
    const State& state_as() const {
        return static_cast<const State&>(state());
    }

private:
    const LiveState& state() const;

    std::unique_ptr<LiveState> state_;
};

}  // namespace teseo::detail

namespace teseo::live {

/// The fewest edges from a source to each vertex, as kernels::bfs() gives them. While the source is missing, nothing is
/// reachable.
class Bfs : public detail::Live {
public:
    Bfs(const Graph& snapshot, uint64_t source);

    /// By user id, in constant time. Throws a VertexError if the vertex is missing.
    int64_t value(uint64_t vertex) const;
    /// By logical id.
    std::vector<int64_t> values() const;
    /// Ascending: the vertices that the last advance() has added, or given another value.
    std::vector<uint64_t> changed() const;
};

/// The same for the least sum of weights, as kernels::sssp() gives it. It cannot be made on, or advance to, a snapshot
/// with a weight that is negative or NaN: that is an EdgeError.
class Sssp : public detail::Live {
public:
    Sssp(const Graph& snapshot, uint64_t source);

    double value(uint64_t vertex) const;
    std::vector<double> values() const;
    std::vector<uint64_t> changed() const;
};

/// The same for the smallest id in each vertex's component, as kernels::wcc() gives it.
class Wcc : public detail::Live {
public:
    explicit Wcc(const Graph& snapshot);

    uint64_t value(uint64_t vertex) const;
    std::vector<uint64_t> values() const;
    /// A component that gets another label has all its vertices here. merges() and splits() are much shorter.
    std::vector<uint64_t> changed() const;
    /// The number of components.
    uint64_t count() const;

    /// The number of vertices in this vertex's component, in constant time.
    uint64_t size(uint64_t vertex) const;
    /// Those vertices, ascending.
    std::vector<uint64_t> members(uint64_t vertex) const;

    // These two tell of the last advance(). Each list ascends, and so do the lists among themselves. A vertex that it
    // has added or removed counts for neither.

    /// For each component that now has vertices of several earlier ones: the labels that those had.
    std::vector<std::vector<uint64_t>> merges() const;
    /// For each earlier component whose vertices now lie in several: the labels that those have.
    std::vector<std::vector<uint64_t>> splits() const;

private:
    friend struct detail::Passage;
};

/// The same for local clustering coefficients, as kernels::lcc() gives them.
class Lcc : public detail::Live {
public:
    explicit Lcc(const Graph& snapshot);

    double value(uint64_t vertex) const;
    std::vector<double> values() const;
    std::vector<uint64_t> changed() const;
    /// In the whole graph, with direction ignored.
    uint64_t triangles() const;
};

/// Ranks that differ from those to which kernels::pagerank() converges by at most `tolerance`, in the sum of all
/// absolute differences.
class PageRank : public detail::Live {
public:
    /// Throws a LogicalError unless `damping` is at least 0 and below 1, and `tolerance * (1 - damping)` is at least
    /// 1e-13, which is what doubles can keep.
    explicit PageRank(const Graph& snapshot, double tolerance = 1e-4, double damping = 0.85);
    /// With the kernel's options, and its errors for them. If it is weighted, it cannot advance to a snapshot with a
    /// weight that the kernel refuses. Walks restart at those vertices of the personalization that are in the graph,
    /// and while none is, all ranks are 0.
    PageRank(const Graph& snapshot, const kernels::PageRankOptions& options);

    double value(uint64_t vertex) const;
    std::vector<double> values() const;
    /// The `count` highest as (vertex, rank), from the highest down; of equal ranks, the lower id first. Its time
    /// follows `count`. If many tie for the last place, it also grows with the root of the number of vertices.
    std::vector<std::pair<uint64_t, double>> top(size_t count) const;
};

}  // namespace teseo::live
