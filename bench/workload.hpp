// A generated graph, and the stores that hold it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "harness.hpp"
#include "teseo.hpp"

namespace teseo::bench {

/// By the ranks of its ends.
struct Edge {
    uint32_t a;
    uint32_t b;

    /// It needs all the bits of a double.
    double weight() const noexcept { return 1 + static_cast<double>((uint64_t{a} * b + a + b) % 1021) / 1021; }
    auto operator<=>(const Edge&) const = default;
};

/// A simple undirected graph with 16 edges drawn for each of 2^scale vertices, less the vertices that got none.
struct Workload {
    explicit Workload(const Settings& settings);

    /// Some of `edges`, by id.
    std::vector<WeightedEdge> list(std::span<const Edge> some) const;

    std::vector<uint64_t> ids;  ///< ascending and sparse; the lowest million are unused
    std::vector<Edge> edges;    ///< in random order, each with a < b
};

/// The baseline for reads: static, with ranks for ids.
class Csr {
public:
    explicit Csr(const Workload& workload);

    uint64_t degree(uint64_t vertex) const noexcept { return offsets_[vertex + 1] - offsets_[vertex]; }
    bool has_edge(Edge edge) const noexcept {
        return std::ranges::binary_search(std::span(targets_).subspan(offsets_[edge.a], degree(edge.a)), edge.b);
    }

    template <class Visit>
    void edges(uint64_t vertex, Visit&& visit) const {
        for (uint64_t at = offsets_[vertex], end = offsets_[vertex + 1]; at < end; ++at) {
            if constexpr (std::is_invocable_v<Visit, uint64_t>) {
                visit(targets_[at]);
            } else {
                visit(targets_[at], weights_[at]);
            }
        }
    }

private:
    std::vector<uint64_t> offsets_;
    std::vector<uint32_t> targets_;
    std::vector<double> weights_;
};

/// The baseline for updates: the seconds for each edge inserted into sorted vectors, with a spin lock for each vertex,
/// ranks for ids, and no transactions.
double sorted_vectors_seconds(const Workload& workload, unsigned threads);

/// A database with the workload's vertices. Each change of an edge is a transaction.
class Store {
public:
    explicit Store(const Workload& workload, const Options& options = {});

    void insert(Edge edge) {
        database.transact([&](Transaction& tx) { tx.insert_edge(ids_[edge.a], ids_[edge.b], edge.weight()); });
    }
    void remove(Edge edge) {
        database.transact([&](Transaction& tx) { tx.remove_edge(ids_[edge.a], ids_[edge.b]); });
    }
    Transaction snapshot() { return database.start_transaction(true); }

    Teseo database;

private:
    const std::vector<uint64_t>& ids_;
};

/// While it lives, a thread removes the workload's edges from a store and puts them back, one after the other.
class BusyWriter {
public:
    /// It takes one of that many shares of the edges.
    BusyWriter(Store& store, const Workload& workload, size_t share = 0, size_t shares = 1);

    uint64_t commits() const noexcept { return commits_; }

private:
    std::atomic<uint64_t> commits_{0};
    std::jthread thread_;
};

}  // namespace teseo::bench
