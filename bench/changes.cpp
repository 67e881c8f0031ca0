#include "teseo/changes.hpp"

#include <string>

#include "benchmarks.hpp"
#include "teseo/dag.hpp"

namespace teseo::bench {
namespace {

/// The median seconds of `measured(the snapshot after)`, each time after `change()`.
template <class Change, class Measured>
double seconds_after(Store& store, Change change, Measured measured) {
    std::vector<double> times(2001);
    for (size_t i = 0; i < times.size(); ++i) {
        const Transaction before = store.snapshot();
        change(i);
        const Transaction after = store.snapshot();
        times[i] = seconds([&] { measured(before, after); });
    }
    return median(times);
}

/// Returns the seconds that changes() takes for one edge.
double small_changes(const Settings& settings) {
    const Workload workload(settings);
    Store store(workload);
    store.database.transact([&](Transaction& tx) { tx.insert_edges(workload.list(workload.edges)); });
    rest();
    const std::string where = " at scale " + std::to_string(settings.scale);
    const double time = seconds_after(
        store, [&](size_t i) { store.remove(workload.edges[i % workload.edges.size()]); },
        [](const Graph& from, const Graph& to) { require(changes(from, to).removed_edges.size() == 1, "one change"); });
    report("changes of one edge" + where, 1e6 * time, "us");
    const double ranking = seconds_after(
        store, [&](size_t i) { store.database.transact([&](Transaction& tx) { tx.insert_vertex(i); }); },
        [&](const Graph&, const Graph& to) { require(to.logical_id(workload.ids[0]) != 0, "a shifted rank"); });
    report("logical_id after a new vertex" + where, 1e6 * ranking, "us");
    return time;
}

void undo(size_t edits) {
    Teseo database;
    std::vector history{Dag<int>::open(database, "sheet")};
    while (history.size() <= edits) history.push_back(history.back().insert(0).first);
    const double time = seconds([&] {
        for (size_t i = edits; i-- > 0;) history[i].make_newest();
    });
    report("undoing " + std::to_string(edits) + " edits of a DAG one by one, each",
           1e6 * time / static_cast<double>(edits), "us");
}

}  // namespace

void changes_and_undo(const Settings& settings) {
    const double small = small_changes(settings.scaled_by(std::max(-6, 8 - static_cast<int>(settings.scale))));
    report("changes of one edge in the large graph", small_changes(settings.scaled_by(2)) / small, "x the small");
    undo(1000);
    undo(100'000);
}

}  // namespace teseo::bench
