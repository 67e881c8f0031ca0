// The rules by which the command and the Python package keep a graph.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <variant>
#include <vector>

#include "engine/base/item_conflict.hpp"
#include "teseo/attribute_values.hpp"
#include "teseo/detail/graph/bulk.hpp"
#include "teseo/repeated.hpp"
#include "teseo/transaction.hpp"
#include "teseo/vertex_names.hpp"

namespace teseo::detail {

/// A vertex as its user gives it.
using NumberOrName = std::variant<uint64_t, std::string_view>;

/// A number was given for a graph of names, or a name for a graph of numbers.
class KindError : public LogicalError {
public:
    explicit KindError(bool is_name, Origin origin = {})
        : LogicalError(is_name ? "the graph's vertices are numbers, and this is a name"
                               : "the graph's vertices are names, and this is a number",
                       origin),
          is_name(is_name) {}

    bool is_name;  ///< what was given
};

/// A graph in one transaction, whose vertices are all numbers or all names. A name comes and goes with its vertex, and
/// a graph without vertices takes either kind. A write that throws has had no effect, and a conflict gives the names.
///
/// It remembers what it has looked up, so the transaction must write the graph's vertices through nothing else. Calls
/// that take a vertex, or write, are for one thread at a time.
class NamedGraph {
public:
    /// Edges whose ends are numbers, or places in a list of names, each of which is the end of some edge.
    struct Edges {
        std::vector<WeightedEdge> edges;
        const std::deque<std::string>* names = nullptr;
        /// Is called if the first of an edge's rows is kept and another differs, or if an edge gets another weight. If
        /// it throws, nothing has been inserted.
        std::function<void()> on_differing{};
        Repeated repeated = Repeated::first;
        std::span<const AttributeColumn> columns{};  ///< in step with the edges
    };

    /// For the default graph if `name` is empty. Throws a LogicalError if there is no such graph.
    NamedGraph(const Transaction& transaction, std::string_view name);

    /// For the names of a view, or of the vertices of a multigraph.
    explicit NamedGraph(VertexNames names);

    /// Both throw as those of Transaction, and see to the names.
    static void create(Transaction& transaction, std::string_view name, Direction direction);
    static void drop(Transaction& transaction, std::string_view name);
    /// As Transaction::commit(), for one that has read such graphs.
    static void commit(Transaction& transaction);

    const Transaction& transaction() const noexcept;
    const std::string& name() const noexcept { return name_; }
    const Graph& graph() const noexcept { return graph_; }
    const VertexNames& names() const noexcept { return names_; }
    bool is_view() const;
    /// The same graph in a read-only transaction of its own, without the writes of this one. A view is that already.
    NamedGraph snapshot() const;

    /// The id that a vertex has if it is there. Nothing for an unknown name, or for the other kind.
    std::optional<uint64_t> find(NumberOrName vertex) const;
    /// The same, and nothing unless it is there.
    std::optional<uint64_t> find_present(NumberOrName vertex) const;
    /// Whether the vertices go by names, if there are any.
    bool has_names() const;

    // These throw a KindError if the graph has the other kind.

    /// Returns whether it was missing.
    bool put_vertex(NumberOrName vertex);
    /// As those of Graph.
    bool put_edge(NumberOrName source, NumberOrName destination, double weight);
    BulkCounts insert_edges(Edges given, SelfLoop loop);
    uint64_t remove_edges(Edges given);
    /// As add_vertices(), for vertices that are given as self-loops.
    uint64_t insert_vertices(Edges given);
    /// Calls `write(names)`, which adds vertices of that kind.
    void add(VertexNames::Kind kind, const std::function<void(VertexNames&)>& write);

    /// Gives the ends of the edges their ids, which may be new, and calls `write()`, which adds those vertices.
    void add_ends(Edges& given, const std::function<void()>& write);
    /// The same for one edge. It calls `write(source, destination)` with their ids.
    void add_ends(NumberOrName source, NumberOrName destination, const std::function<void(uint64_t, uint64_t)>& write);
    /// Returns `write()`, which may remove vertices with their names.
    uint64_t remove_through(const std::function<uint64_t()>& write);

    /// As those of Graph, by the ids of vertices that are there.
    void remove_edge(uint64_t source, uint64_t destination);
    uint64_t remove_vertex(uint64_t vertex);
    /// As those of Attributes.
    void set_vertex(uint64_t vertex, const AttributeValues& values);
    void set_edge(uint64_t source, uint64_t destination, const AttributeValues& values);
    /// Throws an EdgeError if one is missing.
    void set_edges(Edges given);

private:
    struct TextHash : std::hash<std::string_view> {
        using is_transparent = void;
    };

    template <class Write>
    auto naming_conflicts(const Write& write);
    template <class Write>
    auto adding(bool named, Write write);
    void require_kind(bool named) const;
    uint64_t id_for_adding(NumberOrName vertex);

    std::string name_;
    VertexNames names_;
    Graph graph_;
    mutable std::optional<bool> has_names_;
    mutable std::unordered_map<std::string, uint64_t, TextHash, std::equal_to<>> ids_;
};

/// Throws the conflict of an open transaction again, with names in the place of ids where the graph has them. `graph`
/// is the one that was written, unless the conflict tells its owner.
[[noreturn]] void throw_with_names(const ItemConflict& conflict, const Transaction& transaction,
                                   std::string_view graph);

}  // namespace teseo::detail
