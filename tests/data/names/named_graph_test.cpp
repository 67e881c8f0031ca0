// The rules that the command and the Python package share.
#include "data/names/named_graph.hpp"

#include <deque>
#include <set>

#include "data/names/named_answer.hpp"
#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/graphs.hpp"
#include "support/simulated_disk.hpp"
#include "teseo/live.hpp"

namespace teseo::test {
namespace {

using detail::NamedGraph;
using detail::NumberOrName;

/// A number in digits, and a name as it is.
std::set<std::string> vertices_in(const NamedGraph& graph) {
    std::set<std::string> vertices;
    graph.graph().for_each_vertex(
        [&](uint64_t id) { vertices.insert(graph.has_names() ? graph.names().name_of(id) : std::to_string(id)); });
    return vertices;
}

struct OpenWriter {
    OpenWriter(Teseo& database, Isolation isolation) : tx(database.start_transaction(isolation)), graph(tx, "") {}

    void remove(NumberOrName vertex) { graph.remove_vertex(graph.find_present(vertex).value()); }

    Transaction tx;
    NamedGraph graph;
};

template <class Write>
void write_named(Teseo& database, Write write) {
    OpenWriter writer(database, Isolation::snapshot);
    write(writer);
    writer.tx.commit();
}

}  // namespace

TEST_CASE("overlapping writers of numbers and of names never mix them", "[names]") {
    const Isolation isolation = GENERATE(Isolation::snapshot, Isolation::serializable);
    Random random(GENERATE(1U, 2U));
    Teseo database;
    std::set<std::string> committed;
    std::deque<std::pair<OpenWriter, std::map<std::string, bool>>> writers;
    std::set<bool> kinds;
    for (int step = 0; step < 4000; ++step) {
        if (writers.size() < 3) writers.emplace_back(OpenWriter(database, isolation), std::map<std::string, bool>());
        auto& [writer, writes] = random.pick(writers);
        const uint64_t number = random.below(2);
        const bool named = random.percent(50);
        const std::string word = (named ? "v" : "") + std::to_string(number);
        const NumberOrName vertex = named ? NumberOrName(word) : number;
        try {
            const bool adds = !writer.graph.find_present(vertex);
            adds ? void(writer.graph.put_vertex(vertex)) : writer.remove(vertex);
            writes[word] = adds;
            if (random.percent(50)) continue;
            NamedGraph::commit(writers.front().first.tx);
            for (const auto& [written, added] : writers.front().second)
                added ? void(committed.insert(written)) : void(committed.erase(written));
            writers.pop_front();
        } catch (const detail::KindError&) {
            REQUIRE(writer.graph.graph().num_vertices() != 0);
        } catch (const TransactionConflict&) {
            if (random.percent(50)) writers.pop_front();
        }
        const NamedGraph now(database.start_transaction(true), "");
        REQUIRE(vertices_in(now) == committed);
        if (!committed.empty()) kinds.insert(now.has_names());
    }
    CHECK(kinds.size() == 2);
}

TEST_CASE("the first name conflicts with a number that is written without asking, in either order", "[names]") {
    Teseo database;
    const bool name_first = GENERATE(true, false);
    const bool in_bulk = GENERATE(true, false);
    Transaction by_number = database.start_transaction();
    const Transaction by_name = database.start_transaction();
    std::vector<WeightedEdge> edges;
    for (uint64_t vertex = 5; vertex < (in_bulk ? 1000 : 6); ++vertex) edges.push_back({vertex, vertex + 1, 1});
    const auto write = [&](bool named) {
        named ? VertexNames(by_name).find_or_add("ash") : by_number.insert_edges(edges);
    };
    write(name_first);
    CHECK_THROWS_AS(write(!name_first), TransactionConflict);
    CHECK((name_first ? by_number.num_vertices() == 0 : !by_name.contains(".names")));
}

TEST_CASE("a write that fails or is skipped leaves no name behind", "[names]") {
    Teseo database;
    write_named(database, [](OpenWriter& writer) { writer.graph.put_edge("ash", "elm", 1); });
    OpenWriter rival(database, Isolation::snapshot);
    OpenWriter writer(database, Isolation::snapshot);
    rival.remove("elm");
    CHECK_THROWS_AS(writer.graph.put_edge("oak", "elm", 1), TransactionConflict);
    CHECK_THROWS_AS(writer.graph.put_edge("fir", "fir", 1), EdgeError);
    const std::deque<std::string> names{"yew", "ash", "lime"};
    CHECK(writer.graph.insert_edges({{{0, 0, 1}, {1, 2, 1}}, &names}, detail::SelfLoop::nothing).edges == 1);
    for (const char* name : {"oak", "fir", "yew"}) CHECK_FALSE(writer.graph.find(name));
}

TEST_CASE("conflicts give names, in batches and at a serializable commit too", "[names]") {
    Teseo database;
    write_named(database, [](OpenWriter& writer) { writer.graph.put_edge("ash", "elm", 1); });
    OpenWriter batch(database, Isolation::snapshot);
    std::deque<OpenWriter> readers;
    for (const char* name : {"a", "b", "c"})
        readers.emplace_back(database, Isolation::serializable).graph.put_vertex(name);
    CHECK(readers[0].graph.graph().get_weight(0, 1) == 1);
    CHECK_FALSE(readers[1].graph.find("oak"));
    CHECK(readers[2].graph.graph().degree(0) == 1);
    write_named(database, [](OpenWriter& writer) {
        writer.graph.put_edge("ash", "elm", 2);
        writer.graph.put_edge("ash", "oak", 1);
    });
    const std::deque<std::string> names{"ash", "elm"};
    CHECK_THROWS_WITH(batch.graph.remove_edges({{{0, 1, 1}}, &names}), Catch::Contains("the edge from 'ash' to 'elm'"));
    CHECK_THROWS_WITH(NamedGraph::commit(readers[0].tx), Catch::Contains("read the edge from 'ash' to 'elm', which"));
    CHECK_THROWS_WITH(NamedGraph::commit(readers[1].tx), Catch::Contains("read vertex 'oak', which"));
    CHECK_THROWS_WITH(NamedGraph::commit(readers[2].tx), Catch::Contains("the degree of vertex 'ash'"));
}

TEST_CASE("a reader takes a name that has come back under a new id for the same vertex", "[names]") {
    SimulatedDisk disk;
    Teseo database = disk.open();
    write_named(database, [](OpenWriter& writer) {
        for (const char* name : {"elm", "oak", "fir"}) writer.graph.put_edge("ash", name, 1);
        writer.graph.put_edge("yew", "lime", 1);
    });
    Teseo reader = disk.open_read_only();
    const NamedGraph before(reader.start_transaction(true), "");
    const auto make = detail::from_source<live::Bfs>;
    detail::NamedAnswer<live::Wcc> groups(before, detail::of_whole<live::Wcc>);
    detail::NamedAnswer<live::PageRank> ranks(
        before, detail::with_restarts<live::PageRank>({.personalization = {{0, 1}, {0, 3}}}), {"yew", "ash"});
    detail::NamedAnswer<live::Bfs> from_ash(before, make, {"ash"});
    detail::NamedAnswer<live::Bfs> from_elm(before, make, {"elm"});
    write_named(database, [](OpenWriter& writer) { writer.remove("ash"); });
    write_named(database, [](OpenWriter& writer) {
        writer.graph.put_edge("ash", "elm", 1);
        writer.graph.put_edge("ash", "oak", 5);
        writer.graph.put_edge("ash", "yew", 1);
    });
    reader.refresh();
    const NamedGraph after(reader.start_transaction(true), "");
    const uint64_t ash = after.find("ash").value();
    REQUIRE(ash == 6);

    GraphChanges found = changes(before.graph(), after.graph());
    detail::Returns::require_between(before, after).apply_to(found, Direction::undirected);
    CHECK((found.added_vertices.empty() && found.removed_vertices.empty()));
    CHECK(ends_of(found.added_edges) == std::vector<std::pair<uint64_t, uint64_t>>{{4, ash}});
    CHECK(ends_of(found.removed_edges) == std::vector<std::pair<uint64_t, uint64_t>>{{0, 3}});
    REQUIRE(found.reweighted_edges.size() == 1);
    CHECK((found.reweighted_edges[0].source == 2 && found.reweighted_edges[0].after == 5));

    CHECK(groups.advance(after));
    CHECK(groups.merges() == std::vector<Ids>{{0, 4}});
    CHECK(groups.name_of_label(0) == "ash");
    CHECK(groups.splits() == std::vector<Ids>{{1, 3}});
    CHECK(ranks.advance(after));
    CHECK(ranks->value(ash) ==
          Approx(kernels::pagerank(after.graph(), {.personalization = {{4, 1}, {ash, 3}}}).back()));

    for (detail::NamedAnswer<live::Bfs>* depths : {&from_ash, &from_elm}) {
        for (const NamedGraph* snapshot : {&after, &before}) {
            CHECK(depths->advance(*snapshot));
            CHECK(snapshot->names().names_of(depths->changed()) == std::vector<std::string>{"fir", "yew", "lime"});
            CHECK((*depths)->value(snapshot->find("ash").value()) == (depths == &from_ash ? 0 : 1));
        }
    }
}

}  // namespace teseo::test
