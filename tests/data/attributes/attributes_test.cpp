#include "teseo/attributes.hpp"

#include <bit>
#include <cmath>
#include <thread>

#include "support/allocation_failure.hpp"
#include "support/attributed.hpp"
#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/graphs.hpp"
#include "support/threads.hpp"
#include "teseo/batches.hpp"
#include "teseo/layer.hpp"
#include "teseo/meta.hpp"

namespace teseo::test {
namespace {

AttributeColumn column_with(const std::string& name, AttributeType type, const std::vector<AttributeValue>& values) {
    AttributeColumn column({name, type});
    for (const AttributeValue& value : values) column.push_back(value);
    return column;
}

template <class Action>
bool says(const std::string& part, const Action& action) {
    const std::string message = thrown_by<LogicalError>(action).what();
    UNSCOPED_INFO(message);
    return has_text(message, part);
}

}  // namespace

TEST_CASE("attributes follow the model, in old snapshots, after rollbacks and after revert", "[attributes]") {
    const Direction direction = GENERATE(Direction::undirected, Direction::directed);
    Random random(GENERATE(1U, 2U));
    Teseo database;
    database.transact([&](Transaction& tx) { tx.create_graph("g", direction); });
    Attributed model{direction};
    std::vector<std::pair<Transaction, Attributed>> older;
    for (size_t step = 0; step < scaled(400); ++step) {
        Transaction tx = database.start_transaction();
        Attributed next = model;
        Graph graph = tx.graph("g");
        for (uint64_t writes = 1 + random.below(4); writes-- > 0;) next.write(graph, random, 60);
        if (!older.empty() && random.percent(5)) {
            const auto& [snapshot, then] = random.pick(older);
            layer::revert(graph, snapshot);
            next = then;
        }
        if (random.percent(20)) REQUIRE(Attributed::read(graph) == next);
        if (random.percent(15)) continue;
        tx.commit();
        model = next;
        if (random.percent(90)) continue;
        older.emplace_back(database.start_transaction(true), model);
        if (older.size() > 3) older.erase(older.begin());
        for (const auto& [snapshot, then] : older) REQUIRE(Attributed::read(snapshot.graph("g")) == then);
        database.check();
    }
}

TEST_CASE("the changes of values lead from one snapshot to the other", "[attributes][changes]") {
    Random random(3);
    Teseo database;
    Attributed model;
    for (size_t step = 0; step < scaled(150); ++step) {
        const Transaction from = database.start_transaction(true);
        Attributed patched = model;
        database.transact([&](Transaction& tx) {
            for (uint64_t writes = random.below(6); writes-- > 0;) model.write(tx, random, 40);
        });
        const AttributeChanges found = changes(Attributes(from), Attributes(database.start_transaction(true)));
        const auto patch = [](AttributeValues& values, const auto& change) {
            REQUIRE(values[change.name] == change.before);
            REQUIRE(change.before != change.after);
            change.after.index() != 0 ? void(values[change.name] = change.after) : void(values.erase(change.name));
        };
        for (const auto& change : found.vertices) patch(patched.vertices[change.vertex], change);
        for (const auto& change : found.edges) patch(patched.edges[{change.source, change.destination}].values, change);
        for (const auto& [id, values] : patched.vertices)
            REQUIRE(values == (model.vertices.contains(id) ? model.vertices[id] : AttributeValues()));
        for (const auto& [ends, edge] : patched.edges)
            REQUIRE(edge.values == (model.edges.contains(ends) ? model.edges[ends].values : AttributeValues()));
        for (const auto& [ends, edge] : model.edges) REQUIRE(patched.edges[ends].values == edge.values);
    }
}

TEST_CASE("values come back bit for bit", "[attributes]") {
    Teseo database;
    fill(database, {1});
    Transaction tx = database.start_transaction();
    Attributes attributes(tx);
    for (const uint64_t bits :
         {uint64_t{0}, uint64_t{1}, uint64_t{1} << 63U, UINT64_MAX, uint64_t{0x7FF8'0000'0000'0123},
          std::bit_cast<uint64_t>(3.0), std::bit_cast<uint64_t>(-1.0), uint64_t{1} << 24U}) {
        attributes.set_vertex(1, {{"whole", static_cast<int64_t>(bits)},
                                  {"real", std::bit_cast<double>(bits)},
                                  {"text", std::string("\0a", 2)}});
        const AttributeValues values = attributes.vertex(1);
        CHECK(std::get<int64_t>(values.at("whole")) == static_cast<int64_t>(bits));
        CHECK(std::bit_cast<uint64_t>(std::get<double>(values.at("real"))) == bits);
        CHECK(std::get<std::string>(values.at("text")).size() == 2);
    }
}

TEST_CASE("a write that does not fit names its cause, and changes nothing", "[attributes]") {
    Teseo database;
    fill(database, {1, 2, 3}, {{1, 2}});
    Transaction tx = database.start_transaction();
    Attributes attributes(tx);
    attributes.set_edge(2, 1, {{"km", 1.5}, {"stops", 2}});
    attributes.set_edge(1, 2, {{"km", 7}});
    CHECK(attributes.edge(1, 2).at("km") == AttributeValue(7.0));
    const Attributed before = Attributed::read(tx);

    CHECK(says("'stops' takes an integer, and this is a real",
               [&] { attributes.set_edge(1, 2, {{"a", 1}, {"stops", 2.5}}); }));
    CHECK(says("more digits", [&] { attributes.set_edge(1, 2, {{"km", INT64_MAX}}); }));
    CHECK(says("row 1 has a text", [&] {
        add_edges(tx, {{1, 3, 1}, {4, 5, 1}}, Repeated::last, {column_with("km", AttributeType::text, {{}, "far"})});
    }));
    CHECK(says("has 1 rows, and needs 2",
               [&] { add_vertices(tx, {7, 8}, {column_with("x", AttributeType::integer, {1})}); }));
    CHECK(says("cannot be called 'weight'", [&] { attributes.set_edge(1, 2, {{"weight", 1}}); }));
    CHECK(says("no attribute 'kn'; they have 'km', 'stops'", [&] { attributes.edge_column("kn"); }));
    CHECK(says("row 2 repeats edge 3 -> 4, which row 0 has",
               [&] { add_edges(tx, {{3, 4, 1}, {5, 6, 1}, {4, 3, 1}}, Repeated::error); }));
    CHECK(says("row 1 repeats edge 1 -> 2, which the graph has",
               [&] { add_edges(tx, {{3, 4, 1}, {2, 1, 1}}, Repeated::error); }));
    CHECK_THROWS_AS(attributes.set_edge(1, 3, {{"km", 1}}), EdgeError);
    CHECK_THROWS_AS(attributes.set_edge(1, 1, {{"km", 1}}), EdgeError);
    CHECK_THROWS_AS(attributes.set_vertex(9, {{"x", 1}}), VertexError);
    CHECK_THROWS_AS(attributes.vertex(9), VertexError);
    CHECK(Attributed::read(tx) == before);
    CHECK(attributes.of_edges().size() == 2);

    for (size_t made = attributes.of_vertices().size() + attributes.of_edges().size(); made < 1024; ++made)
        attributes.set_vertex(1, {{"a" + std::to_string(made), 1}});
    CHECK(says("at most 1024", [&] { attributes.set_vertex(1, {{"last", 1}}); }));
}

TEST_CASE("the least and the greatest weight are numbers, if any is", "[attributes]") {
    const Repeated rule = GENERATE(Repeated::min, Repeated::max);
    Teseo database;
    Transaction tx = database.start_transaction();
    add_edges(tx, {{1, 2, NAN}, {1, 2, 3}, {1, 2, NAN}, {1, 2, 3}}, rule,
              {column_with("row", AttributeType::integer, {0, 1, 2, 3})});
    CHECK(tx.get_weight(1, 2) == 3);
    CHECK(Attributes(tx).edge(1, 2).at("row") == AttributeValue(1));
}

TEST_CASE("a write of a value conflicts with that of the same value and with removal, and with nothing else",
          "[attributes]") {
    using Write = void (*)(Transaction&);
    struct Rival {
        Write write;
        bool conflicts;
    };
    const auto rival = GENERATE(Rival{[](Transaction& tx) { Attributes(tx).set_edge(2, 1, {{"km", 3.0}}); }, true},
                                Rival{[](Transaction& tx) { tx.remove_edge(1, 2); }, true},
                                Rival{[](Transaction& tx) { tx.remove_edges({{1, 2}}); }, true},
                                Rival{[](Transaction& tx) { tx.remove_vertex(2); }, true},
                                Rival{[](Transaction& tx) { tx.remove_edge(1, 2), tx.insert_edge(1, 2, 1); }, true},
                                Rival{[](Transaction& tx) { tx.set_weight(1, 2, 5); }, false},
                                Rival{[](Transaction& tx) { tx.remove_edge(2, 3); }, false},
                                Rival{[](Transaction& tx) { Attributes(tx).set_edge(1, 2, {{"line", "A"}}); }, false},
                                Rival{[](Transaction& tx) { Attributes(tx).set_edge(2, 3, {{"km", 3.0}}); }, false},
                                Rival{[](Transaction& tx) { Attributes(tx).set_vertex(1, {{"km", 3.0}}); }, false});
    const Write own = [](Transaction& tx) { Attributes(tx).set_edge(1, 2, {{"km", 2.0}}); };
    const bool rival_is_first = GENERATE(false, true);
    const bool first_commits = GENERATE(false, true);
    Teseo database;
    fill(database, {1, 2, 3}, {{1, 2}, {2, 3}});
    if (GENERATE(false, true)) database.transact([](Transaction& tx) { Attributes(tx).set_edge(1, 2, {{"km", 1.0}}); });

    Transaction first = database.start_transaction();
    Transaction second = database.start_transaction();
    (rival_is_first ? rival.write : own)(first);
    if (first_commits) first.commit();
    const Write later = rival_is_first ? own : rival.write;
    if (rival.conflicts) {
        CHECK_THROWS_AS(later(second), TransactionConflict);
    } else {
        later(second);
    }
    if (!first_commits) first.commit();
    second.commit();
    database.check();
}

TEST_CASE("two first values of different types conflict", "[attributes]") {
    Teseo database;
    fill(database, {1, 2});
    Transaction first = database.start_transaction();
    Transaction second = database.start_transaction();
    Attributes(first).set_vertex(1, {{"x", 1}});
    CHECK_THROWS_AS(Attributes(second).set_vertex(2, {{"x", "one"}}), TransactionConflict);
    first.rollback();
    Attributes(second).set_vertex(2, {{"x", "one"}});
    CHECK(Attributes(second).of_vertices() == std::vector<Attribute>{{"x", AttributeType::text}});
}

TEST_CASE("a serializable transaction has read the values that it asked for", "[attributes][serializable]") {
    const uint64_t written = GENERATE(1U, 2U);
    Teseo database;
    fill(database, {1, 2, 3});
    Transaction tx = database.start_transaction(Isolation::serializable);
    CHECK(Attributes(tx).vertex(1).empty());
    Attributes(tx).set_vertex(3, {{"copy", 0}});
    database.transact([&](Transaction& other) { Attributes(other).set_vertex(written, {{"x", 1}}); });
    if (written == 1) {
        CHECK(has_text(thrown_by<TransactionConflict>([&] { tx.commit(); }).what(), "the attribute 'x' of vertex 1"));
    } else {
        CHECK_NOTHROW(tx.commit());
    }
}

TEST_CASE("concurrent writers lose no sum, and leave no value without its owner", "[attributes][threads]") {
    constexpr uint64_t vertices = 12;
    Teseo database;
    std::atomic<uint64_t> added{0};
    std::atomic<uint64_t> removed{0};
    const auto write = [&](size_t thread) {
        Random random(thread);
        for (size_t step = 0; step < scaled(2000); ++step) {
            const uint64_t one = random.below(vertices);
            const uint64_t other = (one + 1 + random.below(vertices - 1)) % vertices;
            const std::string text = std::to_string(random.bits());
            const uint64_t choice = random.below(10);
            const uint64_t gone = database.transact([&](Transaction& tx) -> uint64_t {
                double weight = 0;
                if (choice < 5) {
                    add_edges(tx, {{one, other, 1}}, Repeated::sum, {column_with("text", AttributeType::text, {text})});
                } else if (choice < 8 && tx.has_edge(one, other)) {
                    Attributes(tx).set_edge(one, other, {{"text", text}, {"c" + std::to_string(step / 50), 1}});
                    Attributes(tx).set_vertex(one, {{"text", text}});
                } else if (choice == 8 && tx.has_edge(one, other)) {
                    weight = tx.get_weight(one, other);
                    tx.remove_edge(one, other);
                } else if (choice == 9 && tx.has_vertex(one)) {
                    tx.iterator().edges(one, false, [&](uint64_t, double own) { weight += own; });
                    tx.remove_vertex(one);
                }
                return static_cast<uint64_t>(weight);
            });
            added += choice < 5 ? 1 : 0;
            removed += gone;
        }
    };
    run_beside(3, write, 1, [&](size_t) {
        for (const auto& [ends, edge] : Attributed::read(database.start_transaction(true)).edges)
            expect(edge.values.contains("text"), "each edge has its text");
        database.check();
    });
    double sum = 0;
    database.start_transaction(true).for_each_edge([&](uint64_t, uint64_t, double weight) { sum += weight; });
    CHECK(static_cast<uint64_t>(sum) == added - removed);
}

TEST_CASE("texts that no version has give their memory back", "[attributes][memory]") {
    Teseo database;
    fill(database, {1, 2});
    database.transact([](Transaction& tx) { Attributes(tx).set_vertex(2, {{"text", "kept"}}); });
    const std::string padding(10'000, 'x');
    for (int step = 0; step < 2000; ++step)
        database.transact(
            [&](Transaction& tx) { Attributes(tx).set_vertex(1, {{"text", padding + std::to_string(step)}}); });
    CHECK(eventually([&] { return database.statistics().memory_bytes < 500 * padding.size(); }));
    CHECK(Attributes(database.start_transaction(true)).vertex(2).at("text") == AttributeValue("kept"));
}

TEST_CASE("texts go with their vertices, and with a rollback", "[attributes][memory]") {
    const bool commits = GENERATE(true, false);
    const std::string padding(10'000, 'x');
    Teseo database;
    Transaction tx = database.start_transaction();
    for (uint64_t id = 0; id < 2000; ++id) {
        tx.insert_vertex(id);
        Attributes(tx).set_vertex(id, {{"text", padding + std::to_string(id)}});
    }
    commits ? tx.commit() : tx.rollback();
    std::this_thread::sleep_for(std::chrono::milliseconds(150));  // for a sweep that has to keep them
    database.transact([&](Transaction& next) {
        for (uint64_t id = 0; commits && id < 2000; ++id) next.remove_vertex(id);
        next.insert_vertex(5000);
    });
    CHECK(eventually([&] { return database.statistics().memory_bytes < 500 * padding.size(); }));
}

TEST_CASE("attributes that were rolled back leave room for others", "[attributes]") {
    Teseo database;
    fill(database, {1});
    Transaction tx = database.start_transaction();
    AttributeValues values;
    for (int made = 0; made <= 1024; ++made) values.emplace("a" + std::to_string(made), 1);
    CHECK(says("at most 1024", [&] { Attributes(tx).set_vertex(1, values); }));
    Attributes(tx).set_vertex(1, {{"b", 1}});
    CHECK(Attributes(tx).of_vertices().size() == 1);
}

TEST_CASE("an upsert conflicts even if it leaves the weight as it is", "[attributes]") {
    Teseo database;
    database.transact([](Transaction& tx) { tx.put_edge(1, 2, 1); });
    Transaction late = database.start_transaction();
    database.transact([](Transaction& tx) { tx.put_edge(1, 2, 5); });
    CHECK_THROWS_AS(add_edges(late, {{1, 2, 1}}, Repeated::last), TransactionConflict);
}

TEST_CASE("writes of values survive the failure of each allocation", "[attributes][memory]") {
    Random random(5);
    Teseo database;
    Attributed model;
    Transaction tx = database.start_transaction();
    for (size_t step = 0; step < scaled(30); ++step) {
        model.write(tx, random, 20);
        std::vector<WeightedEdge> edges;
        AttributeColumn lines({"line", AttributeType::text});
        Attributed next = model;
        for (uint64_t row = 1 + random.below(40); row-- > 0;) {
            const WeightedEdge& edge = edges.emplace_back(WeightedEdge{random.below(10), random.below(10), 1});
            lines.push_back(std::to_string(row));
            next.add_row({edge.source, edge.destination}, {1, {{"line", std::to_string(row)}}}, Repeated::sum);
        }
        const std::vector columns{lines};
        fail_each_allocation([&] { add_edges(tx, edges, Repeated::sum, columns); },
                             [&] { REQUIRE(Attributed::read(tx) == model); });
        REQUIRE(Attributed::read(tx) == (model = next));
    }
    tx.commit();
    database.check();
}

TEST_CASE("meta values are written with their transaction", "[attributes][meta]") {
    const Scratch scratch;
    const AttributeValues values{
        {"", true}, {"offset", 17}, {"share", 0.5}, {"topic", "pay"}, {"at", Time(std::chrono::nanoseconds(-5))}};
    {
        Teseo database({scratch.path()});
        CHECK(Meta(database.start_transaction(true)).all().empty());
        database.transact([&](Transaction& tx) {
            Meta(tx).set("offset", "none yet");
            Meta(tx).set("gone", 1);
            for (const auto& [key, value] : values) Meta(tx).set(key, value);
            Meta(tx).set("gone", {});
        });
        Transaction first = database.start_transaction();
        Transaction second = database.start_transaction();
        Meta(first).set("offset", 18);
        Meta(second).set("share", 1);
        CHECK(has_text(thrown_by<TransactionConflict>([&] { Meta(second).set("offset", 19); }).what(), "'offset'"));
    }
    Teseo database({scratch.path()});
    const Meta meta(database.start_transaction(true));
    CHECK(meta.all() == values);
    CHECK(meta.get("offset") == AttributeValue(17));
    CHECK(meta.get("gone").index() == 0);
}

}  // namespace teseo::test
