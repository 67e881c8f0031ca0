// The same plain kernels on a snapshot and on a CSR. Opening the snapshot is part of its time.
#include <cmath>
#include <utility>
#include <vector>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

/// A snapshot with the interface of a Csr, for one thread.
class SnapshotReader {
public:
    explicit SnapshotReader(Transaction snapshot) : snapshot_(std::move(snapshot)), iterator_(snapshot_.iterator()) {}

    uint64_t degree(uint64_t vertex) const { return snapshot_.degree(vertex, true); }
    template <class Visit>
    void edges(uint64_t vertex, Visit&& visit) const {
        iterator_.edges(vertex, true, visit);
    }

private:
    Transaction snapshot_;
    Iterator iterator_;
};

SnapshotReader reader_of(const Transaction& snapshot) { return SnapshotReader(snapshot); }
const Csr& reader_of(const Csr* csr) { return *csr; }

/// Five rounds. The ranks add up to about the number of vertices.
template <class Source>
std::vector<double> pagerank(const Source& source, size_t vertices, unsigned threads) {
    std::vector<double> ranks(vertices, 1);
    std::vector<double> shares(vertices);
#pragma omp parallel num_threads(threads)
    {
        const auto& graph = reader_of(source);
        for (int round = 0; round < 5; ++round) {
#pragma omp for
            for (size_t vertex = 0; vertex < vertices; ++vertex) {
                shares[vertex] = ranks[vertex] / static_cast<double>(std::max<uint64_t>(graph.degree(vertex), 1));
            }
#pragma omp for schedule(dynamic, 1024)
            for (size_t vertex = 0; vertex < vertices; ++vertex) {
                double sum = 0;
                graph.edges(vertex, [&](uint64_t other) { sum += shares[other]; });
                ranks[vertex] = 0.15 + 0.85 * sum;
            }
        }
    }
    return ranks;
}

/// Top-down on one thread: it visits the vertices in no useful order, and so prices the way to their edges.
template <class Source>
std::vector<int> bfs(const Source& source, size_t vertices, uint32_t root) {
    const auto& graph = reader_of(source);
    std::vector<int> depths(vertices, -1);
    std::vector<uint32_t> queue{root};
    depths[root] = 0;
    for (size_t head = 0; head < queue.size(); ++head) {
        const int depth = depths[queue[head]] + 1;
        graph.edges(queue[head], [&](uint64_t other) {
            if (depths[other] >= 0) return;
            depths[other] = depth;
            queue.push_back(static_cast<uint32_t>(other));
        });
    }
    return depths;
}

template <class Source>
std::vector<double> weighted_scan(const Source& source, size_t vertices) {
    const auto& graph = reader_of(source);
    std::vector<double> sums(vertices);
    for (size_t vertex = 0; vertex < vertices; ++vertex) {
        double sum = 0;
        graph.edges(vertex, [&](uint64_t other, double weight) { sum += weight * static_cast<uint32_t>(other); });
        sums[vertex] = sum;
    }
    return sums;
}

/// Times `on_store` against `on_csr`, and compares their results.
template <class OnStore, class OnCsr>
double checked_ratio(const OnStore& on_store, const OnCsr& on_csr, size_t runs) {
    decltype(on_csr()) got;
    decltype(on_csr()) expected;
    const double ratio = time_ratio([&] { got = on_store(); }, [&] { expected = on_csr(); }, runs);
    require(std::ranges::equal(got, expected, [](double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(b); }),
            "a snapshot and the CSR disagree");
    return ratio;
}

