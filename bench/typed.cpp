#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/breadth_first_search.hpp>
#include <random>
#include <string>

#include "benchmarks.hpp"
#include "teseo/typed_graph.hpp"

namespace teseo::bench {
namespace {

using Typed = TypedGraph<uint64_t, uint64_t>;
using Boost = boost::adjacency_list<boost::vecS, boost::vecS, boost::bidirectionalS, uint64_t, uint64_t>;

/// Calls `write(graph, i)` for each i below `count`, a few to a transaction.
template <class Write>
void write_each(Teseo& database, size_t count, Write write) {
    for (size_t begin = 0; begin < count; begin += 32) {
        database.transact([&](Transaction& tx) {
            Typed graph = Typed::open(tx, "g");
            for (size_t i = begin; i < std::min(count, begin + 32); ++i) write(graph, i);
        });
    }
}

std::vector<NodeId> create_with_nodes(Teseo& database, size_t count, const Rules& rules) {
    std::vector<NodeId> nodes(count);
    database.transact([&](Transaction& tx) { Typed::create(tx, "g", rules); });
    write_each(database, count, [&](Typed& graph, size_t i) { nodes[i] = graph.insert_node(i); });
    return nodes;
}

double settled_bytes(const Teseo& database) {
    rest();
    return static_cast<double>(database.statistics().memory_bytes);
}

void beside_boost() {
    constexpr size_t node_count = 1'000'000;
    constexpr size_t edge_count = 4 * node_count;
    Teseo database;
    const std::vector<NodeId> nodes = create_with_nodes(database, node_count, {});
    const double with_nodes = settled_bytes(database);
    Boost baseline(node_count);
    std::mt19937_64 random;
    write_each(database, edge_count, [&](Typed& graph, size_t i) {
        const size_t source = random() % node_count;
        const size_t target = random() % node_count;
        graph.insert_edge(nodes[source], nodes[target], i);
        boost::add_edge(source, target, i, baseline);
    });
    report("typed graph: a node", with_nodes / node_count, "bytes");
    report("typed graph: an edge, at 4 for each node", (settled_bytes(database) - with_nodes) / edge_count, "bytes");

    const Typed graph = Typed::open(database.start_transaction(true), "g");
    const auto compare = [](std::string_view measure, const auto& ours, const auto& theirs) {
        uint64_t got = 0;
        uint64_t expected = 0;
        report(measure, time_ratio([&] { got = ours(); }, [&] { expected = theirs(); }, 3), "x Boost.Graph");
        require(got == expected, measure);
    };
    compare(
        "typed graph: breadth-first walk",
        [&] { return static_cast<uint64_t>(std::ranges::distance(graph.walk(nodes[1]))); },
        [&] {
            std::vector<boost::default_color_type> colours(node_count);
            boost::breadth_first_search(baseline, 1, boost::color_map(colours.data()));
            return static_cast<uint64_t>(std::ranges::count(colours, boost::black_color));
        });
    const auto sum_in_boost = [&] {
        uint64_t sum = 0;
        for (size_t node = 0; node < node_count; ++node) {
            for (const auto edge : boost::make_iterator_range(boost::out_edges(node, baseline))) sum += baseline[edge];
        }
        return sum;
    };
    const auto sum_of = [](const std::vector<Typed::Edge>& edges) {
        uint64_t sum = 0;
        for (const Typed::Edge& edge : edges) sum += edge.value;
        return sum;
    };
    compare("typed graph: all edges, with values", [&] { return sum_of(graph.edges()); }, sum_in_boost);
    compare(
        "typed graph: the same, a query for each node",
        [&] {
            uint64_t sum = 0;
            for (const NodeId node : graph.nodes()) sum += sum_of(graph.edges({.source = node}));
            return sum;
        },
        sum_in_boost);

    const auto weight = [](uint64_t value) { return static_cast<double>(value); };
    std::vector<WeightedEdge> plain;
    std::vector<Typed::NewEdge> valued;
    for (const Typed::Edge& edge : graph.edges()) {
        plain.push_back({edge.source.value, edge.target.value, weight(edge.value)});
        valued.push_back({edge.source, edge.target, edge.value});
    }
    std::ranges::shuffle(plain, random);
    const auto fill = [](const auto& write) {
        Teseo().transact([&](Transaction& tx) {
            Graph into = tx.create_graph("plain", Direction::directed);
            write(into);
        });
    };
    report("typed graph: project",
           time_ratio([&] { fill([&](Graph& into) { graph.project(into, weight); }); },
                      [&] { fill([&](Graph& into) { into.insert_edges(plain); }); }, 3),
           "x insert_edges");
    std::ranges::shuffle(valued, random);
    const auto and_rolled_back = [&](const auto& write) {
        Typed again = Typed::open(database.start_transaction(), "g");
        return seconds([&] { write(again); });
    };
    const double in_bulk = and_rolled_back([&](Typed& again) { again.insert_edges(valued); });
    const double one_by_one = and_rolled_back([&](Typed& again) {
        for (const auto& [source, target, value] : valued) again.insert_edge(source, target, value);
    });
    report("typed graph: insert_edges", in_bulk / one_by_one, "x a loop");
}

void dense_against_sparse(double density) {
    constexpr size_t node_count = 4000;
    std::vector<double> bytes;
    std::vector<double> look_ups;
    for (const Storage storage : {Storage::sparse, Storage::dense}) {
        Teseo database;
        const std::vector<NodeId> nodes =
            create_with_nodes(database, node_count, {.storage = storage, .parallel_edges = false});
        std::mt19937_64 random;
        std::bernoulli_distribution has_edge(density);
        std::vector<std::pair<NodeId, NodeId>> pairs;
        for (size_t cell = 0; cell < node_count * node_count; ++cell) {
            if (has_edge(random)) pairs.emplace_back(nodes[cell / node_count], nodes[cell % node_count]);
        }
        write_each(database, pairs.size(),
                   [&](Typed& graph, size_t i) { graph.insert_edge(pairs[i].first, pairs[i].second, i); });
        bytes.push_back(settled_bytes(database));
        const Typed graph = Typed::open(database.start_transaction(true), "g");
        look_ups.push_back(seconds_each(
            200'000, 1, [&](size_t) { graph.edges({nodes[random() % node_count], nodes[random() % node_count]}); }));
    }
    const std::string name = "dense storage, 1 pair in " + std::to_string(static_cast<int>(1 / density)) + ": ";
    report(name + "memory", bytes[1] / bytes[0], "x sparse");
    report(name + "a pair's edge", look_ups[1] / look_ups[0], "x sparse");
}

}  // namespace

void typed(const Settings& /*settings*/) {
    beside_boost();
    for (const double density : {1.0 / 128, 1.0 / 32, 1.0 / 16}) dense_against_sparse(density);
}

}  // namespace teseo::bench
