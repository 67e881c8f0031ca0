// Graphs that show a part of another. docs/using/attributes.md has examples.
#pragma once

#if __cplusplus < 202002L
#error "teseo/views.hpp needs C++20: compile with -std=c++20"
#else

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "teseo/filter.hpp"
#include "teseo/repeated.hpp"
#include "teseo/transaction.hpp"
#include "teseo/vertex_names.hpp"

namespace teseo {

enum class ViewDirection {
    same,
    reversed,
    undirected,  ///< opposite edges become one, where that from the lower id counts as the earlier
};

struct ViewOptions {
    Filter vertices{};
    Filter edges{};  ///< it sees an edge as the graph has it; an edge also needs both of its ends
    /// The graph's weights; 1 for all if it is false; or an attribute, which each edge that is kept must have.
    std::variant<bool, std::string> weight = true;
    ViewDirection direction = ViewDirection::same;
    Repeated repeated = Repeated::sum;  ///< for opposite edges
};

/// The times from `start` up to but without `end`, for the rows of a multigraph. std::monostate leaves a side open.
///
/// Where the rows have a Time, a bound may also be a number of Unix seconds, or a text in ISO 8601.
struct Period {
    AttributeValue start{};
    AttributeValue end{};
};

/// A read-only graph with some of the vertices and edges of another, and with their ids and attributes. It never
/// changes, and lasts as long as any Graph that is copied from it, whatever becomes of the transaction that it was made
/// in.
///
/// It has its edges in memory of its own, and keeps a snapshot of the other graph open for the attributes and names. If
/// that transaction has written anything, it copies those too.
class View : public Graph {
public:
    /// Nothing unless the graph has been copied from a view.
    static std::optional<View> of(const Graph& graph);

    /// The same view of the graph in another transaction, older or newer. The time follows what has changed in between.
    ///
    /// All views that come from one by at() are snapshots of one graph to changes() and to the live answers.
    View at(const Transaction& snapshot) const;
    /// The same with another period. Throws a LogicalError unless the view has come from a multigraph.
    View at(const Transaction& snapshot, const Period& period) const;
    /// Nothing unless it has come from a multigraph.
    std::optional<Period> period() const;

    /// With this view as their graph().
    VertexNames names() const;

private:
    explicit View(Graph graph) noexcept : Graph(std::move(graph)) {}
};

// The graph may be a view. These throw a LogicalError for an unknown attribute, or one of a type that does not fit; and
// a VertexError for a vertex that is missing. To at(), a missing vertex is only not in the view.

View view(const Graph& graph, const ViewOptions& options = {});
/// These vertices, and all edges between them.
View subgraph(const Graph& graph, std::vector<uint64_t> vertices);
/// The subgraph of the vertices within so many hops, along the edges or against them.
View ego(const Graph& graph, uint64_t vertex, uint64_t hops = 1);

}  // namespace teseo

#endif
