#pragma once

#include "engine/memstore/graph/graph_store.hpp"
#include "engine/mvcc/timeline.hpp"
#include "teseo/changes.hpp"

namespace teseo::detail {

/// As teseo::changes(), for the times of two open snapshots.
GraphChanges graph_changes(const GraphStore& store, Timestamp from, Timestamp to, const Timeline& timeline);

}  // namespace teseo::detail