/// Each run follows 2,000 commits of edges, and a new vertex whose low id shifts every rank.
double pagerank_after_writes(Store& store, const Workload& workload, const Csr& csr, unsigned threads) {
    const size_t vertices = workload.ids.size();
    std::vector<double> ratios(5);
    for (size_t added = 1; added <= ratios.size(); ++added) {
        store.database.transact([&](Transaction& tx) { tx.insert_vertex(added); });
        for (size_t i = 1000 * added; i < 1000 * (added + 1); ++i) {
            store.remove(workload.edges[i % workload.edges.size()]);
            store.insert(workload.edges[i % workload.edges.size()]);
        }
        const auto on_store = [&] {
            std::vector<double> ranks = pagerank(store.snapshot(), vertices + added, threads);
            ranks.erase(ranks.begin(), ranks.begin() + static_cast<std::ptrdiff_t>(added));
            return ranks;
        };
        ratios[added - 1] = checked_ratio(on_store, [&] { return pagerank(&csr, vertices, threads); }, 1);
    }
    for (size_t id = 1; id <= ratios.size(); ++id)
        store.database.transact([&](Transaction& tx) { tx.remove_vertex(id); });
    return median(ratios);
}

/// Half of the pairs are edges, and the others have ends as likely as those of an edge.
double look_ups(Store& store, const Workload& workload, const Csr& csr) {
    const std::vector<Edge>& edges = workload.edges;
    std::vector<Edge> pairs(500'000);
    std::vector<std::pair<uint64_t, uint64_t>> id_pairs(pairs.size());
    for (size_t i = 0; i < pairs.size(); ++i) {
        pairs[i] = {edges[i % edges.size()].a, edges[(i + i % 2) % edges.size()].b};
        id_pairs[i] = {workload.ids[pairs[i].a], workload.ids[pairs[i].b]};
    }
    const auto on_store = [&] {
        const Transaction snapshot = store.snapshot();
        return std::array{
            std::ranges::count_if(id_pairs, [&](auto ends) { return snapshot.has_edge(ends.first, ends.second); })};
    };
    return checked_ratio(
        on_store,
        [&] { return std::array{std::ranges::count_if(pairs, [&](Edge pair) { return csr.has_edge(pair); })}; }, 5);
}

}  // namespace

void reads(Store& store, const Workload& workload, const Csr& csr, unsigned threads) {
    const size_t vertices = workload.ids.size();
    const auto compare = [&](std::string_view measure, size_t runs, const auto& kernel) {
        report(measure, checked_ratio([&] { return kernel(store.snapshot()); }, [&] { return kernel(&csr); }, runs),
               "x CSR");
    };
    report("has_edge", look_ups(store, workload, csr), "x CSR");
    compare("PageRank, first after loading", 1, [&](const auto& graph) { return pagerank(graph, vertices, threads); });
    compare("PageRank", 5, [&](const auto& graph) { return pagerank(graph, vertices, threads); });
    report("PageRank after writes", pagerank_after_writes(store, workload, csr, threads), "x CSR");
    compare("top-down BFS", 5, [&](const auto& graph) { return bfs(graph, vertices, workload.edges[0].a); });
    compare("weighted scan", 5, [&](const auto& graph) { return weighted_scan(graph, vertices); });
    report("has_edge, after scans", look_ups(store, workload, csr), "x CSR");
}

void reads_beside_writer(Store& store, const Workload& workload, const Csr& csr) {
    const BusyWriter writer(store, workload);
    const auto commit_rate_during = [&](const auto& work) {
        const uint64_t before = writer.commits();
        const double time = seconds(work);
        return static_cast<double>(writer.commits() - before) / time;
    };
    const double alone = commit_rate_during([] { std::this_thread::sleep_for(std::chrono::seconds(1)); });
    const size_t vertices = workload.ids.size();
    std::vector<double> rates;
    const auto on_store = [&] {
        rates.push_back(commit_rate_during([&] { pagerank(store.snapshot(), vertices, 1); }));
    };
    report("PageRank beside a writer", time_ratio(on_store, [&] { pagerank(&csr, vertices, 1); }, 3), "x CSR");
    report("the writer's rate beside PageRank", median(rates) / alone, "x alone");
}

}  // namespace teseo::bench
