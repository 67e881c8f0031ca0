#pragma once

#include <memory>
#include <string>

#include "dag/parts.hpp"

namespace teseo::detail {

/// What the copies of a Dag share. Kept small, since programs keep many: the parts are opened for each call.
struct DagVersion {
    DagParts parts() const { return {snapshot, name, type}; }
    /// Waits for them, or computes them.
    const NodeStates& states() const;

    Transaction snapshot;
    std::string name;
    const DagValues& type;
    std::shared_ptr<Lineage> lineage;
    bool exists;  ///< if not, it is empty and has no parts
};

/// Has a thread settle the version, unless that is dropped first. One thread serves all DAGs, and ends when it is idle.
void settle_in_background(const std::shared_ptr<const DagVersion>& version) noexcept;

}  // namespace teseo::detail
