#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "data/views/sieve.hpp"

namespace teseo::detail {

/// The vertices of a subgraph: those that were given, and all within some hops of them. In a graph of names it goes by
/// those, since a name may come back with another id.
class Region {
public:
    /// Throws a VertexError unless the graph has them all.
    Region(const Graph& graph, std::vector<uint64_t> starts, uint64_t hops);

    /// Whether its members depend on the edges.
    bool spreads() const noexcept { return hops_ != 0; }

    /// Ascending.
    std::vector<uint64_t> members(const Sieve& sieve) const;
    /// For a vertex of the sieve's source.
    bool starts_at(const Sieve& sieve, uint64_t id) const;

private:
    // Both ascend, and one is empty.
    std::vector<uint64_t> ids_;
    std::vector<std::string> names_;
    uint64_t hops_;
};

/// The edges between vertices that the graph has, which ascend. An undirected one comes once, from its lower end.
std::vector<WeightedEdge> edges_among(const Graph& graph, std::span<const uint64_t> vertices);

}  // namespace teseo::detail
