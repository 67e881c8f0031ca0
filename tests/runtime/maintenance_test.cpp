#include "runtime/timers.hpp"
#include "support/catch.hpp"
#include "support/graphs.hpp"
#include "support/threads.hpp"

namespace teseo::test {

TEST_CASE("a timer runs its task once, and never after stop()", "[runtime]") {
    using Timer = detail::Timers::Timer;
    std::atomic<int> runs{0};
    detail::Timers timers([&] { ++runs; });
    REQUIRE(timers.set(Timer::later, std::chrono::hours(1)));
    REQUIRE(timers.set(Timer::soon, std::chrono::milliseconds(1)));
    CHECK(eventually([&] { return runs == 1; }));
    timers.stop();
    timers.set(Timer::soon, std::chrono::milliseconds(0));
    CHECK(runs == 1);
}

TEST_CASE("maintenance prunes and sorts what writers have left", "[runtime]") {
    Random random(7);
    const Adjacency graph = random_graph(random, 300, 3000);
    Teseo database;
    fill(database, graph);
    CHECK(eventually([&] {
        const Statistics statistics = database.statistics();
        return statistics.versions == 0 && statistics.dense_segments == 0;
    }));
    database.check();
    CHECK(read_graph(database.start_transaction(true)) == graph);
}

TEST_CASE("an old snapshot keeps only the versions that it sees, until it closes", "[runtime]") {
    Teseo database;
    fill(database, {1, 2}, {{1, 2}});
    Transaction old = database.start_transaction(true);
    for (int weight = 2; weight < 2000; ++weight)
        database.transact([&](Transaction& tx) { tx.set_weight(1, 2, weight); });
    CHECK(eventually([&] { return database.statistics().versions == 2; }));
    CHECK(old.get_weight(1, 2) == 1);
    old.commit();
    CHECK(eventually([&] { return database.statistics().versions == 0; }));
}

TEST_CASE("segments, leaves and memory shrink after removals", "[runtime]") {
    const uint64_t vertices = 1500;
    const uint64_t degree = scaled(300);
    Teseo database;
    for (uint64_t vertex = 0; vertex < vertices; ++vertex) {
        database.transact([&](Transaction& tx) {
            tx.insert_vertex(vertex);
            for (uint64_t other = vertex - std::min(vertex, degree); other < vertex; ++other)
                tx.insert_edge(vertex, other, 1);
        });
    }
    const Statistics full = database.statistics();
    for (uint64_t vertex = 3; vertex < vertices; ++vertex)
        database.transact([&](Transaction& tx) { tx.remove_vertex(vertex); });
    CHECK(eventually([&] {
        const Statistics left = database.statistics();
        return left.segments == 2 && left.leaves == 2 &&
               left.memory_bytes < std::max(full.memory_bytes * 2 / 3, uint64_t{8} << 20U);
    }));
    CHECK(read_graph(database.start_transaction(true)) ==
          Adjacency{{0, {{1, 1}, {2, 1}}}, {1, {{0, 1}, {2, 1}}}, {2, {{0, 1}, {1, 1}}}});
}

TEST_CASE("the caches for logical ids are built only when needed, and go back when unused", "[runtime]") {
    Random random(8);
    const Adjacency graph = random_graph(random, 1000, 3000);
    Teseo database;
    fill(database, graph);
    neighbours(database.start_transaction(true), graph.begin()->first);
    CHECK(database.statistics().cache_bytes == 0);
    {
        const Transaction snapshot = database.start_transaction(true);
        read_graph(snapshot);
        CHECK(database.statistics().cache_bytes > 0);
    }
    fill(database, {UINT64_MAX - 1});
    CHECK(eventually([&] { return database.statistics().cache_bytes == 0; }));
}

}  // namespace teseo::test
