// Undo and redo that are kept on disk.
#include <deque>

#include "support/catch.hpp"
#include "support/simulated_disk.hpp"
#include "support/threads.hpp"
#include "teseo/dag.hpp"

namespace teseo::test {
namespace {

struct Entry {
    int value = 0;

    bool inspect_invariant() const { return value % 5 != 4; }
};

using Ledger = Dag<Entry>;

std::string text_of(const Ledger& ledger) {
    std::ostringstream out;
    for (const NodeId node : ledger.nodes()) {
        out << node << '=' << ledger.value(node).value << ' ' << ledger.state(node) << ' ' << ledger.key(node);
        for (const NodeId ancestor : ledger.ancestors(node)) out << '<' << ancestor;
        if (!ledger.key(node).empty()) REQUIRE(ledger.find(ledger.key(node)) == node);
        out << '\n';
    }
    return out.str();
}

void edit_at_random(Ledger::Editor& editor, Random& random) {
    const std::string key = std::to_string(random.below(8));
    const std::optional<NodeId> node = editor.find(key);
    const std::optional<NodeId> other = editor.find(std::to_string(random.below(8)));
    const Entry entry{static_cast<int>(random.below(100))};
    if (!node) {
        editor.set_key(editor.insert(entry), key);
    } else if (!other || other == node) {
        random.percent(30) ? editor.erase(*node) : editor.replace(*node, entry);
    } else if (std::ranges::count(editor.ancestors(*node), *other) != 0) {
        editor.remove_ancestor(*node, *other);
    } else {
        editor.add_ancestor(*node, *other, OnCycle::allow);
        REQUIRE(editor.ancestors(*node).back() == *other);
    }
}

}  // namespace

TEST_CASE("a history undoes and redoes across restarts, within its bound", "[dag][tags]") {
    Random random(GENERATE(1U, 2U, 3U));
    constexpr size_t most = 6;
    SimulatedDisk disk;
    std::deque<std::string> undone;
    std::deque<std::string> done{""};
    for (int life = 0; life < 12; ++life) {
        Teseo database = disk.open(life % 2 == 0 ? Sync::periodic : Sync::every_commit);
        Ledger::History history(database, "ledger", most);
        for (int step = 0; step < 20; ++step) {
            const Ledger before = history.current();
            const uint64_t kind = random.below(10);
            if (kind < 5) {
                done.push_back(text_of(history.edit([&](Ledger::Editor& editor) { edit_at_random(editor, random); })));
                if (done.size() > most + 1) done.pop_front();
                undone.clear();
            } else if (kind < 8) {
                REQUIRE(history.undo().has_value() == (done.size() > 1));
                if (done.size() > 1) undone.push_back(done.back()), done.pop_back();
            } else {
                REQUIRE(history.redo().has_value() == !undone.empty());
                if (!undone.empty()) done.push_back(undone.back()), undone.pop_back();
            }
            const Ledger after = history.current();
            REQUIRE(text_of(after) == done.back());
            REQUIRE((history.undo_steps() == done.size() - 1 && history.redo_steps() == undone.size()));
            REQUIRE(database.tags().size() == done.size() - 1 + undone.size());
            std::vector<NodeId> changed = after.nodes();
            std::erase_if(changed, [&](NodeId node) {
                return !before.contains(node) || before.state(node) == after.state(node);
            });
            REQUIRE(after.changed_states(before) == changed);
            if (random.percent(8)) database.checkpoint();
        }
    }
    Teseo database = disk.open();
    Ledger::History(database, "ledger").clear();
    CHECK((database.tags().empty() && text_of(Ledger::open(database, "ledger")) == done.back()));
}

TEST_CASE("a crash in a step leaves the history before or after it", "[dag][tags]") {
    SimulatedDisk disk;
    std::set<FileSet> crashes;
    disk.before_call = [&](std::string_view) { return crashes.insert(disk.synced()), false; };
    {
        Teseo database = disk.open();
        Ledger::History history(database, "ledger", 2);
        for (int step = 0; step < 4; ++step) history.edit([](Ledger::Editor& editor) { editor.insert({}); });
        history.undo();
    }
    for (const FileSet& files : crashes) {
        SimulatedDisk left(files);
        Teseo database = left.open();
        Ledger::History history(database, "ledger", 2);
        for (uint64_t size = history.current().size(); history.undo();) REQUIRE(history.current().size() == --size);
        for (uint64_t size = history.current().size(); history.redo();) REQUIRE(history.current().size() == ++size);
        history.edit([](Ledger::Editor&) {});
        CHECK(database.tags().size() == history.undo_steps());
    }
}

TEST_CASE("threads share a history, and an edit that throws is no step", "[dag][tags]") {
    Teseo database;
    Ledger::History history(database, "ledger", 1000);
    const auto work = [&] {
        for (int round = 0; round < 40; ++round) {
            for (int edits = 0; edits < 2; ++edits) history.edit([](Ledger::Editor& editor) { editor.insert({}); });
            history.undo().value();
        }
    };
    auto other = std::async(work);
    work();
    other.get();
    CHECK_THROWS_AS(history.edit([](Ledger::Editor& editor) { editor.erase({0}); }), LogicalError);
    CHECK((history.current().size() == 80 && history.undo_steps() == 80 && history.redo_steps() != 0));
}

TEST_CASE("a DAG is restored without its type, with its states", "[dag][restore]") {
    SimulatedDisk disk;
    NodeId node{};
    {
        Teseo database = disk.open();
        const auto [first, inserted] = Ledger::open(database, "ledger").insert({4});
        database.tag("saved", first.snapshot());
        CHECK(first.replace(node = inserted, {1}).valid());
    }
    Teseo database = disk.open();
    if (GENERATE(false, true)) CHECK(Ledger::open(database, "ledger").valid());
    database.transact([&](Transaction& tx) { tx.restore(database.tagged("saved")); });
    CHECK(Ledger::open(database, "ledger").state(node) == NodeState::invalid);
    CHECK(Ledger::at(database.tagged("saved"), "ledger").changed_nodes(Ledger::open(database, "ledger")).empty());
}

}  // namespace teseo::test
