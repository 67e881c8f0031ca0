#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "teseo/io.hpp"

namespace teseo::io {

/// A graph as the writers go through it, by rank; or a multigraph, whose rows come in their order.
class Listing {
public:
    /// `stored` may be null. If its vertices go by names, those take the place of the ones in the options.
    Listing(const Graph& graph, const WriteOptions& options, const VertexNames* stored = nullptr);
    Listing(const Multigraph& multigraph, const WriteOptions& options);

    bool is_multigraph() const noexcept { return rows_.has_value(); }
    bool is_directed() const noexcept { return directed_; }
    /// Whether any weight is other than 1.
    bool is_weighted() const noexcept { return weighted_; }
    /// The same, or the edges have attributes, one of which a reader might otherwise take for the weight.
    bool states_weights() const noexcept { return weighted_ || !of_edges_.empty(); }
    /// These two go through the edges.
    bool has_weights_within(double least, double most) const;
    bool has_whole_weights_within(double least, double most) const;
    bool has_names() const noexcept { return !options_.names.empty() || !stored_names_.empty(); }

    uint64_t vertices() const noexcept { return ids_.size(); }
    uint64_t edges() const { return rows_ ? rows_->edges.size() : graph_.num_edges(); }
    uint64_t id(uint64_t rank) const noexcept { return ids_[rank]; }
    std::string_view name(uint64_t rank) const noexcept {
        return stored_names_.empty() ? options_.names[ids_[rank]] : stored_names_[rank];
    }
    bool is_isolated(uint64_t rank) const {
        return rows_ ? !has_rows_[rank] : graph_.degree(rank, true) + graph_.in_degree(rank, true) == 0;
    }

    /// Calls `visit(neighbour, weight)`, for the vertices of a graph in turn.
    template <class Visit>
    void for_each_neighbour(uint64_t rank, Visit visit) const {
        if (rank % 1024 == 0 && options_.progress)
            options_.progress(static_cast<double>(rank) / static_cast<double>(vertices()));
        iterator_.edges(rank, true, visit);
    }

    /// Calls `visit(source, destination, weight)`; for an undirected edge once, from its lower end.
    template <class Visit>
    void for_each_edge(Visit visit) const {
        for (size_t row = 0; rows_ && row < rows_->edges.size(); ++row) {
            if (row % 16384 == 0 && options_.progress)
                options_.progress(static_cast<double>(row) / static_cast<double>(edges()));
            visit(rows_->edges[row].source, rows_->edges[row].destination, rows_->edges[row].weight);
        }
        for (uint64_t rank = 0; !rows_ && rank < vertices(); ++rank) {
            for_each_neighbour(rank, [&](uint64_t other, double weight) {
                if (directed_ || rank < other) visit(rank, other, weight);
            });
        }
    }

    // The attributes, with a row for each vertex or edge in their order here. What no writer takes is left out.

    std::vector<AttributeColumn> take_vertex_columns();
    /// The times of a multigraph come first.
    std::vector<AttributeColumn> take_edge_columns();
    /// Those alone.
    std::optional<AttributeColumn> take_times();
    /// Of those that have been taken, drops each whose name or one of whose texts does not fit.
    void leave_out_unless(std::vector<AttributeColumn>& columns, const std::function<bool(std::string_view)>& fits);
    bool has_vertex_table() const noexcept { return !options_.vertices.empty(); }
    /// After the writing.
    void warn_of_left_out(const std::string& file_name);

    /// For a format that numbers the vertices from 1: warns unless those are their ids.
    void note_renumbering(std::string_view format);

    std::vector<std::string> warnings;

private:
    Listing(const VertexNames& names, const WriteOptions& options) : Listing(names.graph(), options, &names) {}

    template <class Test>
    bool all_weights(Test test) const;
    void leave_out(const std::string& attribute);

    const Graph graph_;
    const WriteOptions& options_;
    const Iterator iterator_;
    const bool directed_;
    bool weighted_ = false;
    const std::vector<Attribute> of_vertices_;
    std::vector<Attribute> of_edges_;
    bool took_vertices_ = false;
    bool took_edges_ = false;
    std::vector<std::string> left_out_;
    std::vector<uint64_t> ids_;
    std::vector<std::string> stored_names_;  // by rank
    std::optional<EdgeRows> rows_;           // with ranks for their ends
    std::vector<bool> has_rows_;             // by rank
};

}  // namespace teseo::io
