#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

#include "teseo/detail/handle.hpp"
#include "teseo/detail/rank_runs.hpp"
#include "teseo/iterator.hpp"

namespace teseo {

/// One graph as one transaction sees it: its snapshot, and its own writes. A cheap handle that keeps the transaction
/// alive. Several threads may call it, or its copies, at once.
///
/// The graph is undirected and simple. A vertex id is any number below 2^64 - 1, and a weight any double, kept bit for
/// bit. A *logical id* is a vertex's rank by ascending id, from 0 to num_vertices() - 1.
///
/// Every call throws a LogicalError once the transaction has ended, and so does a write in a read-only one. A write
/// throws a TransactionConflict, at once, if another transaction has written the same vertex or edge and this one does
/// not see that write.
class Graph {
public:
    Graph(const Graph&) noexcept = default;
    Graph(Graph&& other) noexcept
        : handle_(std::move(other.handle_)), view_(std::exchange(other.view_, &detail::no_run_source)) {}
    Graph& operator=(const Graph&) noexcept = default;
    Graph& operator=(Graph&& other) noexcept {
        handle_ = std::move(other.handle_);
        view_ = std::exchange(other.view_, &detail::no_run_source);
        return *this;
    }
    ~Graph() = default;

    /// Throws a VertexError if the vertex exists.
    void insert_vertex(uint64_t vertex);
    /// Removes its edges too, and returns their number. Throws a VertexError if it is missing.
    uint64_t remove_vertex(uint64_t vertex);
    bool has_vertex(uint64_t vertex) const;

    /// Throws a VertexError if an end is missing, and an EdgeError for a self-loop or an edge that exists.
    void insert_edge(uint64_t source, uint64_t destination, double weight);
    /// False if an end is missing.
    bool has_edge(uint64_t source, uint64_t destination) const;
    /// These three throw an EdgeError if the edge or an end is missing.
    void remove_edge(uint64_t source, uint64_t destination);
    double get_weight(uint64_t source, uint64_t destination) const;
    void set_weight(uint64_t source, uint64_t destination, double weight);

    /// Throws a VertexError if the vertex is missing. With `logical`, `vertex` is a logical id.
    uint64_t degree(uint64_t vertex, bool logical = false) const {
        if (logical) {
            // Acquire: pairs with the thread that attached the runs.
            if (const detail::RankRun run = view_->runs.load(std::memory_order_acquire)->find(vertex))
                return run.size();
        }
        return count_edges(vertex, logical);
    }

    uint64_t num_vertices() const;
    uint64_t num_edges() const;

    /// Both throw a VertexError if there is no such vertex.
    uint64_t logical_id(uint64_t vertex) const;
    uint64_t vertex_id(uint64_t logical) const;

    Iterator iterator() const;

private:
    friend class Transaction;

    Graph(detail::Handle handle, detail::RunSource& view) noexcept : handle_(std::move(handle)), view_(&view) {}
    uint64_t count_edges(uint64_t vertex, bool logical) const;

    detail::Handle handle_;
    detail::RunSource* view_;
};

}  // namespace teseo
