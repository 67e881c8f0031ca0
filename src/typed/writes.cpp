// The writes to a typed graph, and its rules.
#include <algorithm>
#include <string>

#include "typed/parts.hpp"
#include "typed/stored_rules.hpp"

namespace teseo::detail {
namespace {

bool indexes_nodes(const Rules& rules) noexcept { return rules.index_node_values || rules.unique_node_values; }

/// A guard's key. No node has the id 0, so those that start with it are for the whole graph.
namespace guard {

constexpr TableKey node_count{0, 0};
constexpr TableKey all_edges{0, 1};
constexpr TableKey erasing(NodeId node) noexcept { return {node.value, 0}; }
constexpr TableKey degree(NodeId node, Toward toward) noexcept {
    return {node.value, toward == Toward::descendants ? last_key : last_key - 1};
}
constexpr TableKey pair(NodeId source, NodeId target) noexcept { return {source.value, target.value}; }
constexpr TableKey node_hash(uint64_t hash) noexcept { return {last_key, hash}; }

}  // namespace guard

void claim(Table<bool>& guards, TableKey key) {
    guards.put(key, true);
    guards.erase(key);
}

/// Throws a RuleError unless the graph's rules allow a new edge.
class EdgeRules {
public:
    EdgeRules(const TypedCore& graph, const Adjacency& adjacency, Table<bool>& guards)
        : graph_(graph),
          rules_(graph.rules()),
          directed_(rules_.direction == Direction::directed),
          adjacency_(adjacency),
          guards_(guards) {}

    void check(NodeId source, NodeId target) const {
        if (source == target && !(rules_.self_loops && rules_.cycles))
            throw RuleError("the graph allows no self-loops");
        if (!rules_.parallel_edges) check_pair(source, target);
        if (directed_) {
            check_degree(source, {Toward::descendants}, rules_.max_out_degree, 1);
            check_degree(target, {Toward::ancestors}, rules_.max_in_degree, 1);
        } else {
            const std::optional<uint64_t> limit = rules_.max_out_degree ? rules_.max_out_degree : rules_.max_in_degree;
            for (const NodeId end : {source, target})
                check_degree(end, {Toward::descendants, Toward::ancestors}, limit, source == target ? 2 : 1);
        }
        if (!rules_.cycles) check_cycles(source, target);
    }

private:
    void check_pair(NodeId source, NodeId target) const {
        claim(guards_, directed_ ? guard::pair(source, target)
                                 : guard::pair(std::min(source, target), std::max(source, target)));
        if (!graph_.links(source, target, std::nullopt).empty())
            throw RuleError("these nodes have an edge, and the graph allows no parallel ones");
    }

    void check_degree(NodeId node, std::initializer_list<Toward> sides, std::optional<uint64_t> limit,
                      uint64_t more) const {
        if (!limit) return;
        claim(guards_, guard::degree(node, *sides.begin()));
        std::vector<NodeId> neighbours;
        for (const Toward toward : sides) adjacency_.list_neighbours(node, toward, neighbours);
        if (neighbours.size() + more > *limit) {
            throw RuleError("node " + std::to_string(node.value) +
                            " would pass the graph's limit on degrees, which is " + std::to_string(*limit));
        }
    }

    void check_cycles(NodeId source, NodeId target) const {
        claim(guards_, guard::all_edges);
        // The search starts at the target, which may be a hub. A new leaf needs none.
        std::vector<Link> into_source;
        adjacency_.list(source, Toward::ancestors, 1, into_source);
        if (!directed_) adjacency_.list(source, Toward::descendants, 1, into_source);
        if (into_source.empty()) return;
        if (const auto cycle = find_cycle(target, {source}, graph_.expander(Toward::descendants),
                                          graph_.expander(Toward::ancestors))) {
            throw RuleError("the edge would close a cycle of " + std::to_string(cycle->size()) +
                            " nodes, and the graph allows none");
        }
    }

    const TypedCore& graph_;
    const Rules& rules_;
    const bool directed_;
    const Adjacency& adjacency_;
    Table<bool>& guards_;
};

}  // namespace

void TypedCore::create(layer::Space& space, const Rules& rules, ValueAbilities abilities) {
    require_consistent(rules, abilities);
    write_rules(rules, space.create_table<uint64_t>(""));
    for (const char* part : {"out", "in", "ends"}) space.create_table<uint64_t>(part);
    if (rules.storage == Storage::dense) {
        for (const char* part : {"cells", "places"}) space.create_table<uint64_t>(part);
    }
    space.create_table<bool>("guards");
    if (indexes_nodes(rules)) space.create_table<bool>("node index");
    if (rules.index_edge_values) space.create_table<bool>("edge index");
}

TypedCore::Parts::Parts(const layer::Space& space)
    : transaction(space.transaction()),
      rules(read_rules(space.table<uint64_t>(""))),
      adjacency(rules.storage == Storage::dense ? open_matrix(space) : open_lists(space)),
      guards(space.table<bool>("guards")) {
    if (indexes_nodes(rules)) node_index = space.table<bool>("node index");
    if (rules.index_edge_values) edge_index = space.table<bool>("edge index");
}

TypedCore::TypedCore(const layer::Space& space) : parts_(std::make_shared<Parts>(space)) {}

NodeId TypedCore::add_node(uint64_t nodes) {
    if (const std::optional<uint64_t> capacity = rules().capacity) {
        claim(parts_->guards, guard::node_count);
        if (nodes >= *capacity)
            throw RuleError("the graph is full: its capacity is " + std::to_string(*capacity) + " nodes");
    }
    const NodeId node{layer::new_id(transaction())};
    parts_->adjacency->add_node(node, nodes);
    return node;
}

// Adding an edge does not write its ends, so that the edges of a hub do not conflict. Instead these two each write, and
// then look for the other's write.

std::vector<Link> TypedCore::isolate(NodeId node) {
    claim(parts_->guards, guard::erasing(node));
    parts_->adjacency->require_uncontested(node);
    std::vector<Link> links;
    parts_->adjacency->list(node, Toward::ancestors, no_limit, links);
    std::erase_if(links, [&](const Link& link) { return link.source == node; });
    parts_->adjacency->list(node, Toward::descendants, no_limit, links);
    return links;
}

void TypedCore::add_link(const Link& link) {
    EdgeRules(*this, *parts_->adjacency, parts_->guards).check(link.source, link.target);
    parts_->adjacency->add(link);
    for (const NodeId end : {link.source, link.target})
        layer::require_uncontested(parts_->guards, guard::erasing(end), guard::erasing(end));
}

void TypedCore::remove_node(NodeId node) { parts_->adjacency->remove_node(node); }
void TypedCore::remove_link(const Link& link) { parts_->adjacency->remove(link); }
void TypedCore::claim_node_hash(uint64_t hash) { claim(parts_->guards, guard::node_hash(hash)); }

void TypedCore::index(Indexed which, uint64_t hash, uint64_t id, bool present) {
    Table<bool>& index = *parts_->index(which);
    present ? index.put({hash, id}, true) : void(index.erase({hash, id}));
}

}  // namespace teseo::detail
