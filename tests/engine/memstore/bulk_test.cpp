#include "engine/base/geometry.hpp"
#include "engine/base/latch.hpp"
#include "engine/base/scope.hpp"
#include "support/allocation_failure.hpp"
#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/graphs.hpp"
#include "support/threads.hpp"

namespace teseo::test {
namespace {

/// Skewed, with repeats and self-loops, over the whole range of ids.
std::vector<WeightedEdge> random_edges(Random& random, size_t count, uint64_t ids) {
    const auto id = [&] { return random.below(1 + random.below(1 + random.below(ids))) * 0x9E3779B97F4A7C15U; };
    std::vector<WeightedEdge> edges(count);
    for (WeightedEdge& edge : edges) edge = {id(), id(), static_cast<double>(random.below(1000))};
    return edges;
}

uint64_t add_to_model(Adjacency& model, const std::vector<WeightedEdge>& edges, Direction direction) {
    uint64_t added = 0;
    for (const auto& [source, destination, weight] : edges) {
        if (source == destination) continue;
        model[destination];
        added += model[source].emplace(destination, weight).second ? 1U : 0U;
        if (direction == Direction::undirected) model[destination].emplace(source, weight);
    }
    return added;
}

uint64_t remove_from_model(Adjacency& model, const std::vector<WeightedEdge>& edges, Direction direction) {
    uint64_t removed = 0;
    for (const auto& [source, destination, weight] : edges) {
        if (!model.contains(source) || model[source].erase(destination) == 0) continue;
        if (direction == Direction::undirected) model[destination].erase(source);
        ++removed;
    }
    return removed;
}

}  // namespace

TEST_CASE("batches of every size match the model, with any number of threads", "[memstore][bulk]") {
    Random random(17);
    const Direction direction = GENERATE(Direction::undirected, Direction::directed);
    Teseo database({.threads = GENERATE(1U, 3U)});
    Adjacency model;
    const std::vector<WeightedEdge> first = random_edges(random, 1000 + scaled(5000), 150 + scaled(450));
    add_to_model(model, first, direction);
    database.transact([&](Transaction& tx) { tx.create_graph("g", direction).insert_edges(first); });
    for (size_t size = 1; size < 1000 + scaled(7000); size *= 3) {
        CAPTURE(size);
        const Graph before = database.start_transaction(true).graph("g");
        const Adjacency old = model;
        const std::vector<WeightedEdge> coming = random_edges(random, size, 200 + scaled(500));
        std::vector<WeightedEdge> going = random_edges(random, size, 200 + scaled(500));
        for (size_t i = 0; i < size; i += 2) going[i] = random.pick(i % 4 == 0 ? first : coming);
        const std::array counts{add_to_model(model, coming, direction), remove_from_model(model, going, direction),
                                add_to_model(model, coming, direction)};
        for (const bool commits : {false, true}) {
            Transaction tx = database.start_transaction();
            Graph graph = tx.graph("g");
            CHECK(counts == std::array{graph.insert_edges(coming), graph.remove_edges(ends_of(going)),
                                       graph.insert_edges(coming)});
            commits ? tx.commit() : tx.rollback();
            CHECK((read_graph(database.start_transaction(true).graph("g")) == (commits ? model : old)));
        }
        CHECK((read_graph(before) == old));
        database.check();
    }
    CHECK(eventually([&] { return database.statistics().versions == 0; }));
}

TEST_CASE("a batch that meets a conflict has no effect, whichever thread meets it", "[memstore][bulk]") {
    Teseo database({.threads = 3});
    std::vector<WeightedEdge> ring;
    ring.reserve(4000);
    for (uint64_t id = 0; id < 4000; ++id) ring.push_back({id, (id + 1) % 4000, 1});
    database.transact([&](Transaction& tx) { tx.insert_edges(ring); });
    const Adjacency model = read_graph(database.start_transaction(true));

    ring.resize(GENERATE(3U, 60U, 3000U));
    std::vector<WeightedEdge> chords = ring;
    for (WeightedEdge& chord : chords) ++chord.destination;
    Transaction rival = database.start_transaction();
    rival.set_weight(ring.size() / 2, ring.size() / 2 + 1, 2);
    rival.insert_edge(ring.size() / 2, ring.size() / 2 + 2, 2);
    Transaction tx = database.start_transaction();
    CHECK_THROWS_AS(tx.remove_edges(ends_of(ring)), TransactionConflict);
    CHECK_THROWS_AS(tx.insert_edges(chords), TransactionConflict);
    CHECK((read_graph(tx) == model));
    rival.rollback();
    CHECK(tx.remove_edges(ends_of(ring)) == ring.size());
    CHECK(tx.insert_edges(chords) == ring.size());
    tx.commit();
    database.check();
}

TEST_CASE("bulk writes into an empty and a filled graph match the model, and are isolated", "[memstore][bulk]") {
    Random random(15);
    const Direction direction = GENERATE(Direction::undirected, Direction::directed);
    Teseo database;
    database.transact([&](Transaction& tx) { tx.create_graph("g", direction); });
    Adjacency model;
    for (const size_t count : {size_t{0}, scaled(40'000), size_t{1}, size_t{300}, scaled(20'000)}) {
        const std::vector<WeightedEdge> edges = random_edges(random, count, scaled(5000));
        const Graph before = database.start_transaction(true).graph("g");
        const Adjacency old = model;
        const uint64_t added = add_to_model(model, edges, direction);
        CHECK(database.start_transaction().graph("g").insert_edges(edges) == added);  // rolls back
        CHECK(database.transact([&](Transaction& tx) { return tx.graph("g").insert_edges(edges); }) == added);
        CHECK((read_graph(before) == old));
        CHECK((read_graph(database.start_transaction(true).graph("g")) == model));
        database.check();
    }
    CHECK(eventually([&] { return database.statistics().versions == 0; }));
}

TEST_CASE("an old snapshot keeps nothing of edges that come in bulk and go again", "[memstore][bulk]") {
    Teseo database;
    const Transaction old = database.start_transaction(true);
    for (uint64_t round = 0; round < 30; ++round) {
        std::vector<WeightedEdge> edges;
        for (uint64_t id = 1; id <= 20; ++id) edges.push_back({100 * round, 100 * round + id, 1});
        database.transact([&](Transaction& tx) { tx.insert_edges(edges); });
        database.transact([&](Transaction& tx) {
            for (uint64_t id = 0; id <= 20; ++id) tx.remove_vertex(100 * round + id);
        });
    }
    CHECK(eventually([&] { return database.statistics().versions == 0; }));
    CHECK(read_graph(old).empty());
    database.check();
}

TEST_CASE("a bulk write that fails has no effect", "[memstore][bulk]") {
    Random random(16);
    Teseo database;
    Transaction tx = database.start_transaction();
    Adjacency model;
    for (int round = 0; round < 3; ++round) {
        std::vector<WeightedEdge> edges = random_edges(random, 60, 200);
        CHECK(fail_each_allocation([&] { tx.insert_edges(edges); }, [&] { REQUIRE(read_graph(tx) == model); }) > 0);
        add_to_model(model, edges, Direction::undirected);
    }
    CHECK(thrown_by<VertexError>([&] { tx.insert_edges({{1, 2, 1}, {2, UINT64_MAX, 1}}); }).vertex() == UINT64_MAX);
    CHECK(read_graph(tx) == model);
    tx.commit();
    database.check();
}

TEST_CASE("concurrent bulk writes of different edges at the same vertices all commit", "[memstore][bulk][threads]") {
    constexpr uint64_t vertices = 200;
    constexpr size_t threads = 4;
    Teseo database;
    for (uint64_t id = 0; id < vertices; ++id) fill(database, {id});
    const auto write = [&](size_t index) {
        std::vector<WeightedEdge> edges;
        for (uint64_t a = 0; a < vertices; ++a) {
            for (uint64_t b = a + 1 + index; b < vertices; b += threads) edges.push_back({a, b, 1});
        }
        database.start_transaction().insert_edges(edges);
        Transaction tx = database.start_transaction();
        expect(tx.insert_edges(edges) == edges.size(), "each edge is new");
        tx.commit();
    };
    run_beside(threads, write, 1, [&](size_t) { read_graph(database.start_transaction(true)); });
    CHECK(database.start_transaction().num_edges() == vertices * (vertices - 1) / 2);
    database.check();
}

TEST_CASE("a snapshot keeps what a bulk removal takes, though a segment splits during its commit", "[memstore][bulk]") {
    static thread_local size_t steps_to_pause = 0;
    static std::atomic<bool> has_paused;
    if (!detail::geometry::tiny) return;  // other builds do not call the hook
    const detail::AtExit unhook([] { detail::latch_hook = nullptr; });
    detail::latch_hook = []() noexcept {
        if (steps_to_pause == 0) return;
        if (--steps_to_pause != 0) return;
        has_paused = true;
        std::this_thread::sleep_for(std::chrono::milliseconds(3));
    };
    constexpr uint64_t hub = 1000;
    std::vector<WeightedEdge> star(40);
    for (uint64_t other = 0; other < star.size(); ++other)
        star[other] = {hub, 10 * other, static_cast<double>(other) / 7};
    for (size_t pause = 1;; ++pause) {
        Teseo database;
        database.transact([&](Transaction& tx) {
            tx.insert_edges(star);
            for (uint64_t id = 1; id < 9; ++id) tx.insert_vertex(id);
        });
        const Transaction old = database.start_transaction(true);
        Transaction removal = database.start_transaction();
        removal.remove_edges(ends_of(star));
        has_paused = false;
        std::future<void> splitting = std::async(std::launch::async, [&] {
            Transaction transaction = database.start_transaction();
            steps_to_pause = pause;
            for (uint64_t id = 1; id < 9; ++id) transaction.insert_edge(hub, id, 0.1);
            steps_to_pause = 0;
        });
        while (!has_paused && splitting.wait_for(std::chrono::microseconds(20)) != std::future_status::ready) {
        }
        removal.commit();
        splitting.get();
        CAPTURE(pause);
        REQUIRE(neighbours(old, hub).size() == star.size());
        for (const WeightedEdge& edge : star) REQUIRE(neighbours(old, edge.destination) == Ids{hub});
        if (!has_paused) return;
    }
}

}  // namespace teseo::test
