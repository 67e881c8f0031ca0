// The graph that holds a view's vertices and edges, in a database of its own.
#pragma once

#include <memory>
#include <string_view>
#include <utility>

#include "data/attributes/shown_values.hpp"
#include "engine/api/deriving.hpp"
#include "teseo/layer.hpp"
#include "teseo/options.hpp"

namespace teseo::detail {

inline constexpr std::string_view private_name = "view";

inline Options private_options(const Graph& source) { return {.threads = static_cast<unsigned>(threads_of(source))}; }

/// Commits a version of the private graph, and returns it as a view.
inline View commit_view(Transaction& transaction, std::shared_ptr<const Derivation> derivation) {
    const Graph graph = layer::commit_to_snapshot(transaction).graph(private_name);
    set_derivation(graph, std::move(derivation));
    return View::of(graph).value();
}

/// For the source of a view in two snapshots.
inline void require_same_direction(Direction one, Direction other) {
    if (one != other)
        throw LogicalError("the graph has been made anew with another direction, so the view cannot follow it");
}

}  // namespace teseo::detail
