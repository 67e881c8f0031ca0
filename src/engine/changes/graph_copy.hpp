#pragma once

#include <functional>

#include "teseo/graph.hpp"

namespace teseo::detail {

/// Makes a graph equal to `wanted`, which may be of another database, with its attributes. It compares all of `wanted`
/// with `old`, a snapshot of that graph, or null if it is empty. It calls `open()` only to write, and returns whether
/// it has.
bool copy_graph(const Graph* old, const Graph& wanted, const std::function<Graph()>& open);

}  // namespace teseo::detail
