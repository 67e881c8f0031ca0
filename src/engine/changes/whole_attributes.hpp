// Bringing an attribute from another version or from the files, and taking one away.
#pragma once

#include "engine/base/values.hpp"
#include "teseo/graph.hpp"

namespace teseo::detail::stored {

/// The graph gets the attribute even if there is no value. One that is taken away may have no vertex or edge.
void take_in(Graph& graph, const KeyedValues& values);
/// With all its values. It does nothing if the graph has no attribute of that name and type.
void withdraw(Graph& graph, Bearer bearer, const Attribute& attribute);

}  // namespace teseo::detail::stored
