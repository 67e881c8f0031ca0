// Tags and restore against a model: in memory, after restarts, in readers and backups, and on a failing disk.
#include <algorithm>
#include <map>
#include <optional>

#include "engine/base/geometry.hpp"
#include "support/attributed.hpp"
#include "support/catch.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/simulated_disk.hpp"
#include "support/threads.hpp"
#include "support/workload.hpp"
#include "teseo/changes.hpp"

namespace teseo::test {
namespace {

/// All that a database may hold at one moment.
struct Content {
    static Content of(const Transaction& tx) {
        Content content{describe(tx), {}, {}};
        if (!tx.contains("valued")) return content;
        const Attributes attributes(tx.graph("valued"));
        content.valued = Attributed::read(attributes.graph());
        for (const auto& known : {attributes.of_vertices(), attributes.of_edges()})
            for (const Attribute& attribute : known) content.attributes.insert(attribute.name);
        return content;
    }

    bool operator==(const Content&) const = default;

    std::string text;
    Attributed valued;
    std::set<std::string> attributes;
};

void write_content(Transaction& tx, Random& random) {
    write_at_random(tx, random);
    if (tx.contains("valued") && random.percent(3)) tx.drop("valued");
    if (random.percent(40)) return;
    const Graph graph = tx.contains("valued") ? tx.graph("valued") : tx.create_graph("valued", Direction::undirected);
    Attributed model = Attributed::read(graph);
    for (uint64_t writes = random.below(6); writes-- > 0;) model.write(graph, random, 20);
}

/// The tags of a database, and what it holds now.
struct Versions {
    struct Version {
        uint64_t commits;
        Content content;
    };

    static bool has_same_tags(Teseo& one, Teseo& other) {
        return std::ranges::equal(one.tags(), other.tags(), [](const Teseo::Tag& first, const Teseo::Tag& second) {
            return first.name == second.name && first.time == second.time;
        });
    }

    /// It reads only some, so that tables stay dormant for a while.
    void check(Teseo& database, Random& random, unsigned percent) const {
        REQUIRE(database.tags().size() == tagged.size());
        uint64_t last = 0;
        for (const Teseo::Tag& tag : database.tags()) {
            CAPTURE(tag.name);
            const Version& version = tagged.at(tag.name);
            REQUIRE(std::exchange(last, version.commits) <= version.commits);
            if (random.percent(percent)) REQUIRE(Content::of(database.tagged(tag.name)) == version.content);
        }
        if (random.percent(percent)) REQUIRE(Content::of(database.start_transaction(true)) == now.content);
    }

    void step(Teseo& database, Random& random) {
        const std::string name = std::to_string(random.below(12));
        const uint64_t kind = random.below(10);
        if (kind < 5) {
            database.transact([&](Transaction& tx) {
                write_content(tx, random);
                now = {now.commits + 1, Content::of(tx)};
            });
            if (random.percent(20)) held.emplace(database.start_transaction(true), now);
        } else if (kind == 5 && !tagged.empty()) {
            const auto& [tag, version] = random.pick(tagged);
            database.transact([&](Transaction& tx) { tx.restore(database.tagged(tag)); });
            now = {now.commits + 1, version.content};
            // A restore that writes nothing makes no version.
            database.transact([](Transaction& tx) { tx.create_table<bool>("once"), tx.drop("once"); });
        } else if (tagged.contains(name)) {
            database.untag(name);
            tagged.erase(name);
        } else if (kind == 6 && held) {
            database.tag(name, held->first);
            tagged.emplace(name, held->second);
        } else if (kind == 7 && !tagged.empty()) {
            const auto& [twin, version] = random.pick(tagged);
            database.tag(name, database.tagged(twin));
            tagged.emplace(name, version);
        } else {
            database.tag(name);
            tagged.emplace(name, now);
        }
    }

