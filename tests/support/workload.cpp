#include "support/workload.hpp"

#include <sstream>

#include "teseo/layer.hpp"

namespace teseo::test {
namespace {

uint64_t any_vertex(Random& random) { return random.below(14) * 0x0123456789ABCDEFU; }

void write_graph(Graph graph, Random& random, const Transaction& tx) {
    const uint64_t a = any_vertex(random);
    const uint64_t b = any_vertex(random);
    const double weight = static_cast<double>(random.below(4)) / 3;
    if (random.percent(5)) {
        layer::revert(graph, layer::snapshot_of(tx));
    } else if (random.percent(15)) {
        std::vector<WeightedEdge> edges(random.below(80));
        for (WeightedEdge& edge : edges)
            edge = {any_vertex(random), any_vertex(random), static_cast<double>(random.below(3))};
        graph.insert_edges(edges);
    } else if (random.percent(8)) {
        std::vector<std::pair<uint64_t, uint64_t>> edges(random.below(random.percent(50) ? 8 : 60));
        for (auto& edge : edges) edge = {any_vertex(random), any_vertex(random)};
        graph.remove_edges(edges);
    } else if (random.percent(10)) {
        graph.put_edge(a, b, weight);
    } else if (!graph.has_vertex(a)) {
        graph.insert_vertex(a);
    } else if (random.percent(15)) {
        graph.remove_vertex(a);
    } else if (!graph.has_edge(a, b)) {
        graph.insert_edge(a, b, weight);  // may well throw
    } else {
        random.percent(50) ? graph.remove_edge(a, b) : graph.set_weight(a, b, weight);
    }
}

void write_once(Transaction& tx, Random& random) {
    layer::Space space(tx, "test", "space");
    const TableKey key{random.below(2), random.below(6) << 60U};
    switch (random.below(8)) {
        case 0:
            if (random.percent(30)) tx.drop(random.percent(50) ? "space" : "directed");
            break;
        case 1:
        case 2:
            write_graph(
                tx.contains("directed") ? tx.graph("directed") : tx.create_graph("directed", Direction::directed),
                random, tx);
            break;
        case 3:
        case 4: {
            if (!space.contains("")) {
                space.create_graph("", Direction::undirected);
                space.create_table<std::string>("texts");
            }
            Table<std::string> texts = space.table<std::string>("texts");
            if (random.percent(5)) layer::revert(texts, layer::snapshot_of(tx));
            random.percent(30) ? void(texts.erase(key)) : texts.put(key, std::string(random.below(200), 'x'));
            write_graph(space.graph(""), random, tx);
            break;
        }
        default: write_graph(static_cast<Graph&>(tx), random, tx);
    }
}

void describe_graph(const Graph& graph, std::ostream& out) {
    const Iterator iterator = graph.iterator();
    out << '\n' << graph.num_edges() << " edges";
    for (uint64_t rank = 0; rank < graph.num_vertices(); ++rank) {
        out << "; " << graph.vertex_id(rank) << ':';
        iterator.edges(rank, true, [&](uint64_t other, double weight) { out << ' ' << other << '=' << weight; });
    }
}

}  // namespace

void write_at_random(Transaction& tx, Random& random) {
    Table<uint64_t> ids = tx.contains("ids") ? tx.table<uint64_t>("ids") : tx.create_table<uint64_t>("ids");
    const uint64_t id = layer::new_id(tx);
    if (id <= ids.get({0}).value_or(0)) throw std::logic_error("an id has come again");
    ids.put({0}, id);
    for (uint64_t writes = random.below(6); writes-- > 0;) {
        try {
            layer::atomically(tx, [&] {
                write_once(tx, random);
                if (random.percent(10)) throw LogicalError("taken back");
            });
        } catch (const LogicalError&) {  // NOLINT(bugprone-empty-catch): it must leave no trace in the log
        }
    }
}

std::string describe(const Transaction& tx) {
    std::ostringstream out;
    for (const std::string& name : tx.names()) out << name << ' ';
    describe_graph(tx, out);
    if (tx.contains("ids")) out << "\nid " << tx.table<uint64_t>("ids").get({0}).value_or(0);
    if (tx.contains("directed")) describe_graph(tx.graph("directed"), out);
    if (const layer::Space space(tx, "test", "space"); space.contains("")) {
        describe_graph(space.graph(""), out);
        const Table<std::string> texts = space.table<std::string>("texts");
        out << '\n' << texts.size() << " texts";
        texts.scan([&](TableKey key, const std::string& text) {
            out << ' ' << key.first << ',' << key.second << '=' << text.size();
        });
    }
    return out.str();
}

}  // namespace teseo::test
