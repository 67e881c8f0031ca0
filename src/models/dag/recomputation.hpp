#pragma once

#include <memory>
#include <unordered_map>
#include <vector>

#include "models/dag/parts.hpp"
#include "models/dag/states.hpp"

namespace teseo::detail {

/// Brings the values and the states of a DAG that recomputes up to date with one edit. Values need the states, since
/// nothing is computed below a failure, so such a DAG never leaves those to the background.
class Recomputation {
public:
    /// Ahead of the edit.
    explicit Recomputation(DagParts& parts);

    /// Ahead of a new value for a node that has one.
    void keep_old_value(DagParts& parts, NodeId node);
    void add(const std::vector<NodeChange>& changes) {
        changes_.insert(changes_.end(), changes.begin(), changes.end());
    }

    /// For an edit of several operations. Each expects the lineage that the one before has left, since another editor
    /// in the same transaction would not tell of its changes.
    void require_unbroken(const std::shared_ptr<Lineage>& lineage) const;
    void note_lineage(std::shared_ptr<Lineage> lineage) noexcept { latest_ = std::move(lineage); }

    /// After the edit. It gives the DAG a lineage that is settled.
    void finish(DagParts& parts);

private:
    class Pass;

    const std::shared_ptr<Lineage> before_;
    const NodeStates& states_before_;
    std::shared_ptr<Lineage> latest_ = before_;
    std::vector<NodeChange> changes_;
    std::unordered_map<NodeId, HeldValue> old_values_;
};

}  // namespace teseo::detail
