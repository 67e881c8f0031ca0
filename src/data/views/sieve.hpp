#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "data/views/bound_filter.hpp"
#include "teseo/views.hpp"

namespace teseo::detail {

/// The options of a view, for one snapshot of its source. It says what becomes of that graph's vertices and edges.
/// Thread-safe, unless it calls a predicate.
class Sieve {
public:
    /// The options must last as long. Throws if they do not fit the source. An attribute may be missing there if the
    /// sieve of another snapshot has known it, or if there is nothing yet that could have it.
    Sieve(const ViewOptions& options, Graph source, const Sieve* other);

    const Graph& source() const noexcept { return source_; }
    /// Nothing unless the source has names.
    const std::optional<VertexNames>& names() const noexcept { return names_; }
    /// Whether the changes between their sources say all that differs.
    bool can_be_compared_with(const Sieve& other) const;
    /// Those that it reads.
    const std::set<std::string>& attributes(Bearer bearer) const noexcept { return read_[static_cast<size_t>(bearer)]; }
    bool tests_vertices() const noexcept { return vertex_test_.has_value(); }
    /// Whether it must stay on the calling thread.
    bool is_serial() const noexcept;

    Direction direction() const noexcept { return merges() ? Direction::undirected : source_direction_; }
    /// Whether two edges of the source may give one.
    bool merges() const noexcept {
        return source_direction_ == Direction::directed && options_.direction == ViewDirection::undirected;
    }
    Repeated repeated() const noexcept { return options_.repeated; }
    bool reverses() const noexcept {
        return source_direction_ == Direction::directed && options_.direction == ViewDirection::reversed;
    }
    /// The edge that one of the source gives, with the lower end first if it is undirected. Unless it merges(), this is
    /// its own inverse.
    Key key_in_view(Key edge) const noexcept {
        return reverses() || (direction() == Direction::undirected && edge.second < edge.first) ? edge.swapped() : edge;
    }

    /// Clears `kept` for the vertices that fail.
    void sift_vertices(std::span<const uint64_t> ids, std::span<uint8_t> kept) const;
    /// Leaves those of the source's edges that were `kept` and pass, with their new weights.
    void sift_edges(std::vector<WeightedEdge>& edges, std::vector<uint8_t> kept, const EdgePass* pass = nullptr) const;
    /// Of edges that have passed, it leaves one for each pair of vertices: that whose values the view shows,
    /// with the weight that it has there.
    void merge_opposites(std::vector<WeightedEdge>& edges) const;

private:
    std::optional<AttributeType> type_of(Bearer bearer, const std::string& name);

    const ViewOptions& options_;
    Graph source_;
    Direction source_direction_;
    std::optional<VertexNames> names_;
    std::array<std::set<std::string>, 2> read_;   // by Bearer
    std::array<std::set<std::string>, 2> known_;  // those of them that some snapshot has had
    std::optional<BoundFilter> vertex_test_;
    std::optional<BoundFilter> edge_test_;
    const std::string* weight_attribute_ = nullptr;
};

/// Those of the edges that the graph has, with their weights.
std::vector<WeightedEdge> present_edges(const Graph& graph, std::span<const Key> edges);

inline Key key_of_edge(const WeightedEdge& edge) noexcept { return {edge.source, edge.destination}; }

}  // namespace teseo::detail
