// Not part of the API.
#pragma once

#include "teseo/graph.hpp"

namespace teseo::detail {

/// Whether more threads read the graph faster. In a read-write transaction they take turns, and inside a savepoint they
/// would wait for ever.
bool reads_in_parallel(const Graph& graph);

/// The runs that scans have translated so far. They last while the transaction is open.
BySide<RankRuns> translated_runs(const Graph& graph);

/// Graph::vertex_id() as an array, which lasts until the transaction ends. Null unless it is read-only.
const uint64_t* ids_by_rank(const Graph& graph);

}  // namespace teseo::detail
