// The benchmarks, each in the file of its name. docs/reference/performance.md says what their figures mean.
#pragma once

#include "harness.hpp"
#include "workload.hpp"

namespace teseo::bench {

/// A graph's life: inserts, reads, reads beside a writer, and removals.
void updates(const Settings& settings);
/// Latencies, and the rates of one, two and many threads.
void writers(const Settings& settings);
/// A graph after many updates, beside a fresh one.
void ageing(const Settings& settings);
/// One vertex of a small graph, and of a large one.
void small_reads(const Settings& settings);
/// Graph::insert_edges(), and scans of both sides of a directed graph.
void bulk(const Settings& settings);
/// Batches of every size into a large graph, large transactions, and hubs.
void batches(const Settings& settings);
/// The memory of attributes, batches that update, and making and moving views.
void attributes(const Settings& settings);
/// Writes beside an old snapshot and during a checkpoint, and replaying them.
void interference(const Settings& settings);
/// The bytes of an edge for each kind of weight, and the first analysis after a stream.
void memory(const Settings& settings);
/// Single edges and degrees of a changing graph, and scans of all of it, with no cache.
void point_reads(const Settings& settings);
/// One-edge transactions in a small graph, for scripts/count-instructions.
void instructions(const Settings& settings);
/// changes(), logical ids and DAG undo after a small change, in small and large graphs.
void changes_and_undo(const Settings& settings);
/// The live answers at every batch size, in their worst cases, and beside writers.
void live_answers(const Settings& settings);
/// The built-in kernels, on three kinds of graph.
void kernel_times(const Settings& settings);
/// The log, beside memory and SQLite, and checkpoints.
void durability(const Settings& settings);
/// Serializable transactions beside those under snapshot isolation.
void isolation(const Settings& settings);
/// Opening read-only and refreshing, beside a writer.
void readers(const Settings& settings);
/// What 100 tags cost, reading and restoring them, and a reader that has fallen behind.
void tags(const Settings& settings);
/// Edits, kept versions and propagation.
void dag(const Settings& settings);
/// Memory, traversals beside Boost.Graph, and dense against sparse storage.
void typed(const Settings& settings);
/// Merging into a small replica and a large one.
void replica(const Settings& settings);
/// The operations of tables and layers, at two sizes.
void table_growth(const Settings& settings);
void typed_growth(const Settings& settings);
void dag_growth(const Settings& settings);
void replica_growth(const Settings& settings);
/// Refreshing, names and live answers, after much has come and gone.
void history_growth(const Settings& settings);
/// Many open snapshots, and one old one.
void snapshots(const Settings& settings);

// Parts of updates(), on a store with all the workload's edges.
void reads(Store& store, const Workload& workload, const Csr& csr, unsigned threads);
void reads_beside_writer(Store& store, const Workload& workload, const Csr& csr);

}  // namespace teseo::bench
