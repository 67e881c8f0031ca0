#pragma once

#include <functional>

#include "engine/memstore/catalog/stored_graph.hpp"
#include "engine/restore/graph_writes.hpp"
#include "engine/restore/whole_graph.hpp"
#include "teseo/graph.hpp"

namespace teseo::detail {

/// What the records say of a graph, from its start. It is never built, only compared with one that is much like it.
class GraphImage {
public:
    explicit GraphImage(Direction direction) noexcept : direction_(direction), later_(direction) {}

    /// Any blocks come first. Throws an Exception if the record cannot follow those before.
    void add(const Record& record);

    /// Writes what makes a graph equal to this. `old` is that graph at the time of an open snapshot, or null if it is
    /// empty. It calls `open()` only to write, and returns whether it has.
    bool write_over(const StoredGraph* old, Timestamp time, size_t threads, const std::function<Graph()>& open) &&;

private:
    Direction direction_;
    WholeGraph blocks_;
    GraphWrites later_;
};

}  // namespace teseo::detail
