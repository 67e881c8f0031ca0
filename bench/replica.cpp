#include "teseo/replica.hpp"

#include <random>
#include <string>

#include "benchmarks.hpp"

namespace teseo::bench {
namespace {

/// A replica with ten edges for each vertex.
class Site {
public:
    explicit Site(uint64_t edges) : vertices_(edges / degree) {
        database_.transact([](Transaction& tx) { Replica::create(tx, "r", 1); });
        const auto merge_each = [&](const auto& write) {
            for (uint64_t begin = 0; begin < vertices_; begin += 50) {
                merge(changes_of([&](Replica& peer) {
                    for (uint64_t vertex = begin; vertex < begin + 50; ++vertex) write(peer, vertex);
                }));
            }
        };
        merge_each([](Replica& peer, uint64_t vertex) { peer.add_vertex(vertex, 0); });
        merge_each([&](Replica& peer, uint64_t vertex) {
            for (uint64_t i = 0; i < degree; ++i) peer.add_edge(vertex, neighbour(vertex, i), 1, 0);
        });
        require(Replica::open(database_.start_transaction(true), "r").graph().num_edges() == edges,
                "a replica's edges");
    }

    /// Of 1,000 adds and removes, at random among its edges.
    double merge_seconds() {
        const std::string changes = changes_of([&](Replica& peer) {
            for (int i = 0; i < 1000; ++i) {
                const uint64_t vertex = random_() % vertices_;
                const uint64_t other = neighbour(vertex, random_() % degree);
                i % 2 == 0 ? peer.add_edge(vertex, other, 2) : peer.remove_edge(vertex, other);
            }
        });
        return seconds([&] { merge(changes); });
    }

private:
    static constexpr uint64_t degree = 10;

    /// One in each tenth of the other vertices.
    uint64_t neighbour(uint64_t vertex, uint64_t index) const noexcept {
        const uint64_t tenth = (vertices_ - 1) / degree;
        return (vertex + 1 + index * tenth + ((vertex * degree + index) * 0x9E3779B97F4A7C15U >> 32U) % tenth) %
               vertices_;
    }

    template <class Write>
    std::string changes_of(Write write) {
        Transaction tx = elsewhere_.start_transaction();
        Replica peer = Replica::create(tx, "r", 2);
        write(peer);
        return peer.changes_since();
    }

    void merge(const std::string& changes) {
        database_.transact([&](Transaction& tx) { Replica::open(tx, "r").merge_changes(changes); });
    }

    const uint64_t vertices_;
    Teseo database_;
    Teseo elsewhere_;
    std::mt19937_64 random_;
};

}  // namespace

void replica(const Settings& /*settings*/) {
    constexpr uint64_t edges = 10'000'000;
    Site small(10'000);
    const double before = resident_bytes();
    Site large(edges);
    rest();
    report("replica: memory", (resident_bytes() - before) / edges, "bytes/edge");
    std::vector<double> times;
    std::vector<double> ratios(21);
    for (double& ratio : ratios) ratio = times.emplace_back(large.merge_seconds()) / small.merge_seconds();
    report("replica: merging 1,000 changes into 10 M edges", 1000 * median(times), "ms");
    report("replica: the same, time", median(ratios), "x into 10,000");
}

}  // namespace teseo::bench
