// Not part of the API.
#pragma once

#include "teseo/graph.hpp"

namespace teseo::detail {

/// Whether more threads read the graph faster. In a read-write transaction they take turns, and inside a savepoint they
/// would wait for ever.
bool reads_in_parallel(const Graph& graph);

}  // namespace teseo::detail
