// A window slides over a stream of edges, and components and PageRank are kept current after every commit.
#include <deque>
#include <iomanip>
#include <iostream>
#include <vector>

#include "cli/commands.hpp"
#include "cli/outputs.hpp"
#include "cli/random_edges.hpp"
#include "cli/stopwatch.hpp"
#include "teseo.hpp"
#include "teseo/kernels.hpp"
#include "teseo/live.hpp"

namespace teseo::cli {
namespace {

constexpr uint64_t updates_per_commit = 10;
/// About as many as reach the tolerance of the live ranks.
constexpr int iterations = 12;
constexpr int column = 11;

/// The latest edges of a Kronecker graph that never ends.
class EdgeWindow {
public:
    explicit EdgeWindow(unsigned scale) : stream_(Distribution::kronecker, scale, 1) {
        std::vector<WeightedEdge> edges = draw(size_t{16} << scale);
        Transaction transaction = database_.start_transaction();
        transaction.insert_edges(std::move(edges));
        transaction.commit();
    }

    /// In one transaction, half of the updates add an edge, and half remove the oldest.
    void slide() {
        Transaction transaction = database_.start_transaction();
        transaction.insert_edges(draw(updates_per_commit / 2));
        const auto oldest = drawn_.begin() + updates_per_commit / 2;
        transaction.remove_edges({drawn_.begin(), oldest});
        drawn_.erase(drawn_.begin(), oldest);
        transaction.commit();
    }

    Transaction snapshot() { return database_.start_transaction(true); }

private:
    std::vector<WeightedEdge> draw(size_t count) {
        std::vector<WeightedEdge> edges(count);
        for (WeightedEdge& edge : edges) {
            const auto [source, destination] = drawn_.emplace_back(stream_.next());
            edge = {source, destination, 1};
        }
        return edges;
    }

    Teseo database_;
    RandomEdges stream_;
    std::deque<std::pair<uint64_t, uint64_t>> drawn_;
};

template <class... Cells>
void print_row(const Cells&... cells) {
    ((std::cout << std::setw(column) << cells), ...);
    std::cout << '\n' << std::flush;
}

template <class Work>
double milliseconds(Work work) {
    const Stopwatch stopwatch;
    work();
    return 1000 * stopwatch.seconds();
}

}  // namespace

void execute(const Demo& demo) {
    Outputs::check_files({"-"});
    EdgeWindow window(demo.scale);
    live::Wcc components(window.snapshot());
    live::PageRank ranks(window.snapshot());
    std::cout << "A window of " << window.snapshot().num_edges() << " edges slides over a stream, by "
              << updates_per_commit
              << " updates a commit. After every commit,\nthe components (WCC) and PageRank are brought up to date. "
                 "Beside the "
                 "mean time that this takes\nstands the time of computing each anew, both in milliseconds.\n\n"
              << std::fixed << std::setprecision(3);
    print_row("", "", "", "top", "WCC", "WCC", "PageRank", "PageRank");
    print_row("seconds", "commits", "components", "vertex", "live", "anew", "live", "anew");

    const Stopwatch clock;
    for (int second = 1; second == 1 || clock.seconds() < demo.seconds; ++second) {
        uint64_t commits = 0;
        double on_components = 0;
        double on_ranks = 0;
        for (; commits == 0 || clock.seconds() < std::min<double>(second, demo.seconds); ++commits) {
            window.slide();
            const Transaction snapshot = window.snapshot();
            on_components += milliseconds([&] { components.advance(snapshot); });
            on_ranks += milliseconds([&] { ranks.advance(snapshot); });
        }
        const double now = clock.seconds();
        const Transaction snapshot = window.snapshot();
        kernels::wcc(snapshot);  // so that computing anew does not pay for the caches
        print_row(now, commits, components.count(), ranks.top(1).front().first,
                  on_components / static_cast<double>(commits), milliseconds([&] { kernels::wcc(snapshot); }),
                  on_ranks / static_cast<double>(commits),
                  milliseconds([&] { kernels::pagerank(snapshot, iterations); }));
    }

    std::cout << "\nThe top vertices:\n" << std::setprecision(6);
    print_row("vertex", "degree", "PageRank");
    for (const auto& [vertex, rank] : ranks.top(5)) print_row(vertex, ranks.graph().degree(vertex), rank);
}

}  // namespace teseo::cli
