#include "support/graphs.hpp"

#include <algorithm>

#include "support/threads.hpp"

namespace teseo::test {

void fill(Teseo& database, std::initializer_list<uint64_t> vertices,
          std::initializer_list<std::pair<uint64_t, uint64_t>> edges) {
    database.transact([&](Transaction& tx) {
        for (const uint64_t vertex : vertices) tx.insert_vertex(vertex);
        for (const auto& [source, destination] : edges) tx.insert_edge(source, destination, 1);
    });
}

void fill(Teseo& database, const Adjacency& graph) {
    database.transact([&](Transaction& tx) {
        for (const auto& [vertex, edges] : graph) tx.insert_vertex(vertex);
        for (const auto& [vertex, edges] : graph) {
            for (const auto& [other, weight] : edges) {
                if (vertex < other) tx.insert_edge(vertex, other, weight);
            }
        }
    });
}

void fill(Teseo& database, std::string_view name, const Adjacency& graph, Direction direction) {
    database.transact([&](Transaction& tx) {
        Graph stored = tx.create_graph(name, direction);
        std::vector<WeightedEdge> listed;
        for (const auto& [vertex, edges] : graph) {
            stored.insert_vertex(vertex);
            for (const auto& [other, weight] : edges) listed.push_back({vertex, other, weight});
        }
        stored.insert_edges(std::move(listed));
    });
}

Adjacency random_graph(Random& random, size_t vertices, size_t edges, Direction direction) {
    Adjacency graph;
    Ids ids;
    while (ids.size() < vertices) {
        if (const uint64_t id = random.below(1000 * vertices); graph.try_emplace(id).second) ids.push_back(id);
    }
    for (size_t i = 0; i < edges; ++i) {
        const uint64_t source = ids[random.below(1 + random.below(vertices))];
        const uint64_t destination = ids[random.below(1 + random.below(vertices))];
        const double weight = static_cast<double>(random.below(1000)) / 8;
        if (source == destination) continue;
        graph[source][destination] = weight;
        if (direction == Direction::undirected) graph[destination][source] = weight;
    }
    return graph;
}

std::vector<std::pair<uint64_t, uint64_t>> ends_of(const std::vector<WeightedEdge>& edges) {
    std::vector<std::pair<uint64_t, uint64_t>> ends;
    ends.reserve(edges.size());
    for (const WeightedEdge& edge : edges) ends.emplace_back(edge.source, edge.destination);
    return ends;
}

Ids neighbours(const Graph& graph, uint64_t vertex, bool logical) {
    Ids found;
    graph.iterator().edges(vertex, logical, [&](uint64_t other) { found.push_back(other); });
    return found;
}

namespace {

using Edges = std::vector<std::pair<uint64_t, double>>;

/// The outgoing or incoming edges of all vertices, whose ids are given by rank.
Adjacency read_side(const Graph& graph, const Ids& ids, bool incoming) {
    const Iterator iterator = graph.iterator();
    const auto scan = [&](uint64_t vertex, bool logical, const auto& callback) {
        incoming ? iterator.in_edges(vertex, logical, callback) : iterator.edges(vertex, logical, callback);
        return incoming ? graph.in_degree(vertex, logical) : graph.degree(vertex, logical);
    };
    Adjacency adjacency;
    for (uint64_t rank = 0; rank < ids.size(); ++rank) {
        Edges by_id;
        Edges by_rank;
        Ids unweighted;
        const uint64_t degree =
            scan(ids[rank], false, [&](uint64_t other, double weight) { by_id.emplace_back(other, weight); });
        scan(rank, true, [&](uint64_t other, double weight) { by_rank.emplace_back(ids.at(other), weight); });
        expect(scan(rank, true, [&](uint64_t other) { unweighted.push_back(ids.at(other)); }) == degree,
               "degrees agree");
        expect(by_id == by_rank && by_id.size() == degree, "scans by id and by rank agree");
        expect(std::ranges::equal(by_id, unweighted, {}, &Edges::value_type::first), "weights change no scan");
        expect(std::ranges::adjacent_find(unweighted, std::greater_equal()) == unweighted.end(), "a scan ascends");
        adjacency[ids[rank]].insert(by_id.begin(), by_id.end());
    }
    return adjacency;
}

Adjacency read_whole(const Graph& graph) {
    Adjacency adjacency;
    graph.for_each_vertex([&](uint64_t vertex) {
        expect(adjacency.empty() || adjacency.rbegin()->first < vertex, "for_each_vertex ascends");
        adjacency[vertex];
    });
    const bool directed = graph.direction() == Direction::directed;
    std::pair<uint64_t, uint64_t> last{0, 0};
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        expect(std::exchange(last, {source, destination}) < std::pair(source, destination), "for_each_edge ascends");
        expect(directed || source < destination, "an undirected edge comes from its lower end");
        adjacency.at(source)[destination] = weight;
        if (!directed) adjacency.at(destination)[source] = weight;
    });
    return adjacency;
}

}  // namespace

Adjacency reversed(const Adjacency& graph) {
    Adjacency result;
    for (const auto& [vertex, edges] : graph) {
        result[vertex];
        for (const auto& [other, weight] : edges) result[other][vertex] = weight;
    }
    return result;
}

Adjacency read_graph(const Graph& graph) {
    Ids ids(graph.num_vertices());
    for (uint64_t rank = 0; rank < ids.size(); ++rank) {
        ids[rank] = graph.vertex_id(rank);
        expect(rank == 0 || ids[rank - 1] < ids[rank], "ids ascend with ranks");
        expect(graph.has_vertex(ids[rank]) && graph.logical_id(ids[rank]) == rank, "logical_id undoes vertex_id");
    }
    Adjacency adjacency = read_side(graph, ids, false);
    const Adjacency incoming = read_side(graph, ids, true);
    const bool directed = graph.direction() == Direction::directed;
    expect(incoming == reversed(adjacency) && (directed || incoming == adjacency), "an edge is there at both its ends");
    expect(read_whole(graph) == adjacency, "scans of the whole graph agree with those of each vertex");
    uint64_t rows = 0;
    for (const auto& [vertex, edges] : adjacency) {
        rows += edges.size();
        for (const auto& [other, weight] : edges)
            expect(graph.get_weight(vertex, other) == weight, "look-ups agree with scans");
    }
    expect(rows == (directed ? 1 : 2) * graph.num_edges(), "num_edges counts the edges");
    return adjacency;
}

}  // namespace teseo::test
