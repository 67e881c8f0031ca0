// How the results of a kernel are written.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "cli/arguments.hpp"
#include "cli/names.hpp"
#include "cli/ranking.hpp"
#include "io/bytes/output_file.hpp"
#include "teseo/errors.hpp"

namespace teseo::cli {

/// Writes lines "vertex value". A value of the type uint64_t is a vertex too.
class ResultLines {
public:
    ResultLines(io::OutputFile& out, const Names& names, Kernel kernel) noexcept
        : out_(out),
          names_(names),
          has_labels_(kernel == Kernel::wcc || kernel == Kernel::cdlp || kernel == Kernel::scc ||
                      kernel == Kernel::leiden || kernel == Kernel::forest) {}

    template <class Value>
    void print(uint64_t vertex, const Value& value) {
        print_value(vertex);
        out_ << ' ';
        print_value(value);
        out_ << '\n';
    }

    /// As a line of an edge list.
    void print(const WeightedEdge& edge) {
        print_value(edge.source);
        out_ << ' ';
        print_value(edge.destination);
        out_ << ' ' << edge.weight << '\n';
    }

    /// By itself.
    void print_name(const std::string& name);

private:
    void print_value(int64_t count) { out_ << count; }
    void print_value(const std::string& text) { out_ << text; }
    void print_value(uint64_t vertex);
    void print_value(double number);

    io::OutputFile& out_;
    const Names& names_;
    bool has_labels_;
};

/// What --top prints, as (vertex, value): the first `count` in the order `before`.
template <class Value, class Before>
std::vector<std::pair<uint64_t, Value>> top_values(const Graph& graph, const std::vector<Value>& values, size_t count,
                                                   Before before) {
    std::vector<std::pair<uint64_t, Value>> top;
    for (const uint64_t rank : best_indexes(values, count, before))
        top.emplace_back(graph.vertex_id(rank), values[rank]);
    return top;
}

/// The same for labels: the largest groups, as (label, size).
std::vector<std::pair<uint64_t, int64_t>> top_groups(const Graph& graph, const std::vector<uint64_t>& labels,
                                                     size_t count);

/// Throws `error`, with the names of the edge's ends if they have any.
[[noreturn]] void throw_with_names(const EdgeError& error, const Names& names);

}  // namespace teseo::cli
