#include "growth.hpp"
#include "teseo/paths.hpp"
#include "teseo/typed_graph.hpp"

namespace teseo::bench {
namespace {

using Numbered = TypedGraph<uint64_t, uint64_t>;

/// Edge i leads to node i + 1, from node 0 in a hub, and from node i in a chain.
void typed_job(Trial& trial, const Rules& rules, bool is_hub) {
    const auto open = [](Transaction& tx) { return Numbered::open(tx, "g"); };
    std::vector<NodeId> nodes;
    std::vector<EdgeId> edges;
    const auto source = [&](uint64_t i) { return nodes[is_hub ? 0 : i]; };
    trial.database.transact([&](Transaction& tx) { nodes = {Numbered::create(tx, "g", rules).insert_node(trial.n)}; });
    trial.together("insert_node and insert_edge", open, [&](Numbered& graph, uint64_t i) {
        nodes.push_back(graph.insert_node(i));
        edges.push_back(graph.insert_edge(source(i), nodes.back(), i));
    });
    trial.filled();
    trial.together("set_value, edge, edges of a pair, degree, path_exists", open, [&](Numbered& graph, uint64_t i) {
        graph.set_value(edges[i], i + 1);
        graph.set_value(nodes[i + 1], i);
        require(graph.edge(edges[i]).value == i + 1 && graph.edges({source(i), nodes[i + 1]}).size() == 1 &&
                    graph.degree(source(i)) != 0 && path_exists(graph, source(i), nodes[i + 1]),
                "an edge of a typed graph");
    });
    {
        const Numbered graph = Numbered::open(trial.database.start_transaction(true), "g");
        const auto all = std::ssize(nodes);
        trial.time("walk and tree_walk", [&] {
            require(std::ranges::distance(graph.walk(nodes[0])) + std::ranges::distance(graph.tree_walk(nodes[0])) ==
                        2 * all,
                    "the walks of a typed graph");
        });
        trial.time("topological_order", [&] { require(std::ssize(graph.topological_order()) == all, "an order"); });
        trial.time("edges and nodes_with", [&] {
            require(graph.edges().size() == trial.n && graph.nodes_with(7).size() == 1, "the queries of a typed graph");
        });
        Transaction plain = Teseo().start_transaction();
        trial.time("project", [&] { graph.project(plain, [](uint64_t value) { return static_cast<double>(value); }); });
    }
    trial.together("reverse, twice", open, [&](Numbered& graph, uint64_t i) {
        // In a chain that allows no cycles, the second has to search the shorter half.
        if (!is_hub && !rules.cycles) i = 0;
        graph.reverse(edges[i]);
        graph.reverse(edges[i]);
    });
    trial.apart("erase_first", open, [&](Numbered& graph, uint64_t i) { graph.erase_first({.source = source(i)}); });
    trial.time("insert_edges and erase_edges", [&] {
        std::vector<Numbered::NewEdge> all(trial.n);
        for (uint64_t i = 0; i < trial.n; ++i) all[i] = {source(i), nodes[i + 1], i};
        trial.database.transact([&](Transaction& tx) { open(tx).insert_edges(all); });
        trial.database.transact([&](Transaction& tx) { open(tx).erase_edges({}); });
    });
    trial.apart("insert_edge after mass removal", open,
                [&](Numbered& graph, uint64_t i) { graph.insert_edge(source(i), nodes[i + 1], i); });
    trial.apart("erase_node", open, [&](Numbered& graph, uint64_t i) { graph.erase_node(nodes[i + 1]); });
    trial.together("insert_node after mass removal", open, [](Numbered& graph, uint64_t i) { graph.insert_node(i); });
}

}  // namespace

void typed_growth(const Settings& /*settings*/) {
    constexpr uint64_t far = 100'000'000;
    const Rules strict{.capacity = far,
                       .parallel_edges = false,
                       .cycles = false,
                       .unique_node_values = true,
                       .index_edge_values = true,
                       .max_in_degree = far,
                       .max_out_degree = far,
                       .unique_triples = true};
    const Rules dense{.storage = Storage::dense, .parallel_edges = false};
    for (const auto& [name, rules] :
         {std::pair("typed", Rules{}), std::pair("all rules", strict), std::pair("dense", dense)}) {
        report_growth(std::string(name).append(" hub"),
                      [&rules = rules](Trial& trial) { typed_job(trial, rules, true); });
        report_growth(std::string(name).append(" chain"),
                      [&rules = rules](Trial& trial) { typed_job(trial, rules, false); });
    }
}

}  // namespace teseo::bench
