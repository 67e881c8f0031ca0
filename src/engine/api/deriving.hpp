// What it takes to make one graph from another, as a view does.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/base/ranked_edges.hpp"
#include "engine/base/values.hpp"
#include "teseo/transaction.hpp"

namespace teseo::detail {

class Derivation;  // NOLINT(cppcoreguidelines-virtual-class-destructor): it has one

/// Where a graph is in its database.
struct Whereabouts {
    explicit Whereabouts(const Graph& graph);

    /// The graph of this name in another transaction. Throws a LogicalError if that has none.
    Graph open_in(const Transaction& transaction) const;

    std::string name;  ///< empty for the default graph
    std::string part;
    std::string owner;
};

Transaction transaction_of(const Graph& graph);
/// How many threads its database may use.
size_t threads_of(const Graph& graph);
/// Whether two handles show the same graph of one database.
bool is_same_graph(const Graph& one, const Graph& other);
/// Whether a snapshot can stand for its transaction, which has written nothing and need not know what it has read.
bool is_as_its_snapshot(const Graph& graph);

/// Null unless the graph is a view.
const Derivation* derivation_of(const Graph& graph);
/// Before other threads know of the graph. It keeps the derivation until its last handle goes.
void set_derivation(const Graph& graph, std::shared_ptr<const Derivation> derivation);

/// Fills an empty graph in memory. The ends of the edges are places among `ids`, which ascend.
void insert_ranked(Graph& graph, std::vector<uint64_t> ids, const RankedEdges& edges);

/// Removes vertices that ascend and have no edges, in a graph to which no other transaction adds any. That spares it
/// the look at their edges.
void remove_edgeless(Graph& graph, std::span<const uint64_t> ids);

/// Reads all edges of a read-only graph, with their values, in parts that threads can take at once. It builds no cache
/// of the edges.
class EdgePass {
public:
    explicit EdgePass(Graph graph);

    /// By rank.
    std::span<const uint64_t> ids() const noexcept { return ids_; }
    size_t parts() const noexcept { return (ids_.size() + ranks_per_part_ - 1) / ranks_per_part_; }

    /// Replaces `edges` by those of a part, in the order of Graph::for_each_edge(), with ranks for their ends.
    void read(size_t part, std::vector<WeightedEdge>& edges) const;
    /// The values that the graph stores for the edges of a part, which are not none. Nothing if there is no such
    /// attribute.
    std::optional<AttributeColumn> read(std::string_view name, std::span<const WeightedEdge> edges) const;

private:
    Graph graph_;
    std::span<const uint64_t> ids_;
    size_t ranks_per_part_ = 1;
};

}  // namespace teseo::detail