    std::map<std::string, Version> tagged;
    Version now{0, Content::of(Teseo().start_transaction(true))};
    std::optional<std::pair<Transaction, Version>> held;
};

uint64_t bytes_of(const FileSet& files) {
    uint64_t bytes = 0;
    for (const auto& [name, content] : files) bytes += content.size();
    return bytes;
}

void add_path(Teseo& database, uint64_t first, uint64_t edges) {
    std::vector<WeightedEdge> path(edges);
    for (uint64_t at = 0; at < edges; ++at) path[at] = {first + at, first + at + 1, 0.1 * static_cast<double>(at)};
    database.transact([&](Transaction& tx) { tx.insert_edges(path); });
}

}  // namespace

TEST_CASE("tags keep their versions through restarts, in readers and in backups", "[tags]") {
    const uint64_t seed = GENERATE(range(uint64_t{0}, uint64_t{4 + scaled(20)}));
    CAPTURE(seed);
    Random random(seed);
    const Sync sync = seed % 2 == 0 ? Sync::every_commit : Sync::periodic;
    SimulatedDisk disk;
    disk.open().close();
    Teseo eager = disk.open_read_only();
    Teseo lazy = disk.open_read_only();
    Versions versions;
    for (int life = 0; life < 8; ++life) {
        Teseo database = disk.open(sync);
        versions.check(database, random, life % 2 == 0 ? 100 : 0);
        for (int step = 0; step < 25; ++step) {
            versions.step(database, random);
            if (random.percent(12)) database.checkpoint();
            if (sync == Sync::periodic) continue;
            eager.refresh();
            versions.check(eager, random, life > 2 ? 10 : 0);
            CHECK(Versions::has_same_tags(eager, database));
        }
        versions.held.reset();
        database.check();
        database.close();
        lazy.refresh();
        versions.check(lazy, random, life > 3 ? 100 : 0);
        lazy.check();
        const Scratch scratch;
        lazy.backup(scratch / "copy");
        Teseo copy({scratch / "copy"});
        versions.check(copy, random, 100);
    }
}

TEST_CASE("a database in memory has tags too", "[tags]") {
    Random random(1);
    Teseo database;
    Versions versions;
    for (int step = 0; step < 200; ++step) versions.step(database, random);
    versions.check(database, random, 100);
    const Scratch scratch;
    database.backup(scratch / "copy");
    Teseo copy({scratch / "copy"});
    versions.check(copy, random, 100);
    CHECK(Versions::has_same_tags(copy, database));
}

TEST_CASE("a crash or an error at any call leaves each tag whole or missing", "[tags][persist]") {
    const Sync sync = GENERATE(Sync::every_commit, Sync::periodic);
    FileSet start;
    if (GENERATE(false, true)) {
        for (const auto& file :
             std::filesystem::directory_iterator(TESEO_SOURCE_DIR "/tests/release-1.1/stored/in-both"))
            start[file.path().filename()] = read_file(file.path());
    }
    const std::vector<std::string> names = SimulatedDisk(start).open().start_transaction(true).names();
    const std::vector<std::vector<std::string>> stages{{}, {"3"}, {"2", "3"}, {"2", "3", "3 too"}, {"2", "3 too"}};
    const auto life = [&](SimulatedDisk& disk, std::atomic<size_t>& stage) {
        Teseo database = disk.open(sync);
        const auto put = [&](int number) {
            database.transact([&](Transaction& tx) {
                (tx.contains("number") ? tx.table<int>("number") : tx.create_table<int>("number")).put({0}, number);
            });
        };
        put(2);
        const Transaction old = database.start_transaction(true);
        put(3);
        database.tag("3");
        ++stage;
        put(4);
        database.tag("2", old);
        ++stage;
        database.tag("3 too", database.tagged("3"));
        ++stage;
        database.untag("3");
        ++stage;
        database.checkpoint();
    };
    const auto check = [&](const FileSet& files, size_t stage) {
        SimulatedDisk disk(files);
        Teseo database = disk.open();
        std::vector<std::string> tags;
        for (const Teseo::Tag& tag : database.tags()) {
            const Transaction version = database.tagged(tags.emplace_back(tag.name));
            CHECK(version.table<int>("number").get({0}) == tag.name[0] - '0');
            CHECK(version.names().size() == names.size() + 1);
        }
        CHECK((tags == stages[stage] || tags == stages[std::min(stage + 1, stages.size() - 1)]));
        CHECK(std::ranges::includes(database.start_transaction(true).names(), names));
    };

    std::map<FileSet, size_t> crashes;
    size_t calls = 0;
    {
        SimulatedDisk disk(start);
        std::atomic<size_t> stage{0};
        disk.before_call = [&, chance = Random(1)](std::string_view) mutable {
            for (const FileSet& files : {disk.synced(), disk.cached(), disk.partly_synced(chance)})
                crashes[files] = stage;
            return ++calls == 0;
        };
        life(disk, stage);
    }
    for (const auto& [files, stage] : crashes) check(files, stage);
    for (size_t failing = 0; failing < calls; ++failing) {
        CAPTURE(failing);
        SimulatedDisk disk(start);
        std::atomic<size_t> stage{0};
        disk.before_call = [&, call = size_t{0}](std::string_view) mutable { return call++ == failing; };
        try {
            life(disk, stage);
        } catch (const StorageError&) {  // NOLINT(bugprone-empty-catch): the files tell
        }
        check(disk.synced(), stage);
        check(disk.cached(), stage);
    }
}

TEST_CASE("a log of an earlier format gets no record of this one", "[tags][release-1.1]") {
    FileSet start;
    for (const auto& file : std::filesystem::directory_iterator(TESEO_SOURCE_DIR "/tests/release-1.1/stored/in-log"))
        start[file.path().filename()] = read_file(file.path());
    SimulatedDisk disk(start);
    Teseo database = disk.open();
    CHECK(disk.cached() == start);
    database.tag("upgrade");
    CHECK(disk.cached().at("log-0") == start.at("log-0"));
    CHECK(disk.cached().at("log-1")[8] == 2);
}

TEST_CASE("a tag costs what differs, and gives that back", "[tags][persist]") {
    SimulatedDisk disk;
    uint64_t whole = 0;
    {
        Teseo database = disk.open();
        add_path(database, 0, 5000);
        database.checkpoint();
        whole = bytes_of(disk.cached());
        for (uint64_t tag = 0; tag < 10; ++tag) {
            database.tag(std::to_string(tag));
            add_path(database, 10'000 + 10 * tag, 5);
        }
        CHECK(disk.cached().contains("checkpoint-1") + disk.cached().contains("checkpoint-2") == 1);
        database.checkpoint();
        CHECK(bytes_of(disk.cached()) < whole * 11 / 10);
        database.transact([](Transaction& tx) {
            for (uint64_t id = 0; id <= 5000; id += 2) tx.remove_vertex(id);
        });
        database.checkpoint();
    }
    {
        Teseo database = disk.open();
        CHECK(changes(database.tagged("3"), database.tagged("5")).added_edges.size() == 10);
        for (const Teseo::Tag& tag : database.tags()) database.untag(tag.name);
        CHECK(eventually([&] { return database.statistics().versions == 0; }));
    }
    CHECK(bytes_of(disk.cached()) < whole / 5);
}

TEST_CASE("a clean close leaves no long log", "[persist]") {
    SimulatedDisk disk;
    {
        Teseo database = disk.open();
        add_path(database, 0, 20'000);
        database.checkpoint();
        add_path(database, 30'000, detail::geometry::tiny ? 1500 : 15'000);
    }
    CHECK(disk.cached().rbegin()->second.size() < 100);
}

TEST_CASE("a reader takes in the tag of an old version unseen, and its graphs stay the same", "[tags][readers]") {
    SimulatedDisk disk;
    Teseo database = disk.open();
    add_path(database, 0, 300);
    const Transaction old = database.start_transaction(true);
    add_path(database, 1000, 300);
    database.transact([](Transaction& tx) { tx.create_graph("later", Direction::directed).insert_vertex(7); });
    Teseo reader = disk.open_read_only();
    const Transaction before = reader.start_transaction(true);
    std::atomic<bool> is_done{false};
    auto has_gone_back = std::async([&] {
        while (!is_done) {
            if (const Transaction now = reader.start_transaction(true);
                now.num_edges() != 600 || !now.contains("later"))
                return true;
        }
        return false;
    });
    for (int round = 0; round < 5; ++round) {
        database.tag("old", old);
        CHECK(reader.refresh());
        CHECK(changes(reader.tagged("old"), before).added_edges.size() == 300);
        CHECK(changes(before.graph("later"), reader.start_transaction(true).graph("later")).empty());
        database.untag("old");
        CHECK((reader.refresh() && reader.tags().empty() && !reader.refresh()));
    }
    is_done = true;
    CHECK(!has_gone_back.get());
}

TEST_CASE("tags beside writers have whole commits", "[tags]") {
    SimulatedDisk disk;
    std::map<std::string, uint64_t> edges;
    {
        Teseo database = disk.open(GENERATE(Sync::every_commit, Sync::periodic));
        std::atomic<bool> is_done{false};
        const auto write = [&](uint64_t first) {
            for (uint64_t at = first; !is_done && at < first + 4000; at += 4) add_path(database, at, 3);
        };
        const std::array writers{std::async(write, 0), std::async(write, 1'000'000)};
        for (int round = 0; round < 40; ++round) {
            const std::string name = std::to_string(round);
            round % 4 == 0 ? database.tag(name, database.start_transaction(true)) : database.tag(name);
            edges[name] = database.tagged(name).num_edges();
            std::this_thread::yield();
        }
        is_done = true;
    }
    Teseo database = disk.open();
    for (const auto& [name, count] : edges) CHECK((count % 3 == 0 && database.tagged(name).num_edges() == count));
}

TEST_CASE("tags refuse what makes no sense", "[tags]") {
    SimulatedDisk disk;
    Teseo database = disk.open();
    database.tag("monday");
    CHECK_THROWS_WITH(database.tag("monday"), "there is a tag 'monday' already");
    CHECK_THROWS_WITH(database.tag(""), Catch::Contains("from 1 to 1024 bytes"));
    CHECK_THROWS_WITH(database.tag("a\nb"), Catch::Contains("control character"));
    CHECK_THROWS_WITH(database.tagged("mondy"), "there is no tag 'mondy', only 'monday'");
    CHECK_THROWS_AS(database.untag("mondy"), LogicalError);
    CHECK_THROWS_WITH(database.tag("x", database.start_transaction()), Catch::Contains("a snapshot is needed"));
    CHECK_THROWS_WITH(database.tag("x", Teseo().start_transaction(true)), Catch::Contains("another database"));
    CHECK_THROWS_WITH(disk.open_read_only().tag("x"), Catch::Contains("read-only"));
    const Transaction kept = database.tagged("monday");
    database.close();
    CHECK_THROWS_WITH(database.tag("x"), Catch::Contains("closed"));
    CHECK(kept.num_vertices() == 0);
}

}  // namespace teseo::test
