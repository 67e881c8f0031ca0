// Writers stream transactions into a growing graph while PageRank runs on one snapshot after another.
#include <omp.h>

#include <algorithm>
#include <functional>
#include <future>
#include <iomanip>
#include <iostream>
#include <stop_token>
#include <thread>
#include <vector>

#include "cli/commands.hpp"
#include "cli/outputs.hpp"
#include "cli/random_edges.hpp"
#include "cli/ranking.hpp"
#include "cli/stopwatch.hpp"
#include "teseo.hpp"
#include "teseo/kernels.hpp"

namespace teseo::cli {
namespace {

constexpr int iterations = 10;
constexpr int column = 13;

/// One transaction for each edge drawn: it adds the edge, with any end that is new, or removes it if it is there.
void write(Teseo& database, RandomEdges edges, const std::stop_token& stop) {
    while (!stop.stop_requested()) {
        const std::pair<uint64_t, uint64_t> edge = edges.next();
        if (edge.first == edge.second) continue;
        database.transact([&](Transaction& transaction) {
            const auto [source, destination] = edge;
            if (transaction.has_edge(source, destination)) {
                transaction.remove_edge(source, destination);
                return;
            }
            for (const uint64_t end : {source, destination}) {
                if (!transaction.has_vertex(end)) transaction.insert_vertex(end);
            }
            transaction.insert_edge(source, destination, edges.weight());
        });
    }
}

class Writers {
public:
    Writers(Teseo& database, unsigned count, unsigned scale) {
        try {
            for (unsigned seed = 0; seed < count; ++seed) {
                const RandomEdges edges(Distribution::kronecker, scale, seed);
                threads_.push_back(std::async(std::launch::async, write, std::ref(database), edges, stop_.get_token()));
            }
        } catch (...) {
            stop_.request_stop();
            throw;
        }
    }
    Writers(const Writers&) = delete;
    Writers& operator=(const Writers&) = delete;
    ~Writers() { stop_.request_stop(); }

    /// Throws what a writer threw.
    void finish() {
        stop_.request_stop();
        for (std::future<void>& thread : threads_) thread.get();
    }

private:
    std::stop_source stop_;
    std::vector<std::future<void>> threads_;
};

template <class... Cells>
void print_row(const Cells&... cells) {
    ((std::cout << std::setw(column) << cells), ...);
    std::cout << '\n' << std::flush;
}

/// Runs PageRank on new snapshots until the clock shows `until`, and prints a row for that period.
void analyse(Teseo& database, const Stopwatch& clock, double until) {
    const uint64_t commits_before = database.statistics().commits;
    const Stopwatch period;
    for (uint64_t runs = 1;; ++runs) {
        const Transaction snapshot = database.start_transaction(true);
        kernels::pagerank(snapshot, iterations);
        if (clock.seconds() < until) continue;
        const double seconds = period.seconds();
        const auto commits = static_cast<double>(database.statistics().commits - commits_before);
        print_row(clock.seconds(), snapshot.num_vertices(), snapshot.num_edges(),
                  static_cast<uint64_t>(commits / seconds), runs, 1000 * seconds / static_cast<double>(runs));
        return;
    }
}

void print_top_vertices(const Graph& graph) {
    const std::vector<double> ranks = kernels::pagerank(graph);
    std::cout << "\nThe top vertices:\n" << std::setprecision(6);
    print_row("vertex", "degree", "PageRank");
    for (const uint64_t rank : best_indexes(ranks, 5, std::greater())) {
        print_row(graph.vertex_id(rank), graph.degree(rank, true), ranks[rank]);
    }
}

}  // namespace

void execute(const Demo& demo) {
    Outputs::check_files({"-"});
    const int cores = omp_get_max_threads();
    const int writer_count = std::max(1, cores / 2);
    omp_set_num_threads(std::max(1, cores - writer_count));
    std::cout << "Writers add and remove edges of a Kronecker graph, one transaction each, while PageRank ("
              << iterations << " iterations)\nruns on ever newer snapshots. Threads: " << writer_count << " writing, "
              << omp_get_max_threads() << " analysing.\n"
              << "A row has the graph's size at that time, and the rates since the row before.\n\n"
              << std::fixed << std::setprecision(2);
    print_row("seconds", "vertices", "edges", "commits/s", "PageRanks", "ms each");

    Teseo database;
    const Stopwatch clock;
    Writers writers(database, static_cast<unsigned>(writer_count), demo.scale);
    for (int second = 1; second == 1 || clock.seconds() < demo.seconds; ++second) {
        analyse(database, clock, std::min<double>(second, demo.seconds));
    }
    writers.finish();

    // No total of the runs: most are on a graph that is still nearly empty, so it would say nothing of their speed.
    const Statistics statistics = database.statistics();
    std::cout << '\n'
              << statistics.commits << " commits and " << statistics.conflicts << " conflicts in " << clock.seconds()
              << " s; " << (statistics.memory_bytes >> 20U) << " MiB in use.\n";
    print_top_vertices(database.start_transaction(true));
}

}  // namespace teseo::cli
