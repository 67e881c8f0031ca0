// Not part of the API: a TypedGraph without its values.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "teseo/detail/paths/walks.hpp"
#include "teseo/layer.hpp"
#include "teseo/rules.hpp"

namespace teseo::detail {

/// An edge as it is stored.
struct Link {
    EdgeId id;
    NodeId source;
    NodeId target;
};

/// What the types of a graph's values can do.
struct ValueAbilities {
    bool nodes_compare, nodes_hash, edges_compare, edges_hash;
};

enum class Indexed { nodes, edges, triples };

struct SomeLinks {
    std::vector<Link> links;
    bool is_all;
};

/// Its writes are called inside a savepoint, and with nodes that exist.
class TypedCore {
public:
    static constexpr std::string_view owner = "typed graph";

    /// Makes the main part and its own others.
    static void create(layer::Space& space, const Rules& rules, ValueAbilities abilities);
    explicit TypedCore(const layer::Space& space);
    /// Moving copies, so that no handle is ever empty.
    TypedCore(const TypedCore&) noexcept = default;
    TypedCore& operator=(const TypedCore&) noexcept = default;
    ~TypedCore() = default;

    const Transaction& transaction() const noexcept;
    const Rules& rules() const noexcept;

    /// `nodes` is how many there are before it, which matters only to a capacity and to dense storage.
    NodeId add_node(uint64_t nodes);
    /// Keeps other transactions from giving the node an edge, and returns those that it has.
    std::vector<Link> isolate(NodeId node);
    /// Once its edges have gone.
    void remove_node(NodeId node);

    /// Enforces the rules.
    void add_link(const Link& link);
    /// Whether add_links() may be used: no rule has to be enforced edge by edge.
    bool takes_links_in_bulk() const noexcept;
    /// They ascend by id, and are left in the order of their sources. It calls `require(node)` once for each end.
    void add_links(std::vector<Link>& links, const std::function<void(NodeId)>& require);
    void remove_link(const Link& link);

    uint64_t num_links() const;
    std::optional<Link> find_link(EdgeId edge) const;
    /// Those with these ends, either way round in an undirected graph. With a hash, it may leave out those with others.
    /// It may stop once it has read `enough`.
    SomeLinks links(std::optional<NodeId> source, std::optional<NodeId> target, std::optional<uint64_t> hash,
                    size_t enough = SIZE_MAX) const;
    /// In an undirected graph these two are of all of the node's edges.
    SomeLinks links_of(NodeId node, Toward toward, size_t enough = SIZE_MAX) const;
    uint64_t degree(NodeId node, Toward toward) const;

    Expand expander(Toward toward) const;
    /// Null if it would be no faster.
    ExpandMany expander_of_many(Toward toward) const;

    /// What the index of triples has for an edge whose value has that hash.
    uint64_t triple_hash(const Link& link, uint64_t value_hash) const noexcept;
    /// Of nodes or triples. Two transactions that claim one hash conflict.
    void claim_hash(Indexed which, uint64_t hash);
    bool has_index(Indexed which) const noexcept;
    void index(Indexed which, uint64_t hash, uint64_t id, bool present);
    std::vector<uint64_t> look_up(Indexed which, uint64_t hash) const;
    /// Any hash and id in the index.
    std::optional<TableKey> sample(Indexed which) const;

private:
    struct Parts;

    std::shared_ptr<Parts> parts_;
};

std::vector<NodeId> sort_topologically(const TypedCore& graph, std::vector<NodeId> nodes);

/// As TypedGraph::project(). The edges of each source lie together, and the sources ascend.
void project(std::vector<WeightedEdge> edges, const std::vector<NodeId>& nodes, Direction direction, Graph& into);

[[noreturn]] void refuse_stale(NodeId node);
[[noreturn]] void refuse_stale(EdgeId edge);

}  // namespace teseo::detail
