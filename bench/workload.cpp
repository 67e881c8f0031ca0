#include "workload.hpp"

#include <algorithm>
#include <numeric>
#include <random>
#include <stop_token>

namespace teseo::bench {

Workload::Workload(const Settings& settings) {
    const uint64_t vertices = uint64_t{1} << settings.scale;
    cli::RandomEdges drawn(settings.distribution, settings.scale, settings.seed);
    std::vector<uint32_t> ranks(vertices);
    for (uint64_t i = 0; i < 16 * vertices; ++i) {
        const auto [a, b] = drawn.next();
        if (a == b) continue;
        edges.push_back({static_cast<uint32_t>(std::min(a, b)), static_cast<uint32_t>(std::max(a, b))});
        ranks[a] = ranks[b] = 1;
    }
    std::mt19937_64 random(settings.seed);
    for (uint64_t vertex = 0; vertex < vertices; ++vertex) {
        if (ranks[vertex] == 0) continue;
        ranks[vertex] = static_cast<uint32_t>(ids.size());
        ids.push_back((vertex + 1) << 20U | random() >> 44U);
    }
    std::ranges::sort(edges, {}, [](Edge edge) { return uint64_t{edge.a} << 32U | edge.b; });
    edges.erase(std::ranges::unique(edges).begin(), edges.end());
    for (Edge& edge : edges) edge = {ranks[edge.a], ranks[edge.b]};
    std::ranges::shuffle(edges, random);
}

std::vector<WeightedEdge> Workload::list(std::span<const Edge> some) const {
    std::vector<WeightedEdge> listed;
    listed.reserve(some.size());
    for (const Edge edge : some) listed.push_back({ids[edge.a], ids[edge.b], edge.weight()});
    return listed;
}

Csr::Csr(const Workload& workload)
    : offsets_(workload.ids.size() + 1), targets_(2 * workload.edges.size()), weights_(targets_.size()) {
    for (const Edge edge : workload.edges) {
        ++offsets_[edge.a + 1];
        ++offsets_[edge.b + 1];
    }
    std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
    std::vector<uint64_t> next = offsets_;
    for (const Edge edge : workload.edges) {
        targets_[next[edge.a]++] = edge.b;
        targets_[next[edge.b]++] = edge.a;
    }
    for (uint32_t vertex = 0; vertex < workload.ids.size(); ++vertex) {
        std::ranges::sort(std::span(targets_).subspan(offsets_[vertex], degree(vertex)));
        for (uint64_t at = offsets_[vertex]; at < offsets_[vertex + 1]; ++at)
            weights_[at] = Edge{vertex, targets_[at]}.weight();
    }
}

double sorted_vectors_seconds(const Workload& workload, unsigned threads) {
    struct List {
        std::atomic_flag locked;
        std::vector<uint32_t> targets;
        std::vector<double> weights;

        void insert(uint32_t target, double weight) {
            while (locked.test_and_set(std::memory_order_acquire)) {  // pairs with the clear() below
            }
            const auto at = std::ranges::lower_bound(targets, target) - targets.begin();
            targets.insert(targets.begin() + at, target);
            weights.insert(weights.begin() + at, weight);
            locked.clear(std::memory_order_release);
        }
    };
    std::vector<List> lists(workload.ids.size());
    return seconds_each(workload.edges.size(), threads, [&](size_t i) {
        const Edge edge = workload.edges[i];
        lists[edge.a].insert(edge.b, edge.weight());
        lists[edge.b].insert(edge.a, edge.weight());
    });
}

Store::Store(const Workload& workload, const Options& options) : database(options), ids_(workload.ids) {
    std::vector<uint64_t> order = ids_;
    std::ranges::shuffle(order, std::mt19937_64(order.size()));
    for (const uint64_t id : order) database.transact([&](Transaction& tx) { tx.insert_vertex(id); });
}

BusyWriter::BusyWriter(Store& store, const Workload& workload, size_t share, size_t shares)
    : thread_([this, &store,
               edges = std::span(workload.edges)
                           .subspan(workload.edges.size() / shares * share, workload.edges.size() / shares)](
                  const std::stop_token& stop) {
          for (size_t i = 0; !stop.stop_requested(); i = (i + 1) % edges.size(), commits_ += 2) {
              store.remove(edges[i]);
              store.insert(edges[i]);
          }
      }) {}

}  // namespace teseo::bench
