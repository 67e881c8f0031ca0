// Facts as (subject, predicate, object): the things are nodes, and the predicates are the values of edges.
#include <iostream>
#include <string>

#include "teseo/paths.hpp"
#include "teseo/typed_graph.hpp"

using Facts = teseo::TypedGraph<std::string, std::string>;

namespace {

teseo::NodeId thing(Facts& facts, const std::string& name) {
    const std::vector<teseo::NodeId> known = facts.nodes_with(name);
    return known.empty() ? facts.insert_node(name) : known.front();
}

void state(Facts& facts, const std::string& subject, const std::string& predicate, const std::string& object) {
    const teseo::NodeId source = thing(facts, subject);
    facts.insert_edge(source, thing(facts, object), predicate);
}

}  // namespace

int main() {
    teseo::Teseo database;
    database.transact([](teseo::Transaction& tx) {
        Facts facts = Facts::create(tx, "facts", {.unique_node_values = true, .index_edge_values = true});
        state(facts, "Io", "orbits", "Jupiter");
        state(facts, "Europa", "orbits", "Jupiter");
        state(facts, "Jupiter", "orbits", "the Sun");
        state(facts, "Juno", "studies", "Jupiter");
    });

    Facts facts = Facts::open(database.start_transaction(true), "facts");
    for (const Facts::Edge& fact : facts.edges({.target = thing(facts, "Jupiter"), .value = "orbits"})) {
        std::cout << facts.value(fact.source) << " orbits Jupiter\n";
    }
    const auto path = teseo::find_path(facts, thing(facts, "Io"), thing(facts, "the Sun"));
    for (const teseo::NodeId node : path.value()) std::cout << "/" << facts.value(node);
    std::cout << '\n';
}
