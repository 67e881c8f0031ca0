#include <omp.h>

#include <charconv>
#include <functional>
#include <iomanip>
#include <iostream>
#include <stdexcept>

#include "cli/commands.hpp"
#include "cli/ranking.hpp"
#include "cli/stopwatch.hpp"
#include "teseo.hpp"
#include "teseo/kernels.hpp"

namespace teseo::cli {
namespace {

/// In short transactions, so that their versions are pruned as the load goes on.
void load(Teseo& database, const io::GraphFile& file) {
    constexpr uint64_t writes_per_transaction = 256;
    Transaction transaction = database.start_transaction();
    uint64_t writes = 0;
    const auto add_vertex = [&](uint64_t vertex) {
        if (++writes % writes_per_transaction == 0) {
            transaction.commit();
            transaction = database.start_transaction();
        }
        if (!transaction.has_vertex(vertex)) transaction.insert_vertex(vertex);
    };
    for (const uint64_t vertex : file.vertices) add_vertex(vertex);
    uint64_t skipped = 0;
    for (const auto& [source, destination, weight] : file.edges) {
        add_vertex(source);
        add_vertex(destination);
        if (source == destination || transaction.has_edge(source, destination)) {
            ++skipped;
        } else {
            transaction.insert_edge(source, destination, weight);
        }
    }
    transaction.commit();
    if (skipped != 0) std::cerr << "teseo: warning: skipped " << skipped << " self-loops and repeated edges\n";
}

uint64_t choose_source(const Run& run, const Graph& graph) {
    if (!run.source) return graph.vertex_id(0);
    uint64_t source = 0;
    const char* const end = run.source->data() + run.source->size();
    const std::from_chars_result parsed = std::from_chars(run.source->data(), end, source);
    if (parsed.ec != std::errc{} || parsed.ptr != end || !graph.has_vertex(source)) {
        throw std::runtime_error("the source '" + *run.source + "' is not a vertex of the graph");
    }
    return source;
}

template <class Kernel, class Before>
void run_and_print(const Run& run, const Graph& graph, Kernel kernel, Before before) {
    const Stopwatch stopwatch;
    const auto values = kernel();
    if (!run.input.quiet) std::cerr << "ran the kernel in " << stopwatch.seconds() << " s\n";
    std::cout << std::scientific << std::setprecision(15);
    const auto print = [&](uint64_t rank) { std::cout << graph.vertex_id(rank) << ' ' << values[rank] << '\n'; };
    if (run.top) {
        for (const uint64_t rank : best_indexes(values, *run.top, before)) print(rank);
    } else {
        for (uint64_t rank = 0; rank < values.size(); ++rank) print(rank);
    }
}

}  // namespace

void execute(const Run& run) {
    if (run.input.threads != 0) omp_set_num_threads(run.input.threads);
    const Stopwatch stopwatch;
    Teseo database;
    load(database, io::read(run.input.path, run.input.options));
    const Transaction graph = database.start_transaction(true);
    if (!run.input.quiet) {
        std::cerr << std::fixed << std::setprecision(3) << "loaded " << graph.num_vertices() << " vertices and "
                  << graph.num_edges() << " edges in " << stopwatch.seconds() << " s\n";
    }
    if (graph.num_vertices() == 0 && !run.source) return;
    if (run.kernel == Kernel::bfs) {
        run_and_print(run, graph, [&] { return kernels::bfs(graph, choose_source(run, graph)); }, std::less());
    } else {
        run_and_print(
            run, graph, [&] { return kernels::pagerank(graph, run.iterations, run.damping); }, std::greater());
    }
}

}  // namespace teseo::cli
