// What restoring means for names, attributes, multigraphs and layers. Random content is in tags_test.cpp.
#include "support/catch.hpp"
#include "support/files.hpp"
#include "teseo/attributes.hpp"
#include "teseo/changes.hpp"
#include "teseo/meta.hpp"
#include "teseo/multigraph.hpp"
#include "teseo/replica.hpp"
#include "teseo/vertex_names.hpp"

namespace teseo::test {
namespace {

uint64_t add_named(Transaction& tx, const char* graph, const char* name) {
    VertexNames names(tx, graph);
    const uint64_t id = names.find_or_add(name);
    names.graph().insert_vertex(id);
    return id;
}

}  // namespace

TEST_CASE("a restored graph has its names, and gives no id twice", "[restore][names]") {
    const Scratch scratch;
    uint64_t lost = 0;
    {
        Teseo database({scratch.path()});
        database.transact([](Transaction& tx) {
            tx.create_graph("g", Direction::directed);
            add_named(tx, "g", "ada");
            Meta(tx).set("offset", 1);
        });
        database.tag("first");
        lost = database.transact([](Transaction& tx) {
            VertexNames(tx, "g").remove_vertex("ada");
            tx.insert_vertex(5);
            Meta(tx).set("offset", 2);
            return add_named(tx, "g", "bob");
        });
    }
    Teseo database({scratch.path()});
    database.transact([&](Transaction& tx) {
        CHECK_THROWS_WITH(tx.restore(database.tagged("first"), "g.names"), Catch::Contains("restored with that graph"));
        CHECK_THROWS_WITH(tx.restore(database.tagged("first"), "h"), Catch::Contains("'h' does not exist"));
        tx.restore(database.tagged("first"), "g");
        CHECK((VertexNames(tx, "g").find("ada") && !VertexNames(tx, "g").find("bob")));
        CHECK((tx.has_vertex(5) && Meta(tx).get("offset") == AttributeValue(2)));
        tx.restore(database.tagged("first"));
        CHECK((!tx.has_vertex(5) && Meta(tx).get("offset") == AttributeValue(1)));
        CHECK(add_named(tx, "g", "cy") > lost);
    });
    CHECK(changes(database.tagged("first").graph("g"), database.start_transaction(true).graph("g"))
              .added_vertices.size() == 1);
}

TEST_CASE("an attribute that came with a bad load goes with it, and can come back with another type",
          "[restore][attributes]") {
    const Scratch scratch;
    {
        Teseo database({scratch.path()});
        database.transact([](Transaction& tx) { tx.insert_edges({{1, 2, 1}}); });
        database.tag("good");
        database.transact([](Transaction& tx) { Attributes(tx).set_vertex(1, {{"age", "old"}}); });
        database.tag("bad");
        Transaction rival = database.start_transaction();
        Transaction restoring = database.start_transaction();
        if (GENERATE(false, true)) {
            Attributes(rival).set_vertex(2, {{"age", "young"}});
            CHECK_THROWS_AS(restoring.restore(database.tagged("good")), TransactionConflict);
            rival.rollback();
            restoring.restore(database.tagged("good"));
        } else {
            restoring.restore(database.tagged("good"));
            CHECK_THROWS_AS(Attributes(rival).set_vertex(2, {{"age", "young"}}), TransactionConflict);
        }
        CHECK(Attributes(restoring).of_vertices().empty());
        Attributes(restoring).set_vertex(1, {{"age", 70}});
        restoring.commit();
    }
    for (int round = 0; round < 2; ++round) {
        Teseo database({scratch.path()});
        const Attributes now(database.start_transaction(true));
        CHECK(now.vertex(1) == AttributeValues{{"age", 70}});
        const AttributeChanges changed = changes(Attributes(database.tagged("bad")), now);
        REQUIRE(changed.vertices.size() == 1);
        CHECK((changed.vertices[0].before == AttributeValue("old") && changed.vertices[0].after == AttributeValue(70)));
        database.check();
        database.checkpoint();
    }
}

TEST_CASE("a tag keeps expired rows, and restoring them shuts out other writers", "[restore][multigraph]") {
    const Scratch scratch;
    {
        Teseo database({scratch.path()});
        database.transact(
            [](Transaction& tx) { Multigraph::create(tx, "pay", Direction::directed).add_edge(1, 2, 5, 10); });
        database.tag("first");
        database.transact([](Transaction& tx) {
            Multigraph::open(tx, "pay").add_edge(3, 4, 7, 20, {{"kind", "card"}});
            Multigraph::open(tx, "pay").expire(15);
        });
        database.checkpoint();
    }
    Teseo database({scratch.path()});
    const View window = Multigraph::open(database.start_transaction(true), "pay").view();
    Transaction rival = database.start_transaction();
    Multigraph::open(rival, "pay").add_edge(3, 4, 1, 30);
    Transaction restoring = database.start_transaction();
    CHECK_THROWS_AS(restoring.restore(database.tagged("first")), TransactionConflict);
    rival.rollback();
    rival = database.start_transaction();
    restoring.restore(database.tagged("first"));
    CHECK_THROWS_AS(Multigraph::open(rival, "pay").add_edge(3, 4, 1, 30), TransactionConflict);
    restoring.commit();
    const View restored = window.at(database.start_transaction(true));
    CHECK((restored.num_edges() == 1 && restored.get_weight(1, 2) == 5 && Attributes(restored).of_edges().empty()));
}

TEST_CASE("a replica that has changed is not restored, and nothing else is either", "[restore][replica]") {
    Teseo database;
    database.transact([](Transaction& tx) { Replica::create(tx, "home", 1).add_vertex(1); });
    database.tag("first");
    database.transact([](Transaction& tx) { tx.insert_vertex(1); });
    database.transact([&](Transaction& tx) { tx.restore(database.tagged("first")); });
    database.transact([](Transaction& tx) {
        tx.insert_vertex(2);
        Replica::open(tx, "home").add_vertex(2);
    });
    Transaction tx = database.start_transaction();
    CHECK_THROWS_WITH(tx.restore(database.tagged("first")), Catch::Contains("the replica 'home' has changed"));
    CHECK((tx.has_vertex(2) && !tx.has_vertex(1) && tx.graph("home").has_vertex(2)));
    database.transact([](Transaction& other) { other.insert_vertex(3); });
    CHECK_THROWS_WITH(tx.restore(database.start_transaction(true)), Catch::Contains("newer than the transaction"));
}

}  // namespace teseo::test
