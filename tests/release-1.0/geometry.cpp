// A sketch as a DAG: a change reaches what depends on it, and every version is kept for undo.
#include <iostream>
#include <variant>

#include "teseo/dag.hpp"

namespace {

struct Point {
    static constexpr teseo::Updatability updatability = teseo::Updatability::self_updatable;
    double x, y;
};

struct Vector {
    double x, y;
    bool inspect_invariant() const { return x != 0 || y != 0; }
};

/// Through a point, along a vector.
struct Line {
    static constexpr size_t ancestor_count = 2;
};

using Sketch = teseo::Dag<std::variant<Point, Vector, Line>>;

void report(const char* title, const Sketch& sketch) {
    std::cout << title << ": " << sketch.nodes_in(teseo::NodeState::invalid).size() << " invalid, "
              << sketch.nodes_in(teseo::NodeState::cycled).size() << " cycled, "
              << sketch.nodes_in(teseo::NodeState::ancestor_fail).size() << " failing with them\n";
}

}  // namespace

int main() {
    teseo::Teseo database;
    teseo::NodeId direction{};
    teseo::NodeId line{};
    const Sketch drawn = Sketch::open(database, "sketch").edit([&](Sketch::Editor& sketch) {
        const teseo::NodeId origin = sketch.insert(Point{0, 0});
        direction = sketch.insert(Vector{1, 2});
        line = sketch.insert(Line{}, {origin, direction});
    });
    report("drawn", drawn);
    report("with a null vector", drawn.replace(direction, Vector{0, 0}));

    try {
        report("never printed", drawn.set_ancestors(direction, {line}));
    } catch (const teseo::CycleError& error) {
        std::cout << "refused a cycle of " << error.cycle().size() << " nodes\n";
    }
    report("insisting on it", drawn.set_ancestors(direction, {line}, teseo::OnCycle::allow));

    drawn.make_newest();
    report("after undo", Sketch::open(database, "sketch"));
}
