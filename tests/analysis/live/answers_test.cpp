#include <cmath>
#include <numeric>

#include "analysis/kernels/plain_kernels.hpp"
#include "engine/scan/slot_graph.hpp"
#include "support/allocation_failure.hpp"
#include "support/catch.hpp"
#include "support/churn.hpp"
#include "support/errors.hpp"
#include "support/live_answers.hpp"

namespace teseo::test {

// Small graphs have the odd cases often, and in larger ones the budget allows longer repairs.
TEST_CASE("live answers equal the static kernels through random histories", "[live]") {
    const uint64_t vertices = GENERATE(8U, 60U, 1500U);
    const Churn::Shape shape = GENERATE(Churn::Shape::skewed, Churn::Shape::grid);
    const Direction direction = GENERATE(Direction::undirected, Direction::directed);
    CAPTURE(vertices, shape, direction);
    const int several = direction == Direction::directed ? 3 : 2;
    const KernelThreads threads(vertices == 60 ? 1 : several);
    Churn churn(vertices, vertices, shape, direction);
    Graph older = churn.snapshot();
    LiveAnswers answers(older, Churn::id_of(3));
    for (size_t step = 0; step < scaled(vertices < 100 ? 1000 : 100); ++step) {
        CAPTURE(step);
        churn.commit(churn.any_count());
        if (churn.random.percent(10)) REQUIRE_NOTHROW(answers.advance(std::exchange(older, churn.snapshot())));
        REQUIRE_NOTHROW(answers.advance(churn.snapshot()));
    }
}

TEST_CASE("live answers follow writers on other threads", "[live][threads]") {
    Churn churn(1, 200, Churn::Shape::skewed, GENERATE(Direction::undirected, Direction::directed));
    LiveAnswers answers(churn.snapshot(), Churn::id_of(3));
    const auto write = [&](size_t index) {
        Random random(index);
        for (size_t step = 0; step < scaled(2000); ++step) {
            churn.database.transact([&](Transaction& tx) { churn.write(tx.graph("g"), random, 2); });
            std::this_thread::sleep_for(std::chrono::microseconds(200));
        }
    };
    run_beside(2, write, 1, [&](size_t) { answers.advance(churn.snapshot()); });
    CHECK_NOTHROW(answers.advance(churn.snapshot()));
}

TEST_CASE("live answers go from an empty graph to a ring, lose their source, and end empty", "[live]") {
    Teseo database;
    LiveAnswers answers(database.start_transaction(true), 0);
    const auto step = [&](const auto& write) {
        database.transact(write);
        REQUIRE_NOTHROW(answers.advance(database.start_transaction(true)));
    };
    for (uint64_t id = 40; id-- > 0;) step([&](Transaction& tx) { tx.put_edge(id, (id + 1) % 40, 0); });
    step([](Transaction& tx) { tx.remove_edge(0, 1); });
    step([](Transaction& tx) { tx.put_edge(20, 21, HUGE_VAL); });
    for (uint64_t id = 0; id < 40; ++id) step([&](Transaction& tx) { tx.remove_vertex(id); });
    step([](Transaction& tx) { tx.put_edge(0, 1, 1); });
}

TEST_CASE("PageRank keeps its default tolerance over many advances, and lists its top", "[live]") {
    Churn churn(2, scaled(20'000), Churn::Shape::skewed, GENERATE(Direction::undirected, Direction::directed));
    live::PageRank ranks(churn.snapshot());
    for (size_t step = 1; step <= scaled(150); ++step) {
        churn.commit(1);
        ranks.advance(churn.snapshot());
        if (step % 15 == 0) REQUIRE(distance_between(ranks.values(), kernels::pagerank(ranks.graph(), 100)) <= 1e-4);
    }
    std::vector<double> values = ranks.values();
    std::ranges::sort(values, std::greater());
    for (size_t at = 0; const auto& [vertex, rank] : ranks.top(20))
        CHECK((rank == values[at++] && rank == ranks.value(vertex)));
    CHECK(ranks.top(0).empty());
    CHECK(ranks.top(SIZE_MAX).size() == values.size());
}

TEST_CASE("triangles are counted once, whichever ways their edges go", "[live]") {
    Teseo database;
    fill(database, "g", {{1, {{2, 1}, {3, 1}}}, {2, {{1, 1}, {3, 1}}}, {3, {{4, 1}}}, {4, {{1, 1}}}},
         Direction::directed);
    CHECK(live::Lcc(database.start_transaction(true).graph("g")).triangles() == 2);
}

TEST_CASE("a live answer holds its own snapshot, and refuses what it cannot follow", "[live]") {
    std::optional<Teseo> database(std::in_place);
    fill(*database, {1, 2, 3}, {{1, 2}, {2, 3}});
    Transaction snapshot = database->start_transaction(true);
    live::Sssp sssp(snapshot, 1);
    snapshot.commit();
    CHECK_THROWS_AS(sssp.advance(snapshot), LogicalError);
    CHECK_THROWS_AS(sssp.advance(database->start_transaction()), LogicalError);
    CHECK_THROWS_AS(sssp.advance(Teseo().start_transaction(true)), LogicalError);
    CHECK_THROWS_AS(live::Wcc(database->start_transaction()), LogicalError);
    CHECK(thrown_by<VertexError>([&] { sssp.value(4); }).vertex() == 4);
    for (const auto& [tolerance, damping] : {std::pair(0.0, 0.85), {1e-4, 1.0}, {1e-4, -0.1}, {std::nan(""), 0.85}})
        CHECK_THROWS_AS(live::PageRank(sssp.graph(), tolerance, damping), LogicalError);

    database->transact([](Transaction& tx) { tx.put_edge(3, 4, 1); });
    sssp.advance(database->start_transaction(true));
    database->transact([](Transaction& tx) {
        tx.remove_edge(1, 2);
        tx.put_edge(8, 9, -1);
    });
    CHECK(thrown_by<EdgeError>([&] { sssp.advance(database->start_transaction(true)); }).source() == 8);
    CHECK_THROWS_AS(live::Sssp(database->start_transaction(true), 100), EdgeError);
    database.reset();
    const live::Sssp moved = std::move(sssp);
    CHECK(moved.values() == std::vector<double>{0, 1, 2, 3});
    CHECK(moved.changed() == Ids{4});
    CHECK(moved.graph().has_edge(1, 2));
    CHECK_THROWS_AS(sssp.values(), LogicalError);  // NOLINT(bugprone-use-after-move)
}

TEST_CASE("an advance that runs out of memory leaves the answer as it was", "[live][memory]") {
    Churn churn(3, 150, Churn::Shape::grid, Direction::undirected);
    const auto survives = [&](auto answer, const auto& is_right) {
        for (const size_t count : {3U, 8U, 300U}) {
            const auto before = answer.values();
            churn.commit(count);
            const Graph snapshot = churn.snapshot();
            CHECK(fail_each_allocation([&] { answer.advance(snapshot); }, [&] { REQUIRE(answer.values() == before); }) >
                  0);
            CHECK(is_right(answer.values(), snapshot));
        }
    };
    const auto same_as = [](auto make) {
        return [=](const auto& values, const Graph& graph) { return values == make(graph).values(); };
    };
    const auto sssp = [&](const Graph& graph) { return live::Sssp(graph, Churn::id_of(3)); };
    const auto wcc = [](const Graph& graph) { return live::Wcc(graph); };
    const auto lcc = [](const Graph& graph) { return live::Lcc(graph); };
    survives(sssp(churn.snapshot()), same_as(sssp));
    survives(wcc(churn.snapshot()), same_as(wcc));
    survives(lcc(churn.snapshot()), same_as(lcc));
    survives(live::PageRank(churn.snapshot(), 0.05), [](const std::vector<double>& values, const Graph& graph) {
        return distance_between(values, kernels::pagerank(graph, 100)) <= 0.05;
    });
}

TEST_CASE("a batch that is small beside the vertices is followed as its single writes are", "[live]") {
    const auto writes_listed = [](bool as_batch) {
        Teseo database;
        database.transact([](Transaction& tx) {
            for (uint64_t vertex = 0; vertex < 20'000; ++vertex) tx.insert_vertex(vertex);
        });
        const detail::SlotGraph before(database.start_transaction(true));
        std::vector<WeightedEdge> edges;
        for (uint64_t vertex = 0; vertex < 600; vertex += 2) edges.push_back({vertex, vertex + 1, 1});
        database.transact([&](Transaction& tx) {
            if (as_batch) tx.insert_edges(edges);
            for (const WeightedEdge& edge : as_batch ? decltype(edges)() : edges)
                tx.insert_edge(edge.source, edge.destination, 1);
        });
        return detail::SlotGraph(database.start_transaction(true)).estimate_changes_since(before).writes;
    };
    CHECK(writes_listed(true) == writes_listed(false));
}

TEST_CASE("live answers stay right when a graph loses nearly all its vertices, and gains others", "[live]") {
    Teseo database;
    database.transact([](Transaction& tx) {
        for (uint64_t vertex = 0; vertex < 5000; ++vertex) tx.put_edge(vertex, vertex + 1, 1);
    });
    LiveAnswers answers(database.start_transaction(true), 2500);
    database.transact([](Transaction& tx) {
        for (uint64_t vertex = 0; vertex <= 5000; ++vertex) {
            if (vertex % 250 != 0) tx.remove_vertex(vertex);
        }
    });
    Random random(1);
    for (int round = 0; round < 40; ++round) {
        answers.advance(database.start_transaction(true));
        database.transact([&](Transaction& tx) {
            for (int edge = round % 5 == 0 ? 200 : 2; edge != 0; --edge)
                tx.put_edge(250 * random.below(21), 6000 + random.below(20), 1);
            if (const uint64_t gone = 6000 + random.below(20); tx.has_vertex(gone)) tx.remove_vertex(gone);
        });
    }
    CHECK(database.start_transaction(true).num_vertices() <= 41);
}

}  // namespace teseo::test
