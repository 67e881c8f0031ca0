#include "cli/run_output.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "cli/threads.hpp"
#include "engine/base/value_text.hpp"
#include "teseo/attributes.hpp"

namespace teseo::cli {

void RunOutput::times(const ArrivalTimes& arrivals) {
    std::vector<AttributeValue> times(arrivals.vertices.size());
    for (size_t at = 0; at < times.size(); ++at) times[at] = arrivals.times[at];
    const auto print = [&](size_t at) { lines_.print(arrivals.vertices[at], detail::text_of(times[at])); };
    if (run_.top) std::ranges::for_each(best_indexes(times, *run_.top, std::less()), print);
    for (size_t at = 0; !run_.top && at < times.size(); ++at) print(at);
}

void RunOutput::edges(std::vector<WeightedEdge> edges) {
    if (writes_graph(run_)) {
        io::GraphFile file;
        file.edges = std::move(edges);
        input_.graph.for_each_vertex([&](uint64_t vertex) { file.vertices.push_back(vertex); });
        file.vertex_attributes = Attributes(input_.graph).vertex_columns();
        Teseo database(database_options());
        Graph graph = database.start_transaction().create_graph(loaded_graph, input_.graph.direction());
        io::load(graph, std::move(file));
        graph.for_each_edge([&, all = Attributes(input_.graph)](uint64_t source, uint64_t destination, double) {
            Attributes(graph).set_edge(source, destination, all.edge(source, destination));
        });
        write_graph(graph, nullptr);
    } else if (run_.top) {
        std::vector<double> weights(edges.size());
        std::ranges::transform(edges, weights.begin(), &WeightedEdge::weight);
        for (const uint64_t index : best_indexes(weights, *run_.top, std::less())) lines_.print(edges[index]);
    } else {
        for (const WeightedEdge& edge : edges) lines_.print(edge);
    }
}

void RunOutput::write_graph(const Graph& graph, const AttributeColumn* values) {
    const io::WriteOptions options{.names = input_.names.listed()};
    io::Listing listing(graph, options, input_.names.stored());
    const bool graphml = io::format_of_name(run_.output) == io::Format::graphml;
    (graphml ? io::write_graphml : io::write_gexf)(listing, values, out_);
}

}  // namespace teseo::cli
