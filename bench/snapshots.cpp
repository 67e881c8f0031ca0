#include <algorithm>
#include <random>
#include <vector>

#include "benchmarks.hpp"
#include "teseo/layer.hpp"

namespace teseo::bench {
namespace {

/// A database with open snapshots, each on another version of one key.
class HotKey {
public:
    explicit HotKey(size_t open) {
        database.transact([](Transaction& tx) { tx.create_table<uint64_t>("hot"); });
        while (kept_.size() < open) kept_.push_back(commit_and_keep());
        std::ranges::shuffle(kept_, random_);
    }

    void open_snapshots(size_t count) {
        while (count-- > 0) database.start_transaction(true);
    }

    void commit(size_t count) {
        while (count-- > 0) write();
    }

    /// Each commit is kept in the place of a random older one.
    void replace_at_random(size_t count) {
        while (count-- > 0) kept_[random_() % kept_.size()] = commit_and_keep();
    }

    /// The list is shuffled, so that only the library's cache misses count and not those of picking from it.
    void read_at_random(size_t count) {
        for (size_t i = 0; i < count; ++i) {
            const Kept& kept = kept_[i % kept_.size()];
            require(kept.snapshot.table<uint64_t>("hot").get({0}) == kept.value, "a snapshot's own version");
        }
    }

    void close_all() { kept_ = std::vector<Kept>(); }

    Teseo database;

private:
    struct Kept {
        Transaction snapshot;
        uint64_t value;
    };

    void write() {
        database.transact([&](Transaction& tx) { tx.table<uint64_t>("hot").put({0}, ++value_); });
    }

    Kept commit_and_keep() {
        write();
        return {database.start_transaction(true), value_};
    }

    std::vector<Kept> kept_;
    std::minstd_rand random_;
    uint64_t value_ = 0;
};

void many_snapshots() {
    constexpr size_t many = 100'000;
    HotKey small(100);
    const double empty = resident_bytes();
    HotKey large(many);
    report("an open snapshot with its version", (resident_bytes() - empty) / many, "bytes");
    const auto compare = [&](std::string_view measure, void (HotKey::*operation)(size_t)) {
        report(measure, time_ratio([&] { (large.*operation)(5 * many); }, [&] { (small.*operation)(5 * many); }),
               "x with 100");
    };
    compare("opening a snapshot, with 100,000 open", &HotKey::open_snapshots);
    compare("reading a random one", &HotKey::read_at_random);
    compare("committing", &HotKey::commit);
    compare("committing, opening, and closing a random one", &HotKey::replace_at_random);
    large.close_all();
    rest();
    report("left of each after closing them", (resident_bytes() - empty) / many, "bytes");
}

void one_old_snapshot(unsigned threads) {
    constexpr uint64_t keys = 1000;
    Teseo database;
    database.transact([](Transaction& tx) {
        Table<uint64_t> table = tx.create_table<uint64_t>("t");
        for (uint64_t key = 0; key < keys; ++key) table.put({key}, 0);
    });
    const Transaction old = database.start_transaction(true);
    const double before = resident_bytes();
    peak_resident_bytes();
    seconds_each(10'000'000, threads, [&](size_t i) {
        database.transact([&](Transaction& tx) { tx.table<uint64_t>("t").put({i % keys}, i + 1); });
    });
    report("an old snapshot, 10 M updates of 1,000 keys: peak", (peak_resident_bytes() - before) / 1e6, "MB more");
    rest();
    report("versions kept for it", static_cast<double>(database.statistics().versions), "");
    require(old.table<uint64_t>("t").get({keys - 1}) == 0, "the old snapshot's value");
}

/// The seconds for a change of one row and its revert, in a table of that size.
double revert_seconds(uint64_t rows) {
    Teseo database;
    database.transact([](Transaction& tx) { tx.create_table<uint64_t>("t"); });
    seconds_each(rows, 1, [&](size_t i) {
        database.transact([&](Transaction& tx) { tx.table<uint64_t>("t").put({0, i}, 0); });
    });
    std::minstd_rand random;
    return seconds_each(20'000, 1, [&](size_t) {
        const Transaction older = database.start_transaction(true);
        database.transact([&](Transaction& tx) { tx.table<uint64_t>("t").put({0, random() % rows}, 1); });
        database.transact([&](Transaction& tx) {
            Table<uint64_t> table = tx.table<uint64_t>("t");
            layer::revert(table, older);
        });
    });
}

}  // namespace

void snapshots(const Settings& settings) {
    many_snapshots();
    one_old_snapshot(settings.threads);
    report("a change and its revert, among 10,000 rows", 1e6 * revert_seconds(10'000), "microseconds");
    report("a change and its revert, among 4 M rows", 1e6 * revert_seconds(4'000'000), "microseconds");
}

}  // namespace teseo::bench
