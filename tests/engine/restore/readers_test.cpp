// Read-only databases beside a writer, and what a drop leaves on disk.
#include <csignal>
#include <deque>
#include <set>

#include "engine/base/geometry.hpp"
#include "engine/persist/frames.hpp"
#include "support/allocation_failure.hpp"
#include "support/catch.hpp"
#include "support/child.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/graphs.hpp"
#include "support/simulated_disk.hpp"
#include "support/threads.hpp"
#include "support/workload.hpp"
#include "teseo/changes.hpp"
#include "teseo/dag.hpp"
#include "teseo/live.hpp"

namespace teseo::test {
namespace {

struct Positive {
    int number;
    bool inspect_invariant() const noexcept { return number > 0; }
};

size_t bytes_in(const FileSet& files) {
    size_t bytes = 0;
    for (const auto& [name, content] : files) bytes += content.size();
    return bytes;
}

/// Commit number n leaves n in a row, and a chain of the vertices from n - 20 to n.
void commit_next_link(Teseo& database) {
    database.transact([](Transaction& tx) {
        Table<uint64_t> count = tx.contains("count") ? tx.table<uint64_t>("count") : tx.create_table<uint64_t>("count");
        const uint64_t next = count.get({0}).value_or(0) + 1;
        count.put({0}, next);
        tx.put_edge(next - 1, next, 1);
        if (next > 20) tx.remove_vertex(next - 21);
    });
}

uint64_t links_in(const Transaction& snapshot) {
    const uint64_t count = snapshot.table<uint64_t>("count").get({0}).value();
    expect(snapshot.num_edges() == std::min<uint64_t>(count, 20) && snapshot.has_edge(count - 1, count),
           "a reader has whole commits");
    return count;
}

}  // namespace

TEST_CASE("a reader follows its writer across checkpoints and restarts, and its snapshots stay",
          "[restore][persist][readers]") {
    Random random(GENERATE(1U, 2U, 3U, 4U));
    SimulatedDisk disk;
    std::unique_ptr<Teseo> writer(new Teseo(disk.open()));
    std::unique_ptr<Teseo> reader(new Teseo(disk.open_read_only()));
    // They are read only later, so that tables have versions before they wake.
    std::deque<std::pair<Transaction, std::string>> snapshots;
    for (size_t round = 0; round < scaled(100) + 20; ++round) {
        const uint64_t commits = random.below(5);
        for (uint64_t done = 0; done < commits; ++done) {
            writer->transact([&](Transaction& tx) { write_at_random(tx, random); });
            if (random.percent(20)) writer->checkpoint();
        }
        if (random.percent(5)) {
            writer.reset();
            writer.reset(new Teseo(disk.open()));  // NOLINT(modernize-make-unique): a Teseo cannot be moved
        }
        CHECK(reader->refresh() == (commits != 0));
        snapshots.emplace_back(reader->start_transaction(true), describe(*writer));
        if (random.percent(20)) reader->check();
        if (random.percent(30))
            snapshots.erase(snapshots.begin() + static_cast<ptrdiff_t>(random.below(snapshots.size())));
        if (random.percent(88)) continue;
        for (; !snapshots.empty(); snapshots.pop_front())
            REQUIRE(describe(snapshots.front().first) == snapshots.front().second);
        reader->check();
        if (random.percent(70))
            reader.reset(new Teseo(disk.open_read_only()));  // NOLINT(modernize-make-unique): as above
    }
    const Scratch scratch;
    reader->backup(scratch / "copy");
    Teseo copy({.path = scratch / "copy"});
    CHECK(describe(copy) == describe(*writer));
}

TEST_CASE("changes, live answers and layers go on across a refresh", "[restore][persist][readers]") {
    const int checkpoints = GENERATE(0, 1, 2);  // after two, the reader has missed a log
    SimulatedDisk disk;
    Teseo writer = disk.open();
    writer.transact([](Transaction& tx) {
        tx.put_edge(1, 2, 1);
        tx.create_table<std::string>("texts").put({1}, "one");
    });
    const auto [dag, node] = Dag<Positive>::open(writer, "dag").insert({1});
    Teseo reader = disk.open_read_only();
    const Transaction before = reader.start_transaction(true);
    live::Wcc components(before);
    CHECK(Dag<Positive>::open(reader, "dag").valid());

    for (int done = 0; done < checkpoints; ++done) writer.checkpoint();
    writer.transact([](Transaction& tx) {
        tx.put_edge(3, 4, 1);
        tx.table<std::string>("texts").put({2}, "two");
    });
    static_cast<void>(dag.replace(node, {-1}));
    CHECK(reader.refresh());
    CHECK_FALSE(reader.refresh());
    CHECK(reader.wait_for_commit(before, {}));

    const Transaction after = reader.start_transaction(true);
    components.advance(after);
    CHECK(components.changed() == Ids{3, 4});
    CHECK(changed_keys(before.table<std::string>("texts"), after.table<std::string>("texts")) ==
          std::vector<TableKey>{{2}});
    CHECK_FALSE(Dag<Positive>::open(reader, "dag").valid());
    CHECK(Dag<Positive>::at(before, "dag").valid());
}

TEST_CASE("a read-only database refuses writes, and only reads its files", "[restore][persist][readers]") {
    SimulatedDisk disk;
    CHECK(has_text(thrown_by<StorageError>([&] { disk.open_read_only(); }).what(), "no database"));
    CHECK_THROWS_AS(Teseo({.read_only = true}), LogicalError);
    {
        Teseo writer = disk.open();
        commit_next_link(writer);
        CHECK_FALSE(writer.refresh());
    }
    std::set<std::string> calls;
    disk.before_call = [&](std::string_view call) { return calls.emplace(call), false; };
    {
        Teseo reader = disk.open_read_only();
        CHECK_THROWS_AS(reader.start_transaction(), LogicalError);
        CHECK_THROWS_AS(reader.start_transaction(Isolation::serializable), LogicalError);
        CHECK_THROWS_AS(reader.transact([](Transaction&) {}), LogicalError);
        CHECK_THROWS_AS(layer::start_beside(reader.start_transaction(true)), LogicalError);
        CHECK_THROWS_AS(Dag<int>::open(reader, "dag").insert(1), LogicalError);
        CHECK_THROWS_AS(reader.checkpoint(), LogicalError);
        CHECK_FALSE(reader.refresh());
    }
    CHECK(calls == std::set<std::string>{"examine", "list", "open", "read"});
}

TEST_CASE("a reader lets go of a commit whose sync has failed", "[restore][persist][readers]") {
    SimulatedDisk disk;
    std::unique_ptr<Teseo> writer(new Teseo(disk.open()));
    fill(*writer, {1});
    Teseo reader = disk.open_read_only();
    const detail::FileId log{detail::FileId::Kind::log, 0};
    const size_t size = disk.cached().at(log.name()).size();
    fill(*writer, {2});
    CHECK(reader.refresh());
    writer.reset();
    disk.folder()->open(log.name(), detail::Folder::Mode::write)->truncate(size);
    Teseo successor = disk.open();
    fill(successor, {3});
    CHECK(reader.refresh());
    CHECK(describe(reader) == describe(successor));
}

TEST_CASE("a refresh that fails leaves the reader as it was", "[restore][persist][readers]") {
    Random random(7);
    SimulatedDisk disk;
    Teseo writer = disk.open();
    Teseo reader = disk.open_read_only();
    for (int round = 0; round < 2; ++round) {
        const std::string before = describe(writer);
        for (int commits = 0; commits < 3; ++commits)
            writer.transact([&](Transaction& tx) { write_at_random(tx, random); });
        for (size_t successes = 0;; successes += 1 + successes / 8) {
            try {
                const AllocationFailure failure(successes);
                reader.refresh();
                break;
            } catch (const std::bad_alloc&) {
                reader.check();
                if (round == 1) REQUIRE(describe(reader) == before);
            }
        }
    }
    CHECK(describe(reader) == describe(writer));
}

TEST_CASE("readers open and refresh beside a writing process that is killed again and again",
          "[restore][persist][readers]") {
    if (!can_fork) return;
    const Scratch scratch;
    const Options to_read{.path = scratch / "db", .read_only = true};
    {
        Teseo first({.path = to_read.path});
        commit_next_link(first);
    }
    Teseo follower(to_read);
    uint64_t followed = 1;
    for (uint64_t life = 0; life < 6; ++life) {
        const pid_t writer = fork();
        if (writer == 0) {
            alarm(60);
            Teseo database({.path = to_read.path, .sync = life % 2 == 0 ? Sync::every_commit : Sync::periodic});
            for (uint64_t commits = 1;; ++commits) {
                commit_next_link(database);
                if (commits % 15 == 0) database.checkpoint();
            }
        }
        for (const uint64_t goal = followed + 100; followed < goal;) {
            const uint64_t opened = links_in(Teseo(to_read).start_transaction(true));
            follower.refresh();
            const uint64_t refreshed = links_in(follower.start_transaction(true));
            expect(followed <= opened && opened <= refreshed, "a reader has all that was on disk before");
            followed = refreshed;
        }
        kill(writer, SIGKILL);
        waitpid(writer, nullptr, 0);
    }
    follower.refresh();
    CHECK(links_in(follower.start_transaction(true)) ==
          links_in(Teseo({.path = to_read.path}).start_transaction(true)));
}

TEST_CASE("what has been dropped leaves the disk", "[restore][persist][drop]") {
    const bool is_table = GENERATE(false, true);
    SimulatedDisk disk;
    FileSet after_crash;
    bool is_dropping = false;
    // Checkpoints sync too, on another thread and at any time.
    disk.before_call = [&, own = std::this_thread::get_id()](std::string_view call) {
        if (std::this_thread::get_id() == own && is_dropping && call == "sync") after_crash = disk.cached();
        return false;
    };
    {
        Teseo database = disk.open();
        fill(database, {1, 2}, {{1, 2}});
        if (!is_table) {
            std::vector<WeightedEdge> edges(detail::geometry::tiny ? 1000 : 100'000);
            for (uint64_t i = 0; i < edges.size(); ++i) edges[i] = {i, i + 1, static_cast<double>(i) + 0.1};
            database.transact(
                [&](Transaction& tx) { tx.create_graph("large", Direction::directed).insert_edges(edges); });
        }
        if (is_table)
            database.transact(
                [](Transaction& tx) { tx.create_table<std::string>("large").put({0}, std::string(3'000'000, 'x')); });
        database.checkpoint();
        CHECK(bytes_in(disk.cached()) > 10'000);
        is_dropping = true;
        database.transact([](Transaction& tx) { tx.drop("large"); });
        is_dropping = false;
        CHECK(eventually([&] { return bytes_in(disk.cached()) < 1000; }));
    }
    SimulatedDisk crashed(after_crash);
    CHECK(crashed.open().start_transaction(true).names().empty());
    CHECK(bytes_in(crashed.cached()) < 1000);
}

TEST_CASE("a small drop does not rewrite a large database", "[restore][persist][drop]") {
    SimulatedDisk disk;
    {
        Teseo database = disk.open();
        database.transact([](Transaction& tx) {
            tx.create_table<std::string>("kept").put({0}, std::string(10'000, 'x'));
            tx.create_table<int>("small").put({0}, 1);
        });
        database.transact([](Transaction& tx) { tx.drop("small"); });
    }
    CHECK(disk.cached().contains("log-0"));
}

}  // namespace teseo::test
