// What differs between two snapshots. The time follows the number of writes that were committed between them, and not
// the size of the graph or table. Where more than about one row in a hundred differs, it may take a step for every 300
// rows too.
//
// Both snapshots must be read-only transactions, and show the same graph or table of one database; or else it is a
// LogicalError. Either may be the older.
#pragma once

#if __cplusplus < 202002L
#error "teseo/changes.hpp needs C++20: compile with -std=c++20"
#else

#include <cstdint>
#include <vector>

#include "teseo/detail/table/same_value.hpp"
#include "teseo/detail/transaction/access.hpp"
#include "teseo/graph.hpp"
#include "teseo/table.hpp"

namespace teseo {

/// Each list ascends. An undirected edge comes once, from its lower end.
struct GraphChanges {
    struct Reweighted {
        uint64_t source;
        uint64_t destination;
        double before;
        double after;
    };

    std::vector<uint64_t> added_vertices;
    std::vector<uint64_t> removed_vertices;
    std::vector<WeightedEdge> added_edges;
    std::vector<WeightedEdge> removed_edges;   ///< with the weights that they had; those of removed vertices too
    std::vector<Reweighted> reweighted_edges;  ///< weights are compared bit for bit

    bool empty() const noexcept {
        return added_vertices.empty() && removed_vertices.empty() && added_edges.empty() && removed_edges.empty() &&
               reweighted_edges.empty();
    }
};

/// What it takes to make `from` into `to`. What has been done and undone in between is no part of it.
GraphChanges changes(const Graph& from, const Graph& to);

/// The keys, ascending, that only one of the two has, or that have different values.
///
/// A value that is stored in its row is compared bit for bit. Any other is compared with `==`, or else by the bytes of
/// its Codec. Where T has neither, every put() counts as a change.
template <class T>
std::vector<TableKey> changed_keys(const Table<T>& from, const Table<T>& to) {
    return detail::Access::raw(from).keys_changed_in(detail::Access::raw(to), detail::is_same_value<T>);
}

}  // namespace teseo

#endif
