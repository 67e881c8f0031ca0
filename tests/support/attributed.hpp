// The model of a graph with attributes, and random writes to both.
#pragma once

#include <cstdint>
#include <map>
#include <utility>

#include "support/random.hpp"
#include "teseo/attributes.hpp"
#include "teseo/repeated.hpp"

namespace teseo::test {

/// Vertices may have "rank", an integer, and "kind", a text. Edges may have "km", a real; "line", a text; "open", a
/// bool; and "since", a time.
struct Attributed {
    using Ends = std::pair<uint64_t, uint64_t>;

    struct Edge {
        double weight;
        AttributeValues values{};

        bool operator==(const Edge&) const = default;
    };

    /// Throws unless single values and whole columns agree.
    static Attributed read(const Graph& graph);

    /// An undirected edge has its lower end first.
    Ends key_of(uint64_t source, uint64_t destination) const noexcept {
        return direction == Direction::directed || source < destination ? Ends{source, destination}
                                                                        : Ends{destination, source};
    }
    /// One more row for an edge, as add_edges() takes it.
    void add_row(Ends ends, const Edge& row, Repeated rule);

    /// One write of any kind, to the graph and to this. The vertices are among the first `most` of some sparse ids.
    void write(Graph graph, Random& random, uint64_t most);

    bool operator==(const Attributed&) const = default;

    Direction direction = Direction::undirected;
    std::map<uint64_t, AttributeValues> vertices{};
    std::map<Ends, Edge> edges{};
};

}  // namespace teseo::test
