#include <algorithm>
#include <ranges>

#include "data/multigraph/parts.hpp"
#include "engine/base/time_column.hpp"
#include "engine/base/value_text.hpp"
#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/events.hpp"
#include "support/simulated_disk.hpp"
#include "support/threads.hpp"
#include "teseo.hpp"

namespace teseo::test {
namespace {

Multigraph pay_in(const Transaction& transaction) { return Multigraph::open(transaction, "pay"); }

void create_pay(Teseo& database, Direction direction = Direction::directed) {
    database.transact([&](Transaction& tx) { Multigraph::create(tx, "pay", direction); });
}

size_t blocks_of(const Multigraph& multigraph, detail::TimeSpan span = {}) {
    return detail::MultigraphParts::of(multigraph).shelf.blocks_in(span).size();
}

/// By repeated passes, in no order of time.
std::map<uint64_t, int64_t> plain_arrivals(const Events& model, uint64_t source, int64_t start, bool is_directed) {
    std::map<uint64_t, int64_t> times{{source, INT64_MIN}};
    for (bool has_changed = true; std::exchange(has_changed, false);) {
        const auto follow = [&](uint64_t from, uint64_t to, int64_t time) {
            if (time < start || !times.contains(from) || times[from] >= time) return;
            if (times.contains(to) && times[to] <= time) return;
            times[to] = time;
            has_changed = true;
        };
        for (const Events::Row& row : model.rows | std::views::reverse) {
            follow(row.source, row.destination, row.time);
            if (!is_directed) follow(row.destination, row.source, row.time);
        }
    }
    times.erase(source);
    return times;
}

void check_questions(const Multigraph& multigraph, const Events& model, Random& random, int64_t now) {
    if (model.vertices.empty()) return;
    const int64_t start = now - static_cast<int64_t>(random.below(600));
    const int64_t end = start + static_cast<int64_t>(random.below(400));
    const uint64_t vertex = random.pick(model.vertices).first;
    std::vector<Events::Row> rows;
    std::ranges::copy_if(model.rows, std::back_inserter(rows), [&](const Events::Row& row) {
        return row.time >= start && row.time < end && (row.source == vertex || row.destination == vertex);
    });
    REQUIRE(Events::rows_in(multigraph.edges({{start, end}, vertex})) == rows);

    const ArrivalTimes arrivals = earliest_arrival(multigraph, vertex, {.start = now - 150});
    std::map<uint64_t, int64_t> times;
    for (size_t at = 0; at < arrivals.vertices.size(); ++at)
        times[arrivals.vertices[at]] = std::get<int64_t>(arrivals.times[at]);
    REQUIRE(times == plain_arrivals(model, vertex, now - 150, multigraph.direction() == Direction::directed));
}

}  // namespace

TEST_CASE("a multigraph follows its model, in old snapshots and after rollbacks too", "[multigraph]") {
    const Direction direction = GENERATE(Direction::directed, Direction::undirected);
    Random random(direction == Direction::directed ? 1 : 2);
    Teseo database;
    create_pay(database, direction);
    Events model;
    int64_t now = -300;
    std::vector<std::pair<Multigraph, Events>> old;
    for (size_t step = 0; step < scaled(500); ++step) {
        Transaction tx = database.start_transaction(random.percent(20) ? Isolation::serializable : Isolation::snapshot);
        Events next = model;
        for (uint64_t writes = 1 + random.below(5); writes-- > 0;) next.write(pay_in(tx), random, now, 200);
        check_questions(pay_in(tx), next, random, now);
        if (random.percent(15)) continue;
        tx.commit();
        model = next;
        if (step % 10 != 0) continue;
        REQUIRE(Events::read(old.emplace_back(pay_in(database.start_transaction(true)), model).first) == model);
    }
    for (const auto& [multigraph, then] : old) REQUIRE(Events::read(multigraph) == then);
    database.check();
}

TEST_CASE("a multigraph survives reopening and checkpoints, and reaches readers", "[multigraph][persist]") {
    Random random(3);
    SimulatedDisk disk;
    {
        Teseo database = disk.open();
        create_pay(database);
    }
    Teseo reader = disk.open_read_only();
    Events model;
    int64_t now = 0;
    for (size_t run = 0; run < scaled(50); ++run) {
        Teseo database = disk.open(random.percent(50) ? Sync::periodic : Sync::every_commit);
        for (uint64_t commits = random.below(15); commits-- > 0;) {
            database.transact([&](Transaction& tx) { model.write(pay_in(tx), random, now, 100); });
            if (random.percent(10)) database.checkpoint();
        }
        REQUIRE(Events::read(pay_in(database.start_transaction(true))) == model);
        database.close();
        if (random.percent(30)) continue;
        reader.refresh();
        REQUIRE(Events::read(pay_in(reader.start_transaction(true))) == model);
    }
}

TEST_CASE("writers that only add rows between existing vertices never conflict", "[multigraph][threads]") {
    const Isolation isolation = GENERATE(Isolation::snapshot, Isolation::serializable);
    constexpr size_t writers = 4;
    const size_t each = scaled(1500);
    Teseo database;
    create_pay(database);
    database.transact([](Transaction& tx) { pay_in(tx).add_vertices({0, 1, 2, 3}); });
    run_threads(writers, [&](size_t writer) {
        for (size_t row = 0; row < each; ++row) {
            Transaction tx = database.start_transaction(isolation);
            pay_in(tx).add_edge(writer, row % writers, 1, static_cast<int64_t>(row % 5 == 0 ? row / 2 : row),
                                {{"by" + std::to_string(row % 3), static_cast<int64_t>(row)}});
            tx.commit();
        }
    });
    const Multigraph all = pay_in(database.start_transaction(true));
    const EdgeRows rows = all.edges();
    CHECK(rows.edges.size() == writers * each);
    for (uint64_t writer = 0; writer < writers; ++writer)
        CHECK(std::cmp_equal(std::ranges::count(rows.edges, writer, &WeightedEdge::source), each));
    CHECK(blocks_of(all) < writers * each / 8);
}

TEST_CASE("a new row and the removal of its vertex conflict, in either order", "[multigraph]") {
    const bool adds_first = GENERATE(false, true);
    const bool commits = GENERATE(false, true);
    const int64_t calls = GENERATE(1, 40);
    Teseo database;
    create_pay(database);
    database.transact([](Transaction& tx) { pay_in(tx).add_vertices({1, 2, 3, 4}); });
    Transaction adder = database.start_transaction();
    Transaction remover = database.start_transaction();
    const auto add = [&] {
        for (int64_t call = 0; call < calls; ++call) pay_in(adder).add_edge(call == 0 ? 1 : 3, 2, 1, call);
    };
    if (adds_first) {
        add();
        if (commits) adder.commit();
        CHECK_THROWS_AS(pay_in(remover).remove_vertex(1), TransactionConflict);
        CHECK(pay_in(remover).num_vertices() == 4);
        if (commits || calls == 1) CHECK(pay_in(remover).remove_vertex(4) == 0);
    } else {
        pay_in(remover).remove_vertex(1);
        if (commits) remover.commit();
        CHECK_THROWS_AS(add(), TransactionConflict);
        CHECK(pay_in(adder).num_edges() == 0);
    }
}

TEST_CASE("beside an expiry, no row is lost and none loses its vertex", "[multigraph][threads]") {
    Teseo database;
    create_pay(database);
    std::atomic<int64_t> clock{0};
    std::atomic<uint64_t> expired{0};
    const size_t each = scaled(1500);
    const auto add = [&](size_t writer) {
        Random random(writer);
        for (size_t commit = 0; commit < each; ++commit) {
            database.transact([&](Transaction& tx) {
                for (int row = 0; row < 3; ++row) pay_in(tx).add_edge(random.below(300), random.below(300), 1, ++clock);
            });
        }
    };
    run_beside(2, add, 1, [&](size_t) {
        expired += database.transact([&](Transaction& tx) { return pay_in(tx).expire(clock - 60); });
        const Multigraph now = pay_in(database.start_transaction(true));
        for (const WeightedEdge& edge : now.edges().edges)
            expect(now.vertices().has_vertex(edge.source) && now.vertices().has_vertex(edge.destination),
                   "it has its ends");
    });
    CHECK(expired + pay_in(database.start_transaction(true)).num_edges() == 6 * each);
}

TEST_CASE("rows in no order of time end up in blocks that hardly overlap", "[multigraph]") {
    Random random(4);
    Teseo database;
    create_pay(database);
    constexpr size_t batches = 400;
    for (size_t batch = 0; batch < batches; ++batch) {
        std::vector<Events::Row> rows(detail::RowBlock::most_rows);
        for (Events::Row& row : rows) row = {1, 2, 1, static_cast<int64_t>(random.below(uint64_t{1} << 40U))};
        database.transact([&](Transaction& tx) { pay_in(tx).add_edges(edge_rows_of(rows)); });
    }
    const Multigraph all = pay_in(database.start_transaction(true));
    CHECK(all.num_edges() == batches * detail::RowBlock::most_rows);
    for (const int64_t time : {int64_t{1} << 30U, int64_t{3} << 37U}) CHECK(blocks_of(all, {time, time}) < batches / 8);
}

TEST_CASE("expiry frees names, and keeps the vertices that have a value", "[multigraph]") {
    Teseo database;
    Transaction tx = database.start_transaction();
    Multigraph pay = Multigraph::create(tx, "pay", Direction::directed);
    VertexNames names = pay.names();
    const uint64_t ada = names.find_or_add("ada");
    const uint64_t bob = names.find_or_add("bob");
    pay.add_edge(ada, bob, 1, INT64_MIN);
    pay.add_edge(names.find_or_add("cy"), ada, 1, INT64_MAX);
    pay.add_edge(bob, names.find_or_add("di"), 1, 5);
    pay.set_vertex(bob, {{"vip", true}});
    CHECK(pay.expire(INT64_MIN) == 0);
    CHECK(pay.expire(INT64_MAX) == 2);
    CHECK(names.all() == std::vector<std::string>{"ada", "bob", "cy"});
    CHECK(pay.edges({.period = {.start = INT64_MAX}}).edges.size() == 1);
    CHECK_THROWS_AS(names.remove_vertex("ada"), LogicalError);
    CHECK_THROWS_WITH(tx.graph("pay"), Catch::Contains("is a multigraph, not a graph"));
    Multigraph::drop(tx, "pay");
    CHECK(tx.names().empty());
}

TEST_CASE("rows that do not fit a multigraph are refused, and change nothing", "[multigraph]") {
    Teseo database;
    Transaction tx = database.start_transaction();
    Multigraph pay = Multigraph::create(tx, "pay", Direction::directed);
    pay.add_edge(1, 2, 1, "2024-05-01", {{"fee", 0.5}});
    pay.add_edge(1, 2, 1, 1714521600.25, {{"fee", 2}});
    CHECK(pay.edges({.period = {1714521600, "2024-05-01T00:00:00.25Z"}}).edges.size() == 1);
    CHECK(pay.edges().attributes.at(0)[1] == AttributeValue(2.0));
    CHECK_THROWS_WITH(pay.add_edge(3, 4), Catch::Contains("the new ones have no times"));
    pay.add_edge(1, 2, 1, 1714521601);
    CHECK(pay.edges({.period = {"2024-05-01T00:00:01Z", "2025"}}).edges.size() == 1);
    CHECK_THROWS_WITH(pay.add_edge(3, 4, 1, "03/04/2024"), Catch::Contains("its day or its month first"));
    CHECK_THROWS_WITH(pay.add_edge(3, 4, 1, 7.0, {{"new", 1}, {"fee", "x"}}), Catch::Contains("'fee' takes a real"));
    CHECK_THROWS_WITH(pay.add_edge(3, 4, 1, 7.0, {{"time", 1}}), Catch::Contains("cannot be called 'time'"));
    CHECK_THROWS_AS(pay.add_edge(3, UINT64_MAX, 1, 7.0), VertexError);
    CHECK_THROWS_WITH(pay.edges({.where = col("kind") == "x"}), Catch::Contains("no attribute 'kind'"));
    CHECK_THROWS_WITH(pay.expire(1.7e18), Catch::Contains("Unix seconds"));
    CHECK(pay.num_vertices() == 2);
    CHECK(pay.edge_attributes().size() == 1);

    Multigraph plain = Multigraph::create(tx, "plain", Direction::undirected);
    plain.add_edge(2, 1);
    CHECK(!plain.edges().times);
    CHECK_THROWS_WITH(plain.expire(5), Catch::Contains("needs times"));
    CHECK_THROWS_WITH(plain.view({.start = 5}), Catch::Contains("needs times"));
    CHECK_THROWS_WITH(earliest_arrival(plain, 1), Catch::Contains("needs times"));
}

TEST_CASE("a block with a changed byte is refused, or can be read", "[multigraph]") {
    Random random(5);
    Teseo database;
    Transaction tx = database.start_transaction();
    const Multigraph pay = Multigraph::create(tx, "pay", Direction::directed);
    int64_t now = 0;
    for (Events model; model.rows.size() < 100;) model.write(pay, random, now, 50);
    size_t refused = 0;
    for (const auto& [key, block] : detail::MultigraphParts::of(pay).shelf.blocks_in({})) {
        for (size_t at = 0; at < block->bytes().size(); ++at) {
            std::string bytes(block->bytes());
            bytes[at] = static_cast<char>(random.bits());
            try {
                const detail::RowBlock other(bytes);
                const detail::BlockRows all{&other, other.rows_in({})};
                REQUIRE(detail::gather({&all, 1}, other.attributes()).size() == other.size());
            } catch (const Exception&) {
                ++refused;
            }
        }
    }
    CHECK(refused != 0);
}

TEST_CASE("a column of times is read as it is spelled", "[multigraph]") {
    const auto read = [](const std::vector<std::string>& texts, std::optional<bool> day_first = {}) {
        detail::TimeTexts times(day_first);
        for (const std::string& text : texts) times.push_back(text);
        return detail::text_of(times.take()[0]);
    };
    CHECK(read({" -5 ", "7"}) == "-5");
    CHECK(read({"86400", "1.5"}) == "1970-01-02T00:00:00Z");
    CHECK(read({"1289241911.72836"}) == "2010-11-08T18:45:11.728360Z");
    CHECK(read({"-0.25"}) == "1969-12-31T23:59:59.750Z");
    CHECK(read({"1.2e9"}) == "2008-01-10T21:20:00Z");
    CHECK(read({"2024-05-01 14:30+02:00"}) == "2024-05-01T12:30:00Z");
    CHECK(read({"2024/5/1 2:30:00 PM"}) == "2024-05-01T14:30:00Z");
    CHECK(read({"2024-05-01 14:30:00 UTC"}) == "2024-05-01T14:30:00Z");
    CHECK(read({"20240501T143000Z"}) == "2024-05-01T14:30:00Z");
    CHECK(read({"03/04/2024", "13/04/2024"}) == "2024-04-03T00:00:00Z");
    CHECK(read({"03/04/2024 12:05 AM", "04/13/2024"}) == "2024-03-04T00:05:00Z");
    CHECK(read({"3.4.2024"}, true) == "2024-04-03T00:00:00Z");
    CHECK(read({"4/4/2024"}) == "2024-04-04T00:00:00Z");
    const auto row_of_fault = [&](const std::vector<std::string>& texts, std::optional<bool> day_first = {}) {
        return thrown_by<detail::BadTime>([&] { read(texts, day_first); }).row;
    };
    CHECK(row_of_fault({"2024-01-01", "03/04/2024", "05/06/2024"}) == 1);
    CHECK(row_of_fault({"13/04/2024", "04/13/2024"}) == 1);
    CHECK(row_of_fault({"13/04/2024"}, false) == 0);
    CHECK(row_of_fault({"1700000000000", "1.5"}) == 0);
    for (const char* text : {"", "soon", "2024-02-30", "1/2/24", "2024-05-01", "99999999999999999999", "1.5x"})
        CHECK(row_of_fault({"1", text}) == 1);
    CHECK(detail::text_of(detail::as_times(detail::as_one_row("t", 1289241911.72836))[0]) ==
          read({"1289241911.72836"}));
}

}  // namespace teseo::test
