#include <algorithm>

#include "support/attributed.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/simulated_disk.hpp"
#include "support/threads.hpp"
#include "teseo/meta.hpp"

namespace teseo::test {

TEST_CASE("attributes survive reopening, checkpoints and backups, and reach readers", "[attributes][persist]") {
    const Direction direction = GENERATE(Direction::undirected, Direction::directed);
    Random random(7);
    SimulatedDisk disk;
    Attributed model{direction};
    disk.open().transact([&](Transaction& tx) { tx.create_graph("g", direction); });
    Teseo reader = disk.open_read_only();
    const auto read = [](Teseo& database) { return Attributed::read(database.start_transaction(true).graph("g")); };
    for (size_t run = 0; run < scaled(60); ++run) {
        Teseo database = disk.open(random.percent(50) ? Sync::periodic : Sync::every_commit);
        REQUIRE(read(database) == model);
        for (uint64_t commits = random.below(12); commits-- > 0;) {
            database.transact([&](Transaction& tx) {
                if (random.percent(1)) {
                    tx.drop("g");
                    tx.create_graph("g", direction);
                    model = {direction};
                }
                for (uint64_t writes = 1 + random.below(4); writes-- > 0;) model.write(tx.graph("g"), random, 40);
            });
            if (random.percent(10)) database.checkpoint();
        }
        if (random.percent(10)) {
            const Scratch scratch;
            database.backup(scratch / "copy");
            Teseo copy({scratch / "copy"});
            REQUIRE(read(copy) == model);
        }
        database.close();
        if (random.percent(30)) continue;
        reader.refresh();
        REQUIRE(read(reader) == model);
        reader.check();
    }
}

TEST_CASE("a null for a missing value does not take away another transaction's", "[attributes][persist]") {
    SimulatedDisk disk;
    {
        Teseo database = disk.open();
        database.transact([](Transaction& tx) {
            tx.put_edge(1, 2, 1);
            Attributes(tx).set_vertex(2, {{"x", 0}});
        });
        Transaction late = database.start_transaction();
        Attributes(late).set_vertex(1, {{"x", {}}, {"y", 7}});
        database.transact([](Transaction& tx) { Attributes(tx).set_vertex(1, {{"x", 5}}); });
        late.commit();
    }
    CHECK(Attributes(disk.open().start_transaction(true)).vertex(1) == AttributeValues{{"x", 5}, {"y", 7}});
}

TEST_CASE("after a crash at any moment, the values are those of the position in the meta values",
          "[attributes][persist]") {
    Random random(8);
    Random crashes(9);
    SimulatedDisk disk;
    std::vector<Attributed> history(1);
    std::vector<std::pair<FileSet, size_t>> left;
    std::atomic<size_t> promised{0};
    std::mutex mutex;
    {
        Teseo database = disk.open();
        disk.before_call = [&](std::string_view) {
            const size_t least = promised;
            const std::scoped_lock lock(mutex);
            if (crashes.percent(20))
                left.emplace_back(crashes.percent(50) ? disk.cached() : disk.partly_synced(crashes), least);
            return false;
        };
        for (; promised < scaled(200); ++promised) {
            database.transact([&](Transaction& tx) {
                history.push_back(history.back());
                history.back().write(tx, random, 30);
                Meta(tx).set("position", static_cast<int64_t>(history.size() - 1));
            });
            if (random.percent(3)) database.checkpoint();
        }
    }
    for (const auto& [files, least] : left) {
        SimulatedDisk after(files);
        Teseo database = after.open();
        const Transaction snapshot = database.start_transaction(true);
        const AttributeValue stored = Meta(snapshot).get("position");
        const size_t position = stored.index() != 0 ? static_cast<size_t>(std::get<int64_t>(stored)) : 0;
        REQUIRE(position >= least);
        REQUIRE(Attributed::read(snapshot) == history.at(position));
    }
}

}  // namespace teseo::test
