#include "growth.hpp"

#include <array>

#include "teseo/changes.hpp"
#include "teseo/layer.hpp"
#include "teseo/replica.hpp"

namespace teseo::bench {
namespace {

constexpr uint64_t small_size = 20'000;

Trial::Times times_of(const std::function<void(Trial&)>& job, uint64_t n, bool holds_snapshot) {
    Trial trial(n, holds_snapshot);
    job(trial);
    return std::move(trial.times);
}

template <class T>
void table_job(Trial& trial, const T& value) {
    const auto open = [](Transaction& tx) { return tx.table<T>("t"); };
    const auto put = [&](Table<T>& table, uint64_t i) { table.put({0, i}, value); };
    const auto pop = [](Table<T>& table, uint64_t) {
        table.scan([&](TableKey key, const T&) { return !table.erase(key); });
    };
    const auto refill = [&] {
        trial.database.transact([&](Transaction& tx) {
            Table<T> table = open(tx);
            for (uint64_t i = 0; i < trial.n; ++i) put(table, i);
        });
    };
    trial.database.transact([](Transaction& tx) { tx.create_table<T>("t"); });
    trial.together("put", open, put);
    trial.filled();
    trial.together("get, contains and size", open, [&](Table<T>& table, uint64_t i) {
        require(table.get({0, i}) && table.contains({0, i}) && table.size() == trial.n, "a table's rows");
    });
    trial.together("drain from the front", open, pop);
    trial.apart("scan after mass removal", open, pop);
    refill();
    trial.apart("drain from the front", open, pop);
    refill();
    trial.apart("drain from the back", open, [](Table<T>& table, uint64_t) {
        table.scan_reverse([&](TableKey key, const T&) { return !table.erase(key); });
    });
    trial.apart("put and expire", open, [&](Table<T>& table, uint64_t i) {
        table.put({1 + i}, value);
        if (i > 100) table.erase_range({0}, {i - 100});
    });
    refill();
    trial.time("erase_range, changed_keys and revert", [&] {
        const Transaction before = trial.database.start_transaction(true);
        trial.database.transact([&](Transaction& tx) { open(tx).erase_range({0}, {1}); });
        const Transaction after = trial.database.start_transaction(true);
        require(changed_keys(before.table<T>("t"), after.table<T>("t")).size() == trial.n, "the keys that have gone");
        trial.database.transact([&](Transaction& tx) {
            Table<T> table = open(tx);
            layer::revert(table, before);
        });
    });
}

/// `source(i)` is where the edge to vertex i + 1 starts.
void replica_job(Trial& trial, uint64_t (*source)(uint64_t)) {
    const auto open = [](Transaction& tx) { return Replica::open(tx, "r"); };
    trial.database.transact([](Transaction& tx) {
        Replica::create(tx, "r", 1).add_vertex(0);
        Replica::create(tx, "peer", 2);
    });
    trial.together("add_vertex and add_edge", open, [&](Replica& replica, uint64_t i) {
        replica.add_vertex(i + 1);
        replica.add_edge(source(i), i + 1, 1);
    });
    trial.filled();
    const auto sync = [&](Transaction& tx) {
        Replica peer = Replica::open(tx, "peer");
        peer.merge_changes(open(tx).changes_for(peer.summary()));
    };
    trial.time("changes_for and merge_changes of all", [&] { trial.database.transact(sync); });
    trial.time("changes_since and merge of all",
               [&] { trial.database.transact([&](Transaction& tx) { Replica::open(tx, "peer").merge(open(tx)); }); });
    trial.time("remove_edge, times and a sync, a commit each", [&] {
        for (uint64_t i = 0; i < trial.n / 4; ++i) {
            trial.database.transact([&](Transaction& tx) {
                Replica replica = open(tx);
                replica.remove_edge(source(i), i + 1);
                require(replica.times(source(i), i + 1).removed == replica.clock(), "the time of a remove");
                sync(tx);
            });
        }
    });
    trial.apart("remove_vertex and purge", open, [](Replica& replica, uint64_t i) {
        replica.remove_vertex(i + 1);
        replica.purge(UINT64_MAX);
    });
}

}  // namespace

void report_growth(std::string_view subject, const std::function<void(Trial&)>& job) {
    for (const bool holds_snapshot : {false, true}) {
        const auto small = [&] { return times_of(job, small_size, holds_snapshot); };
        const std::array smalls{small(), small(), small()};
        const Trial::Times large = times_of(job, 10 * small_size, holds_snapshot);
        for (size_t at = 0; at < large.size(); ++at) {
            const double usual = median({smalls[0][at].second, smalls[1][at].second, smalls[2][at].second});
            const std::string name = std::string(subject).append(holds_snapshot ? ", old snapshot: " : ": ");
            report(name + large[at].first, large[at].second / usual, "x at 10 n");
        }
    }
}

void table_growth(const Settings& /*settings*/) {
    report_growth("numbers", [](Trial& trial) { table_job<uint64_t>(trial, 1); });
    report_growth("strings", [](Trial& trial) { table_job<std::string>(trial, "a text"); });
}

void replica_growth(const Settings& /*settings*/) {
    report_growth("replica hub", [](Trial& trial) { replica_job(trial, [](uint64_t) { return uint64_t{0}; }); });
    report_growth("replica chain", [](Trial& trial) { replica_job(trial, [](uint64_t i) { return i; }); });
}

}  // namespace teseo::bench
