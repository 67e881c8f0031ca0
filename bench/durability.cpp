#include <sqlite3.h>

#include <filesystem>
#include <memory>
#include <optional>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

namespace fs = std::filesystem;

/// On one thread, as it has one writer at a time. Only the first edges are timed, which favours it: its file is small.
double sqlite_seconds_each(const Workload& workload) {
    const TemporaryDirectory directory;
    sqlite3* opened = nullptr;
    const int status = sqlite3_open((directory.path / "edges.db").c_str(), &opened);
    const std::unique_ptr<sqlite3, int (*)(sqlite3*)> database(opened, sqlite3_close);
    const char* schema =
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -1000000;"
        "CREATE TABLE edges (a INTEGER, b INTEGER, weight REAL, PRIMARY KEY (a, b)) WITHOUT ROWID;"
        "CREATE INDEX reversed ON edges (b, a);";
    sqlite3_stmt* prepared = nullptr;
    require(status == SQLITE_OK && sqlite3_exec(opened, schema, nullptr, nullptr, nullptr) == SQLITE_OK &&
                sqlite3_prepare_v2(opened, "INSERT INTO edges VALUES (?, ?, ?)", -1, &prepared, nullptr) == SQLITE_OK,
            "SQLite's schema");
    const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> insert(prepared, sqlite3_finalize);
    return seconds_each(std::min<size_t>(workload.edges.size(), 200'000), 1, [&](size_t i) {
        const Edge edge = workload.edges[i];
        sqlite3_bind_int64(prepared, 1, static_cast<int64_t>(workload.ids[edge.a]));
        sqlite3_bind_int64(prepared, 2, static_cast<int64_t>(workload.ids[edge.b]));
        sqlite3_bind_double(prepared, 3, edge.weight());
        require(sqlite3_step(prepared) == SQLITE_DONE && sqlite3_reset(prepared) == SQLITE_OK, "SQLite's insert");
    });
}

/// The checkpoints that the log's growth brings are part of the time.
void periodic(const Workload& workload, unsigned threads) {
    const auto insert_all = [&](const Options& options) {
        Store store(workload, options);
        return seconds_each(workload.edges.size(), threads, [&](size_t i) { store.insert(workload.edges[i]); });
    };
    const double in_memory = insert_all({});
    const double on_disk = insert_all({TemporaryDirectory().path, Sync::periodic});
    report("insert, Sync::periodic", 1e-6 / on_disk, "M transactions/s");
    report("insert, Sync::periodic, rate", in_memory / on_disk, "x in memory");
    report("insert, Sync::periodic, rate", sqlite_seconds_each(workload) / on_disk, "x SQLite");
}

void every_commit() {
    const auto each_with = [](unsigned threads) {
        const TemporaryDirectory directory;
        Teseo database({directory.path});
        return seconds_each(size_t{2048} * threads, threads,
                            [&](size_t i) { database.transact([&](Transaction& tx) { tx.insert_vertex(i); }); });
    };
    const double alone = each_with(1);
    report("Sync::every_commit, 1 thread", 1 / alone, "commits/s");
    report("Sync::every_commit, 16 threads, rate", alone / each_with(16), "x 1 thread");
}

void checkpoints(const Workload& workload) {
    const TemporaryDirectory directory;
    const auto bulk_load = [&](Teseo& database) {
        std::vector<WeightedEdge> edges = workload.list(workload.edges);
        return seconds([&] { database.transact([&](Transaction& tx) { tx.insert_edges(std::move(edges)); }); });
    };
    {
        Teseo database;
        bulk_load(database);
        report("writing a checkpoint", seconds([&] { database.backup(directory.path); }), "s");
    }
    report("a checkpoint",
           static_cast<double>(fs::file_size(directory.path / "checkpoint-1")) /
               static_cast<double>(workload.edges.size()),
           "bytes/edge");
    std::vector<double> ratios(5);
    for (double& ratio : ratios) {
        std::optional<Teseo> database;
        const double loading = bulk_load(database.emplace());
        database.reset();
        ratio = seconds([&] { database.emplace(Options{directory.path}); }) / loading;
        require(database->start_transaction(true).num_edges() == workload.edges.size(), "the edges of a checkpoint");
    }
    report("opening it, time", median(ratios), "x insert_edges");
}

}  // namespace

void durability(const Settings& settings) {
    const Workload workload(settings);
    periodic(workload, settings.threads);
    every_commit();
    checkpoints(workload);
}

}  // namespace teseo::bench
