#pragma once

#include <memory>
#include <string>

#include "dag/parts.hpp"
#include "teseo/detail/kept_snapshot.hpp"

namespace teseo::detail {

/// What the copies of a Dag share. Kept small, since programs keep many: each call opens a transaction and the parts.
struct DagVersion {
    DagVersion(DagParts& of, std::string_view name, bool exists)
        : snapshot(of.transaction()),
          name(name),
          type(of.type),
          lineage(exists ? of.lineage() : Lineage::of_empty_dag()),
          exists(exists) {}

    DagParts parts() const { return {snapshot.open(), name, type}; }
    /// Waits for them, or computes them.
    const NodeStates& states() const;

    KeptSnapshot snapshot;
    std::string name;
    const DagValues& type;
    std::shared_ptr<Lineage> lineage;
    bool exists;  ///< if not, it is empty and has no parts
};

/// Has a thread settle the version, unless that is dropped first. One thread serves all DAGs, and ends when it is idle.
void settle_in_background(const std::shared_ptr<const DagVersion>& version) noexcept;

}  // namespace teseo::detail
