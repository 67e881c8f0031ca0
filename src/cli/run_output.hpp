#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "cli/graph_result.hpp"
#include "cli/input.hpp"
#include "cli/results.hpp"
#include "io/bytes/output_file.hpp"
#include "io/formats.hpp"

namespace teseo::cli {

/// Whether the output of `run` is the graph with the values, and not lines.
inline bool writes_graph(const Run& run) {
    const std::optional<io::Format> format = io::format_of_name(run.output);
    return format == io::Format::graphml || format == io::Format::gexf;
}

/// Writes what a kernel has given: all of it, its top, or the graph with it.
class RunOutput {
public:
    RunOutput(const Run& run, const InputGraph& input, io::OutputFile& out) : run_(run), input_(input), out_(out) {}

    /// `before` is the order of the top.
    template <class Value, class Before>
    void values(const std::vector<Value>& values, Before before) {
        wants_top() ? print_top(top_values(input_.graph, values, run_.top.value_or(0), before)) : write_all(values);
    }

    void labels(const std::vector<uint64_t>& labels) {
        wants_top() ? print_top(top_groups(input_.graph, labels, run_.top.value_or(0))) : write_all(labels);
    }

    void number(uint64_t number) { out_ << number << '\n'; }
    /// The top are the earliest.
    void times(const ArrivalTimes& arrivals);
    /// As a graph file, they come with all vertices.
    void edges(std::vector<WeightedEdge> edges);

private:
    bool wants_top() const { return run_.top && !writes_graph(run_); }
    void write_graph(const Graph& graph, const AttributeColumn* values);

    template <class Value>
    void write_all(const std::vector<Value>& values) {
        if (writes_graph(run_)) {
            const AttributeColumn on_vertices = as_values(name_of(run_.kernel), values, input_);
            write_graph(input_.graph, &on_vertices);
            return;
        }
        for (uint64_t rank = 0; rank < values.size(); ++rank) lines_.print(input_.graph.vertex_id(rank), values[rank]);
    }

    template <class Top>
    void print_top(const Top& top) {
        for (const auto& [vertex, value] : top) lines_.print(vertex, value);
    }

    const Run& run_;
    const InputGraph& input_;
    io::OutputFile& out_;
    ResultLines lines_{out_, input_.names, run_.kernel};
};

}  // namespace teseo::cli
