#include <omp.h>

#include <csignal>
#include <optional>

#include "engine/base/crew.hpp"
#include "support/catch.hpp"
#include "support/child.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/graphs.hpp"
#include "support/threads.hpp"
#include "teseo/dag.hpp"
#include "teseo/kernels.hpp"
#include "teseo/layer.hpp"

namespace teseo::test {
namespace {

template <class Action>
void expect_refusal(const Action& action) {
    expect(has_text(thrown_by<LogicalError>(action).what(), "fork"), "the refusal names the fork");
}

std::vector<WeightedEdge> ring_of(uint64_t vertices) {
    std::vector<WeightedEdge> ring;
    ring.reserve(vertices);
    for (uint64_t vertex = 0; vertex < vertices; ++vertex) ring.push_back({vertex, (vertex + 1) % vertices, 1});
    return ring;
}

/// Its invariant waits in the process that has made the gate, for as long as that is shut.
struct GatedCell {
    static inline std::atomic<pid_t> shut_in{0};
    static inline std::atomic<bool> waiting{false};

    bool inspect_invariant() const {
        waiting = true;
        while (shut_in == getpid()) std::this_thread::yield();
        return sound;
    }

    bool sound;
};

}  // namespace

TEST_CASE("a child can open its parent's directory read-only", "[runtime][fork]") {
    if (!can_fork) return;
    const Scratch scratch;
    Teseo database({scratch.path()});
    database.transact([](Transaction& tx) { tx.insert_vertex(1); });
    CHECK(status_of_child([&] {
              Teseo reader({.path = scratch.path(), .read_only = true});
              expect(reader.start_transaction(true).has_vertex(1), "it has what the parent has committed");
          }) == 0);
}

TEST_CASE("the child of a fork reads an inherited database, and changes none of its files", "[runtime][fork]") {
    if (!can_fork) return;
    const Scratch scratch;
    const Options options{scratch / "db", GENERATE(Sync::every_commit, Sync::periodic)};
    std::optional<Teseo> database(std::in_place, options);
    fill(*database, {1, 2}, {{1, 2}});
    database->checkpoint();
    fill(*database, {3});
    std::optional<Transaction> open = database->start_transaction();
    open->insert_vertex(4);
    const auto files = [&] { return shell(scratch, "ls -R . && cat db/* | cksum").out; };
    REQUIRE(eventually([&] { return file_size(scratch / "db/log-1") > 32; }));
    const std::string before = files();

    CHECK(status_of_child([&] {
              expect(read_graph(database->start_transaction(true)).size() == 3, "a new snapshot has the commits");
              expect(open->has_vertex(4), "an open transaction has its writes");
              expect_refusal([&] { open->insert_vertex(5); });
              expect_refusal([&] { open->commit(); });
              expect_refusal([&] { fill(*database, {6}); });
              expect_refusal([&] { database->start_transaction().create_table<int>("table"); });
              expect_refusal([&] { database->checkpoint(); });
              expect_refusal([&] { database->backup(scratch / "copy"); });
              open.reset();
              database.reset();
              thrown_by<StorageError>([&] { Teseo{options}; });
          }) == 0);
    CHECK(files() == before);
    open->commit();
    database.reset();
    CHECK(Teseo(options).start_transaction(true).num_vertices() == 4);
}

TEST_CASE("background work in the child of a fork does not give way to its parent's crews", "[runtime][fork]") {
    if (!can_fork) return;
    const detail::Crew crew(64);
    CHECK(detail::Crew::threads_in_all() >= 64);
    CHECK(status_of_child([] { expect(detail::Crew::threads_in_all() == 0, "the child has no crew"); }) == 0);
}

TEST_CASE("a fork may come at any moment of other threads' work", "[runtime][fork]") {
    if (!can_fork) return;
    const Scratch scratch;
    std::optional<Teseo> database(std::in_place, Options{scratch.path(), GENERATE(Sync::every_commit, Sync::periodic)});
    database->transact([](Transaction& tx) { tx.insert_edges(ring_of(300)); });
    Transaction shared = database->start_transaction(true);
    std::atomic<uint64_t> seeds{0};
    const auto work = [&](size_t kind) {
        Random random(++seeds);
        const uint64_t vertex = 1000 + random.below(20);
        if (kind < 2) {
            database->transact([&](Transaction& tx) {
                if (tx.has_vertex(vertex)) tx.remove_vertex(vertex);
                std::vector<WeightedEdge> star;
                for (uint64_t end = random.below(300); end < 300; ++end) star.push_back({vertex, end, 1});
                tx.insert_edges(star);
            });
        } else {
            kernels::wcc(database->start_transaction(true));
            for (uint64_t end = 0; end < 300; ++end) shared.degree(end);
            database->statistics();
        }
    };
    const auto fork_again_and_again = [&](size_t) {
        for (int round = 0; round < 60; ++round) {
            const int status = status_of_child([&] {
                database->check();
                database->statistics();
                expect(read_graph(database->start_transaction(true)).size() >= 300, "the graph is whole");
                shared.commit();
                database.reset();
            });
            expect(status == 0, "the child ends well");
        }
    };
    CHECK_NOTHROW(run_beside(1, fork_again_and_again, 3, work));
}

TEST_CASE("a transaction that another thread was in at the fork throws, and does not hang", "[runtime][fork]") {
    if (!can_fork) return;
    Teseo database;
    const Transaction tx = database.start_transaction();
    std::atomic<int> step{0};
    std::jthread holder([&] {
        layer::atomically(tx, [&] {
            for (step = 1; step != 2;) std::this_thread::yield();
        });
    });
    while (step != 1) std::this_thread::yield();
    CHECK(status_of_child([&] { expect_refusal([&] { tx.has_vertex(1); }); }) == 0);
    step = 2;
}

TEST_CASE("kernels and new databases work in the child of a process that has used OpenMP", "[runtime][fork]") {
    if (!can_fork) return;
    const Scratch scratch;
    const auto analyse = [](Teseo& database) {
        database.transact([](Transaction& tx) { tx.insert_edges(ring_of(5000)); });
        return kernels::bfs(database.start_transaction(true), 0)[2500] == 2500 &&
               kernels::wcc(database.start_transaction(true)) == Ids(5000, 0);
    };
    int threads = 0;
#pragma omp parallel num_threads(2) reduction(+ : threads)
    threads += 1;
    CHECK(threads == 2);
    Teseo inherited;
    CHECK(analyse(inherited));
    CHECK(status_of_child([&] {
              expect(kernels::wcc(inherited.start_transaction(true)) == Ids(5000, 0), "a kernel reads the inherited");
              Teseo own({scratch.path(), Sync::periodic});
              expect(analyse(own), "a new database works");
          }) == 0);
    CHECK(Teseo({scratch.path()}).start_transaction(true).num_edges() == 5000);
}

TEST_CASE("a child does not keep its dead parent's database locked", "[runtime][fork]") {
    if (!can_fork) return;
    const Scratch scratch;
    std::array<int, 2> lifeline{};
    REQUIRE(pipe(lifeline.data()) == 0);
    CHECK(status_of_child([&] {
              const Teseo database({scratch / "db"});
              if (fork() == 0) {
                  close(lifeline[1]);
                  scratch.write("started", "");
                  char byte = 0;
                  _exit(static_cast<int>(read(lifeline[0], &byte, 1)));
              }
              eventually([&] { return exists(scratch / "started"); });
              _exit(0);
          }) == 0);
    CHECK_NOTHROW(Teseo({scratch / "db"}));
    for (const int end : lifeline) close(end);
}

TEST_CASE("a child settles a DAG that its parent was settling", "[runtime][fork]") {
    if (!can_fork) return;
    Teseo database;
    GatedCell::shut_in = getpid();
    const auto add = [](auto& editor) { editor.insert({false}); };
    const Dag<GatedCell> dag = Dag<GatedCell>::open(database, "cells").edit(add);
    CHECK(eventually([] { return GatedCell::waiting.load(); }));
    CHECK(status_of_child([&] {
              expect(!dag.valid(), "the inherited DAG has its states");
              Teseo own;
              const Dag<GatedCell> other = Dag<GatedCell>::open(own, "cells").edit(add);
              expect(eventually([&] { return other.settled(); }), "a new one settles by itself");
          }) == 0);
    GatedCell::shut_in = 0;
}

}  // namespace teseo::test
