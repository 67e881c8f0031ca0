#include "support/events.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "support/threads.hpp"
#include "teseo/attributes.hpp"

namespace teseo::test {
namespace {

/// Some close together, and some far apart.
uint64_t any_account(Random& random, uint64_t most) {
    const uint64_t number = random.below(random.percent(50) ? 4 : most);
    return number % 7 == 6 ? number << 40U : number;
}

Events::Row any_event(Random& random, int64_t& now, uint64_t most_vertices) {
    static constexpr std::array kinds{"card", "cash", "", "wire"};
    now += static_cast<int64_t>(random.below(3));
    const uint64_t delay = random.percent(15) ? random.below(random.percent(50) ? 20 : 2000) : 0;
    Events::Row row{any_account(random, most_vertices), any_account(random, most_vertices),
                    static_cast<double>(random.below(40)) / 4 - 2, now - static_cast<int64_t>(delay)};
    if (random.percent(70)) row.values["kind"] = std::string(random.pick(kinds));
    if (random.percent(40)) row.values["fee"] = static_cast<double>(random.below(9)) / 2;
    return row;
}

}  // namespace

EdgeRows edge_rows_of(const std::vector<Events::Row>& rows) {
    EdgeRows given{{},
                   AttributeColumn({"t", AttributeType::integer}),
                   {AttributeColumn({"kind", AttributeType::text}), AttributeColumn({"fee", AttributeType::real})}};
    for (const Events::Row& row : rows) {
        given.edges.push_back({row.source, row.destination, row.weight});
        given.times->push_back(row.time);
        for (AttributeColumn& column : given.attributes) {
            const auto value = row.values.find(column.attribute().name);
            column.push_back(value != row.values.end() ? value->second : AttributeValue());
        }
    }
    return given;
}

std::vector<Events::Row> Events::rows_in(const EdgeRows& rows) {
    std::vector<Row> found;
    for (size_t at = 0; const auto& [source, destination, weight] : rows.edges) {
        Row& row = found.emplace_back(source, destination, weight, std::get<int64_t>((*rows.times)[at]));
        for (const AttributeColumn& column : rows.attributes) {
            if (column[at].index() != 0) row.values[column.attribute().name] = column[at];
        }
        ++at;
    }
    return found;
}

Events Events::read(const Multigraph& multigraph) {
    Events events{{}, rows_in(multigraph.edges())};
    const Attributes values(multigraph.vertices());
    multigraph.vertices().for_each_vertex([&](uint64_t id) { events.vertices[id] = values.vertex(id); });
    expect(multigraph.num_edges() == events.rows.size(), "the rows are counted");
    expect(multigraph.num_vertices() == events.vertices.size(), "the vertices are counted");
    return events;
}

void Events::add(const std::vector<Row>& more) {
    for (const Row& row : more) {
        rows.insert(std::ranges::upper_bound(rows, row.time, {}, &Row::time), row);
        for (const uint64_t end : {row.source, row.destination}) vertices.try_emplace(end);
    }
}

uint64_t Events::expire(int64_t before) {
    std::set<uint64_t> ends;
    const uint64_t gone = std::erase_if(rows, [&](const Row& row) {
        if (row.time < before) ends.insert({row.source, row.destination});
        return row.time < before;
    });
    for (const Row& row : rows) {
        for (const uint64_t end : {row.source, row.destination}) ends.erase(end);
    }
    std::erase_if(vertices, [&](const auto& vertex) { return vertex.second.empty() && ends.contains(vertex.first); });
    return gone;
}

void Events::write(Multigraph multigraph, Random& random, int64_t& now, uint64_t most_vertices) {
    const uint64_t choice = rows.empty() ? 0 : random.below(100);
    const uint64_t vertex = rows.empty() ? 0 : random.pick(vertices).first;
    const auto is_at_vertex = [&](const Row& row) { return row.source == vertex || row.destination == vertex; };
    if (choice < 40) {
        std::vector<Row> more(1 + random.below(random.percent(20) ? 150 : 12));
        std::ranges::generate(more, [&] { return any_event(random, now, most_vertices); });
        multigraph.add_edges(edge_rows_of(more));
        add(more);
    } else if (choice < 75) {
        const Row row = any_event(random, now, most_vertices);
        multigraph.add_edge(row.source, row.destination, row.weight, row.time, row.values);
        add({row});
    } else if (choice < 85) {
        const AttributeValue rank =
            random.percent(50) ? AttributeValue(static_cast<int64_t>(random.below(5))) : AttributeValue();
        multigraph.set_vertex(vertex, {{"rank", rank}});
        rank.index() != 0 ? void(vertices[vertex]["rank"] = rank) : vertices[vertex].clear();
    } else if (choice < 91) {
        const int64_t before = now - static_cast<int64_t>(random.percent(3) ? 0 : 300 + random.below(900));
        expect(multigraph.expire(before) == expire(before), "expire() counts its rows");
    } else if (choice < 94) {
        expect(multigraph.remove_vertex(vertex) == std::erase_if(rows, is_at_vertex),
               "remove_vertex() counts its rows");
        vertices.erase(vertex);
    } else {
        const int64_t start = now - static_cast<int64_t>(random.below(500));
        const bool by_vertex = random.percent(50);
        const uint64_t gone = std::erase_if(rows, [&](const Row& row) {
            return row.time >= start && row.time < start + 200 && row.weight > 3 && (!by_vertex || is_at_vertex(row));
        });
        const RowChoice chosen{
            {start, start + 200}, by_vertex ? std::optional(vertex) : std::nullopt, col("weight") > 3};
        expect(multigraph.remove_edges(chosen) == gone, "remove_edges() counts its rows");
    }
}

}  // namespace teseo::test
