#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "teseo/io.hpp"

namespace teseo::io {

/// A graph as the writers go through it: by rank.
class Listing {
public:
    /// `stored` may be null. If its vertices go by names, those take the place of the ones in the options.
    Listing(const Graph& graph, const WriteOptions& options, const VertexNames* stored = nullptr);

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
    uint64_t edges() const { return graph_.num_edges(); }
    uint64_t id(uint64_t rank) const noexcept { return ids_[rank]; }
    std::string_view name(uint64_t rank) const noexcept {
        return stored_names_.empty() ? options_.names[ids_[rank]] : stored_names_[rank];
    }
    bool is_isolated(uint64_t rank) const { return graph_.degree(rank, true) + graph_.in_degree(rank, true) == 0; }

    /// Calls `visit(neighbour, weight)`, for the vertices in turn.
    template <class Visit>
    void for_each_neighbour(uint64_t rank, Visit visit) const {
        if (rank % 1024 == 0 && options_.progress)
            options_.progress(static_cast<double>(rank) / static_cast<double>(vertices()));
        iterator_.edges(rank, true, visit);
    }

    /// Calls `visit(source, destination, weight)`; for an undirected edge once, from its lower end.
    template <class Visit>
    void for_each_edge(Visit visit) const {
        for (uint64_t rank = 0; rank < vertices(); ++rank) {
            for_each_neighbour(rank, [&](uint64_t other, double weight) {
                if (directed_ || rank < other) visit(rank, other, weight);
            });
        }
    }

    // The attributes, with a row for each vertex or edge in their order here. What no writer takes is left out.

    std::vector<AttributeColumn> take_vertex_columns();
    std::vector<AttributeColumn> take_edge_columns();
    /// Of those that have been taken, drops each whose name or one of whose texts does not fit.
    void leave_out_unless(std::vector<AttributeColumn>& columns, const std::function<bool(std::string_view)>& fits);
    bool has_vertex_table() const noexcept { return !options_.vertices.empty(); }
    /// After the writing.
    void warn_of_left_out(const std::string& file_name);

    /// For a format that numbers the vertices from 1: warns unless those are their ids.
    void note_renumbering(std::string_view format);

    std::vector<std::string> warnings;

private:
    template <class Test>
    bool all_weights(Test test) const;
    void leave_out(const std::string& attribute);

    const Graph& graph_;
    const WriteOptions& options_;
    const Iterator iterator_;
    const bool directed_;
    bool weighted_ = false;
    const std::vector<Attribute> of_vertices_;
    const std::vector<Attribute> of_edges_;
    bool took_vertices_ = false;
    bool took_edges_ = false;
    std::vector<std::string> left_out_;
    std::vector<uint64_t> ids_;
    std::vector<std::string> stored_names_;  // by rank
};

}  // namespace teseo::io
