// Writes beside snapshots that stay open for long, which leave traces and outgrow the journal.
#include <set>
#include <sstream>

#include "engine/base/geometry.hpp"
#include "support/catch.hpp"
#include "support/churn.hpp"
#include "support/files.hpp"
#include "support/threads.hpp"
#include "teseo/changes.hpp"

namespace teseo::test {
namespace {

using Pairs = std::set<std::pair<uint64_t, uint64_t>>;

/// Commits enough on this thread for the snapshots that are open to count as old.
void age_snapshots(Teseo& database) {
    for (uint64_t round = 0; round < 3; ++round) {
        database.transact([&](Transaction& tx) {
            Table<uint64_t> table = tx.create_table<uint64_t>("ageing");
            for (uint64_t key = 0; key < detail::geometry::writes_until_old; ++key) table.put({key}, key);
        });
        database.transact([](Transaction& tx) { tx.drop("ageing"); });
    }
}

bool has_traces(const Teseo& database) {
    std::ostringstream dump;
    database.dump(dump);
    return has_text(dump.str(), "at about commit");
}

Pairs pairs_only_in(const Adjacency& one, const Adjacency& other, Direction direction) {
    Pairs pairs;
    for (const auto& [source, edges] : one) {
        for (const auto& [destination, weight] : edges) {
            if ((direction == Direction::directed || source < destination) &&
                (!other.contains(source) || !other.at(source).contains(destination)))
                pairs.emplace(source, destination);
        }
    }
    return pairs;
}

Pairs pairs_of(const std::vector<WeightedEdge>& edges) {
    const auto ends = ends_of(edges);
    return {ends.begin(), ends.end()};
}

}  // namespace

TEST_CASE("old snapshots of several ages keep their graphs, and their differences", "[memstore][traces]") {
    const Direction direction = GENERATE(Direction::undirected, Direction::directed);
    Churn churn(GENERATE(1U, 2U), 120, Churn::Shape::skewed, direction);
    std::vector<std::pair<Graph, Adjacency>> kept;
    bool was_traced = false;
    for (size_t round = 0; round < scaled(300) + 30; ++round) {
        if (kept.empty() || churn.random.percent(10)) {
            const Graph snapshot = churn.snapshot();
            kept.emplace_back(snapshot, read_graph(snapshot));
        }
        churn.commit(churn.any_count());
        const auto& [old, model] = churn.random.pick(kept);
        REQUIRE(read_graph(old) == model);
        if (round % 10 == 0) {
            const Graph now = churn.snapshot();
            const GraphChanges found = changes(old, now);
            REQUIRE(pairs_of(found.added_edges) == pairs_only_in(read_graph(now), model, direction));
            REQUIRE(pairs_of(found.removed_edges) == pairs_only_in(model, read_graph(now), direction));
            churn.database.check();
            was_traced = was_traced || has_traces(churn.database);
        }
        if (churn.random.below(40) < kept.size()) {
            std::swap(churn.random.pick(kept), kept.back());
            kept.pop_back();
        }
    }
    CHECK((was_traced || !detail::geometry::tiny));
    kept.clear();
    CHECK(eventually([&] { return churn.database.statistics().versions == 0; }));
}

TEST_CASE("rows that come and go beside an old snapshot leave nothing", "[memstore][traces]") {
    Teseo database;
    constexpr uint64_t vertices = 400;
    database.transact([](Transaction& tx) {
        for (uint64_t id = 0; id < vertices; ++id) tx.insert_vertex(id);
        tx.insert_edge(0, 1, 0.25);
        tx.create_table<std::string>("texts");
    });
    const Transaction old = database.start_transaction(true);
    age_snapshots(database);
    const auto edge_at = [](uint64_t step) { return std::pair(step % 20, 20 + step % (vertices - 21)); };
    database.transact([](Transaction& tx) { tx.remove_edge(0, 1); });
    constexpr uint64_t lifetime = 100;
    constexpr uint64_t steps = 1500;
    for (uint64_t step = 0; step < steps + lifetime; ++step) {
        database.transact([&](Transaction& tx) {
            Table<std::string> texts = tx.table<std::string>("texts");
            if (step < steps) tx.insert_edge(edge_at(step).first, edge_at(step).second, 1);
            if (step < steps && step % 50 == 0) texts.put({step}, std::string(100, 'x'));
            if (step < lifetime) return;
            tx.remove_edge(edge_at(step - lifetime).first, edge_at(step - lifetime).second);
            if (step % 50 == 0) texts.erase({step - lifetime});
        });
    }
    CHECK(has_traces(database));
    CHECK(eventually([&] { return database.statistics().versions == 2; }));
    CHECK(old.num_edges() == 1);
    CHECK(old.get_weight(1, 0) == 0.25);

    database.transact([](Transaction& tx) { tx.insert_edge(0, 1, 7); });
    CHECK(old.get_weight(1, 0) == 0.25);
    database.check();
}

TEST_CASE("a snapshot that follows the batches does not give their traces a time each", "[memstore][traces]") {
    Teseo database;
    constexpr uint64_t batches = 40;
    constexpr uint64_t size = detail::geometry::prune_batch;
    database.transact([](Transaction& tx) {
        for (uint64_t id = 0; id < size + batches; ++id) tx.insert_vertex(id);
    });
    const Transaction old = database.start_transaction(true);
    age_snapshots(database);
    Transaction follower = database.start_transaction(true);
    for (uint64_t batch = 0; batch < batches; ++batch) {
        std::vector<WeightedEdge> edges(size);
        for (uint64_t id = 0; id < size; ++id) edges[id] = {id, size + batch, 1};
        database.transact([&](Transaction& tx) { tx.insert_edges(edges); });
        CHECK(follower.num_edges() == batch * size);
        follower = database.start_transaction(true);
    }
    std::ostringstream dump;
    database.dump(dump);
    std::set<uint64_t> times;
    constexpr std::string_view mark = "at about commit ";
    const std::string text = dump.str();
    for (size_t at = text.find(mark); at != std::string::npos; at = text.find(mark, at + 1))
        times.insert(std::stoull(text.substr(at + mark.size(), 20)));
    CHECK(!times.empty());
    CHECK(times.size() <= 4);  // one, unless maintenance has come between
    CHECK(old.num_edges() == 0);
}

TEST_CASE("edges that go and come back with their weights are absent only in between", "[memstore][traces]") {
    Random random(GENERATE(1U, 2U, 3U));
    constexpr uint64_t vertices = 12;
    Teseo database;
    Adjacency model;
    for (uint64_t id = 0; id < vertices; ++id) model[id];
    fill(database, model);
    std::vector<std::pair<Transaction, Adjacency>> kept;
    for (size_t step = 0; step < scaled(6000); ++step) {
        if (step == 60 || random.percent(1)) kept.emplace_back(database.start_transaction(true), model);
        if (kept.size() > 1 && random.percent(3)) kept.erase(kept.begin() + 1);
        Transaction transaction = database.start_transaction();
        Adjacency next = model;
        for (size_t writes = 1 + random.below(3); writes > 0; --writes) {
            const uint64_t one = random.below(vertices / 2);
            const uint64_t other = vertices / 2 + random.below(vertices / 2);
            if (next[one].erase(other) + next[other].erase(one) != 0) {
                transaction.remove_edge(one, other);
            } else {
                transaction.insert_edge(one, other, next[one][other] = next[other][one] = random.percent(2) ? 3 : 1);
            }
        }
        if (!kept.empty() && random.percent(20)) {
            const auto& [old, seen] = random.pick(kept);
            REQUIRE(read_graph(old) == seen);
            for (const auto& [other, weight] : seen.at(0)) REQUIRE(old.get_weight(0, other) == weight);
        }
        if (random.percent(15)) continue;
        transaction.commit();
        model = std::move(next);
        if (step % 200 == 0) database.check();
    }
    CHECK(read_graph(database.start_transaction(true)) == model);
    kept.clear();
    CHECK(eventually([&] { return database.statistics().versions == 0; }));
}

TEST_CASE("an old writer conflicts with the writes that it knows only by their traces", "[memstore][traces]") {
    Teseo database;
    fill(database, {1, 2, 3, 4}, {{1, 2}});
    Transaction old = database.start_transaction();
    age_snapshots(database);
    database.transact([](Transaction& tx) {
        tx.remove_edge(1, 2);
        tx.insert_edge(2, 3, 1);
        tx.insert_edge(3, 4, 1);
    });
    age_snapshots(database);
    database.transact([](Transaction& tx) { tx.remove_edge(3, 4); });
    age_snapshots(database);
    REQUIRE(has_traces(database));
    CHECK_THROWS_AS(old.remove_edge(1, 2), TransactionConflict);
    CHECK_THROWS_AS(old.insert_edge(2, 3, 1), TransactionConflict);
    CHECK_THROWS_AS(old.insert_edge(3, 4, 1), TransactionConflict);
    CHECK_THROWS_AS(old.remove_vertex(3), TransactionConflict);
    old.insert_edge(1, 4, 1);
    CHECK(neighbours(old, 1) == Ids{2, 4});
    old.commit();
    CHECK(neighbours(database.start_transaction(true), 1) == Ids{4});
}

TEST_CASE("old snapshots stay as they were beside several writers, whose journals they share",
          "[memstore][traces][threads]") {
    constexpr size_t writers = 3;
    constexpr uint64_t vertices = 60;
    Teseo database;
    database.transact([](Transaction& tx) {
        for (uint64_t id = 0; id < vertices; ++id) tx.insert_vertex(id);
    });
    const auto write = [&](size_t index) {
        Random random(index);
        for (size_t step = 0; step < scaled(4000); ++step) {
            const uint64_t source = random.below(vertices / 2);
            const uint64_t destination = vertices / 2 + random.below(vertices / 2);
            database.transact([&](Transaction& tx) {
                tx.has_edge(source, destination) ? tx.remove_edge(source, destination)
                                                 : tx.insert_edge(source, destination, static_cast<double>(step % 3));
            });
        }
    };
    Random random(9);
    std::vector<std::pair<Transaction, Adjacency>> kept;
    run_beside(writers, write, 1, [&](size_t) {
        const Transaction now = database.start_transaction(true);
        const Adjacency graph = read_graph(now);
        if (kept.size() < 4) kept.emplace_back(now, graph);
        auto& [old, model] = random.pick(kept);
        expect(read_graph(old) == model, "an old snapshot is as it was");
        expect(pairs_of(changes(old, now).added_edges) == pairs_only_in(graph, model, Direction::undirected),
               "the changes since an old snapshot");
        if (random.percent(10)) std::tie(old, model) = std::pair(now, graph);
    });
    database.check();
}

}  // namespace teseo::test
