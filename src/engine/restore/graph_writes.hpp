#pragma once

#include <cstdint>
#include <unordered_map>
#include <utility>
#include <vector>

#include "engine/persist/records.hpp"

namespace teseo::detail {

/// What a series of records about one graph comes to, so that it can be written in batches.
class GraphWrites {
public:
    /// Written in this order, these have the effect of the series.
    struct Net {
        std::vector<std::pair<Bearer, Attribute>> withdrawn;
        std::vector<uint64_t> removed_vertices;
        std::vector<std::pair<uint64_t, uint64_t>> removed_edges;
        std::vector<WeightedEdge> reweighted_edges;
        std::vector<WeightedEdge> added_vertices;  ///< as self-loops
        std::vector<WeightedEdge> added_edges;
        std::vector<KeyedValues> values;  ///< of each attribute, in the order of their writes
    };

    explicit GraphWrites(Direction direction) noexcept : direction_(direction) {}

    /// Throws an Exception if the record cannot follow those before. It may find that out later, or leave it to the
    /// graph.
    void add(const Record& record);
    /// Whether it is better to write the series first.
    bool is_too_long_for(const Record& record) const noexcept;
    uint64_t steps() const noexcept { return steps_ + value_count_; }

    Net net() &&;

private:
    struct Vertex {
        bool was_present;
        bool is_present;
        uint64_t removed_at = 0;  ///< the step of its last removal, if it has had one
    };
    struct Edge {
        Key key;
        uint64_t step : 62;
        bool was_present : 1;
        bool is_present : 1;
        double weight;
    };

    void add_values(const Record& record);
    void add_write(RecordKind kind, Key key, double weight);
    void add_mixed(RecordKind kind, Key key, double weight);
    /// Leaves one write for each edge that has changed.
    void combine();
    uint64_t removal_of(uint64_t vertex) const noexcept;

    Direction direction_;
    uint64_t steps_ = 0;
    // A series of inserts is its own net effect, and needs no sorting. The first other record makes it *mixed*.
    Net inserts_;
    bool is_mixed_ = false;
    uint64_t next_combining_ = 0;
    std::unordered_map<uint64_t, Vertex> vertices_;
    std::vector<Edge> edges_;
    std::vector<KeyedValues> values_;
    std::vector<std::pair<Bearer, Attribute>> withdrawn_;
    size_t value_count_ = 0;
};

}  // namespace teseo::detail
