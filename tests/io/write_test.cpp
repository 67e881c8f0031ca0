#include <cmath>
#include <iterator>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/graphs.hpp"
#include "teseo/read_any.hpp"

namespace teseo::test {
namespace {

/// With the ids from `first` on.
Adjacency renumbered(const Adjacency& graph, uint64_t first) {
    std::map<uint64_t, uint64_t> ids;
    for (const auto& [vertex, edges] : graph) ids[vertex] = first++;
    Adjacency result;
    for (const auto& [vertex, edges] : graph) {
        auto& listed = result[ids[vertex]];
        for (const auto& [other, weight] : edges) listed[ids[other]] = weight;
    }
    return result;
}

Adjacency without_isolated(Adjacency graph) {
    const Adjacency incoming = reversed(graph);
    std::erase_if(graph, [&](const auto& entry) { return entry.second.empty() && incoming.at(entry.first).empty(); });
    return graph;
}

Graph stored(const Adjacency& graph, Direction direction) {
    Teseo database;
    fill(database, "g", graph, direction);
    return database.start_transaction(true).graph("g");
}

Adjacency loaded(io::GraphFile file) {
    Graph graph = Teseo().start_transaction().create_graph("g", file.direction);
    const io::Skipped skipped = io::load(graph, std::move(file));
    CHECK(skipped.self_loops + skipped.repeats == 0);
    return read_graph(graph);
}

}  // namespace

TEST_CASE("every format gives back the graph that was written", "[io]") {
    const Direction direction = GENERATE(Direction::undirected, Direction::directed);
    const size_t edges = GENERATE(1U, 150U);
    Random random(edges + 1);
    Adjacency model = random_graph(random, 80, edges, direction);
    for (auto& [vertex, listed] : model) {
        for (auto& [other, weight] : listed)
            weight = edges == 1 ? 1 : std::ldexp(weight / 3 - 9, static_cast<int>((vertex + other) % 99) - 50);
    }
    const Graph graph = stored(model, direction);
    const Scratch scratch;
    for (const std::string name : {"g.txt", "g.txt.gz", "g.csv", "g.tsv", "g.properties", "z.e.gz", "g.mtx", "g.graph",
                                   "g.gr", "g.graphml", "g.gexf.gz"}) {
        CAPTURE(name);
        if (name == "g.graph" && direction == Direction::directed) {
            CHECK_THROWS_AS(io::write(graph, scratch / name), io::FileError);
            CHECK_FALSE(exists(scratch / name));
            continue;
        }
        const bool numbers = name == "g.mtx" || name == "g.graph" || name == "g.gr";
        const bool table = name.ends_with("sv");
        Adjacency expected = table ? without_isolated(model) : model;
        if (numbers) expected = renumbered(model, 1);
        CHECK(io::write(graph, scratch / name).empty() == (expected == model));
        const io::GraphFile file = io::read_any(scratch / name);
        CHECK(file.direction == (name == "g.gr" ? Direction::directed : direction));
        CHECK(loaded(file) == expected);
    }
}

TEST_CASE("a load that has met a conflict can be made again", "[io]") {
    Teseo database;
    io::GraphFile file;
    file.edges = {{1, 2, 1}};
    Transaction rival = database.start_transaction();
    rival.insert_vertex(1);
    Transaction tx = database.start_transaction();
    CHECK_THROWS_AS(io::load(tx, file), TransactionConflict);
    rival.rollback();
    io::load(tx, file);
    CHECK(tx.has_edge(1, 2));
}

TEST_CASE("names come back as they were, and stay text in CSV and DOT", "[io]") {
    std::vector<std::string> names{"007",      "1e3",  "#tag", "% off", "'=x", "=1+1", "@at",     "Doe, \"J\"",
                                   "a\\n&lt;", "from", "to",   "x;y",   "{}",  " x ",  "\xC3\xA9"};
    std::ranges::sort(names);
    Adjacency model;
    for (uint64_t id = 0; id < names.size(); ++id) model[id][(id + 1) % names.size()] = 2;
    const Graph graph = stored(model, Direction::directed);
    const Scratch scratch;
    for (const char* name : {"g.txt", "g.csv", "g.tsv", "g.graphml", "g.gexf"}) {
        io::write(graph, scratch / name, {.names = names});
        const io::GraphFile file = io::read_any(scratch / name);
        CHECK(file.names == names);
        CHECK(loaded(file) == model);
    }
    CHECK(has_text(read_file(scratch / "g.csv"), "\"'=1+1\",\"'@at\",2,Directed\n"));
    io::write(graph, scratch / "g.dot", {.names = names});
    CHECK(has_text(read_file(scratch / "g.dot"), R"("Doe, \"J\"" -> "a\\n&amp;lt;" [label="2"];)"));
}

TEST_CASE("a write that fails leaves the old file, and nothing else", "[io]") {
    const Scratch scratch;
    scratch.write("g.txt", "old");
    const Graph graph = stored({{1, {{2, 1}}}, {2, {}}}, Direction::directed);
    CHECK_THROWS_AS(io::write(graph, scratch / "g.txt", {.progress = [](double) { throw std::range_error("stop"); }}),
                    std::range_error);
    CHECK_THROWS_AS(io::write(graph, scratch / "missing/g.txt"), io::FileError);
    CHECK_THROWS_AS(io::write(graph, scratch / "g.json"), io::FileError);
    CHECK_THROWS_AS(io::write(graph, "/dev/full"), io::FileError);
    CHECK(read_file(scratch / "g.txt") == "old");
    io::write(graph, scratch / "g.txt");
    CHECK(read_file(scratch / "g.txt").ends_with("\n1 2\n"));
    CHECK(std::distance(std::filesystem::directory_iterator(scratch.path()), {}) == 1);
}

TEST_CASE("a write does not replace a file of a database", "[io]") {
    const Scratch scratch;
    {
        Teseo database({.path = scratch / "db"});
        fill(database, {1, 2}, {{1, 2}});
        database.checkpoint();
        const Transaction snapshot = database.start_transaction(true);
        std::filesystem::create_symlink(scratch / "db/checkpoint-1", scratch / "link.csv");
        for (const char* name : {"db/log-1", "db/checkpoint-1", "link.csv"})
            CHECK_THROWS_WITH(io::write(snapshot, scratch / name), Catch::Contains("it is a file of a database"));
        io::write(snapshot, scratch / "db/g.txt");
    }
    CHECK(Teseo({.path = scratch / "db"}).start_transaction(true).has_edge(1, 2));
}

}  // namespace teseo::test
