// The writes to a typed graph.
#include <string>

#include "typed/edge_rules.hpp"
#include "typed/guards.hpp"
#include "typed/parts.hpp"
#include "typed/stored_rules.hpp"

namespace teseo::detail {
namespace {

bool indexes_nodes(const Rules& rules) noexcept { return rules.index_node_values || rules.unique_node_values; }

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
    require_allowed(link, *this, *parts_->adjacency, parts_->guards);
    parts_->adjacency->add(link);
    for (const NodeId end : {link.source, link.target})
        layer::require_uncontested(parts_->guards, guard::erasing(end), guard::erasing(end));
}

void TypedCore::remove_node(NodeId node) { parts_->adjacency->remove_node(node); }
void TypedCore::remove_link(const Link& link) { parts_->adjacency->remove(link); }
void TypedCore::claim_node_hash(uint64_t hash) { claim(parts_->guards, guard::node_hash(hash)); }

void TypedCore::index(Indexed which, uint64_t hash, uint64_t id, bool present) {
    put_or_erase(*parts_->index(which), {hash, id}, present, true);
}

}  // namespace teseo::detail
