// A graph that changes at random, for the tests of all that follows changes.
#pragma once

#include <cstdint>
#include <vector>

#include "support/graphs.hpp"
#include "support/random.hpp"

namespace teseo::test {

class Churn {
public:
    enum class Shape {
        skewed,  ///< a few hubs, and many small components
        grid,    ///< long ways, which single removals cut or make longer
    };

    /// The graph is called "g". It has about that many vertices, and weights from 0 to 2.
    Churn(uint64_t seed, uint64_t vertices, Shape shape, Direction direction);

    Graph snapshot() { return database.start_transaction(true).graph("g"); }
    static uint64_t id_of(uint64_t index) noexcept { return index * 7919 % 100'003; }

    /// Random writes of every kind; some of them cancel out.
    void write(Graph graph, Random& choices, size_t count) const;
    /// Commits that many, in one transaction or several. Now and then one is rolled back first.
    void commit(size_t count);
    /// Mostly a few, and sometimes many.
    size_t any_count();

    Teseo database;
    Random random;

private:
    WeightedEdge any_edge(Random& choices) const;

    uint64_t vertices_;
    Shape shape_;
};

}  // namespace teseo::test
