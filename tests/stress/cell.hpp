#pragma once

#include <cstdint>

#include "support/threads.hpp"
#include "teseo/dag.hpp"

namespace teseo::stress {

/// The value of a DAG's node.
struct Cell {
    uint64_t number;

    bool inspect_invariant() const noexcept { return number % 5 != 0; }
};

/// For a DAG with no cycle and no deleted node.
inline void check_state(const Dag<Cell>& dag, NodeId node) {
    NodeState expected = dag.value(node).inspect_invariant() ? NodeState::uptodate : NodeState::invalid;
    for (const NodeId ancestor : dag.ancestors(node)) {
        if (dag.state(ancestor) != NodeState::uptodate) expected = NodeState::ancestor_fail;
    }
    test::expect(dag.state(node) == expected, "a node's state follows from its value and its ancestors");
}

}  // namespace teseo::stress
