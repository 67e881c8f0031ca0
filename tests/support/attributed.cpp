#include "support/attributed.hpp"

#include <string>
#include <vector>

#include "support/threads.hpp"
#include "teseo/batches.hpp"

namespace teseo::test {
namespace {

const std::vector<Attribute> of_any_vertex{{"rank", AttributeType::integer}, {"kind", AttributeType::text}};
const std::vector<Attribute> of_any_edge{{"km", AttributeType::real},
                                         {"line", AttributeType::text},
                                         {"open", AttributeType::boolean},
                                         {"since", AttributeType::time}};

AttributeValue any_value(Random& random, AttributeType type) {
    if (random.percent(15)) return {};
    switch (type) {
        case AttributeType::boolean: return random.percent(50);
        case AttributeType::integer:
            return static_cast<int64_t>(random.percent(90) ? random.below(20) - 5 : random.bits());
        case AttributeType::real: return static_cast<double>(random.below(40)) / (random.percent(80) ? 4 : 3);
        case AttributeType::text: return "t" + std::to_string(random.below(random.percent(80) ? 4 : 100'000));
        case AttributeType::time: break;
    }
    return Time(std::chrono::nanoseconds(static_cast<int64_t>(random.bits())));
}

/// Rows with values for some of the attributes, also as columns.
struct AnyValues {
    AnyValues(Random& random, const std::vector<Attribute>& attributes, size_t size) : rows(size) {
        for (const Attribute& attribute : attributes) {
            if (random.percent(30)) continue;
            columns.emplace_back(attribute);
            for (AttributeValues& row : rows)
                columns.back().push_back(row[attribute.name] = any_value(random, attribute.type));
        }
    }

    std::vector<AttributeValues> rows;
    std::vector<AttributeColumn> columns;
};

void set_all(AttributeValues& values, const AttributeValues& given) {
    for (const auto& [name, value] : given) value.index() != 0 ? void(values[name] = value) : void(values.erase(name));
}

}  // namespace

Attributed Attributed::read(const Graph& graph) {
    const Attributes attributes(graph);
    Attributed model{graph.direction()};
    graph.for_each_vertex([&](uint64_t id) { model.vertices[id] = attributes.vertex(id); });
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        model.edges[{source, destination}] = {weight, attributes.edge(source, destination)};
    });
    const auto agrees = [](const AttributeValues& values, const AttributeColumn& column, size_t row) {
        const auto found = values.find(column.attribute().name);
        return column[row] == (found != values.end() ? found->second : AttributeValue());
    };
    for (const Attribute& attribute : attributes.of_vertices()) {
        const AttributeColumn column = attributes.vertex_column(attribute.name);
        for (size_t row = 0; const auto& [id, values] : model.vertices)
            expect(agrees(values, column, row++), "a column of vertices");
    }
    for (const Attribute& attribute : attributes.of_edges()) {
        const AttributeColumn column = attributes.edge_column(attribute.name);
        for (size_t row = 0; const auto& [ends, edge] : model.edges)
            expect(agrees(edge.values, column, row++), "a column of edges");
    }
    return model;
}

void Attributed::add_row(Ends ends, const Edge& row, Repeated rule) {
    if (ends.first == ends.second) return;
    vertices[ends.first];
    vertices[ends.second];
    const auto [found, is_new] = edges.try_emplace(key_of(ends.first, ends.second), Edge{row.weight});
    Edge& edge = found->second;
    const bool wins = rule == Repeated::last || rule == Repeated::sum ||
                      (rule == Repeated::min && row.weight < edge.weight) ||
                      (rule == Repeated::max && row.weight > edge.weight);
    if (!is_new && wins) edge.weight = rule == Repeated::sum ? edge.weight + row.weight : row.weight;
    if (is_new || wins) set_all(edge.values, row.values);
}

void Attributed::write(Graph graph, Random& random, uint64_t most) {
    Attributes attributes(graph);
    const auto any_id = [&] { return random.below(most) * 7919 % 100'003; };
    const auto any_weight = [&] { return static_cast<double>(1 + random.below(8)); };
    const size_t size = 1 + random.below(random.percent(90) ? 6 : 4 * most);
    const uint64_t choice = edges.empty() ? 0 : random.below(12);
    std::vector<Ends> old(edges.empty() ? 0 : size);
    for (Ends& ends : old) ends = random.pick(edges).first;
    for (Ends& ends : old)
        ends = direction == Direction::undirected && random.percent(50) ? Ends{ends.second, ends.first} : ends;
    const auto edge_at = [&](size_t row) -> Edge& { return edges.at(key_of(old[row].first, old[row].second)); };

    if (choice <= 2) {
        const auto rule = static_cast<Repeated>(random.below(5));
        const AnyValues given(random, of_any_edge, size);
        const size_t before = edges.size();
        std::vector<WeightedEdge> rows;
        for (size_t row = 0; row < size; ++row) {
            const Ends ends = !old.empty() && random.percent(25) ? old[row] : Ends{any_id(), any_id()};
            add_row(ends,
                    {rows.emplace_back(WeightedEdge{ends.first, ends.second, any_weight()}).weight, given.rows[row]},
                    rule);
        }
        expect(add_edges(graph, rows, rule, given.columns) == edges.size() - before, "the number of new edges");
    } else if (choice == 3) {
        const AnyValues given(random, of_any_vertex, size);
        std::vector<uint64_t> ids;
        for (const AttributeValues& row : given.rows) set_all(vertices[ids.emplace_back(any_id())], row);
        add_vertices(graph, ids, given.columns);
    } else if (choice == 4) {
        const AnyValues given(random, of_any_edge, size);
        for (size_t row = 0; row < size; ++row) set_all(edge_at(row).values, given.rows[row]);
        attributes.set_edges(old, given.columns);
    } else if (choice == 5) {
        const AttributeValues given = AnyValues(random, of_any_edge, 1).rows[0];
        set_all(edge_at(0).values, given);
        attributes.set_edge(old[0].first, old[0].second, given);
    } else if (choice == 6) {
        const AttributeValues given = AnyValues(random, of_any_vertex, 1).rows[0];
        set_all(vertices.at(old[0].first), given);
        attributes.set_vertex(old[0].first, given);
    } else if (choice == 7) {
        graph.set_weight(old[0].first, old[0].second, edge_at(0).weight = any_weight());
    } else if (choice == 8) {
        graph.remove_edge(old[0].first, old[0].second);
        edges.erase(key_of(old[0].first, old[0].second));
        if (random.percent(50)) return;
        graph.insert_edge(old[0].first, old[0].second, 1);
        add_row(old[0], {1}, Repeated::first);
    } else if (choice == 9) {
        old.emplace_back(any_id(), any_id());
        for (const auto& [source, destination] : old) edges.erase(key_of(source, destination));
        graph.remove_edges(old);
    } else {
        const uint64_t id = random.pick(vertices).first;
        graph.remove_vertex(id);
        vertices.erase(id);
        std::erase_if(edges, [&](const auto& edge) { return edge.first.first == id || edge.first.second == id; });
        if (choice == 10) return;
        graph.insert_vertex(id);
        vertices[id];
    }
}

}  // namespace teseo::test
