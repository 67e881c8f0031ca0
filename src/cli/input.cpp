#include "cli/input.hpp"

#include <omp.h>

#include <algorithm>
#include <utility>

#include "base/parallel.hpp"
#include "cli/messages.hpp"
#include "io/fields.hpp"

namespace teseo::cli {
namespace {

std::string count_of(uint64_t count, const char* one, const char* many) {
    return std::to_string(count) + " " + (count == 1 ? one : many);
}

void warn_of(const io::Skipped& skipped) {
    if (skipped.self_loops + skipped.repeats == 0) return;
    std::string text = "skipped ";
    if (skipped.self_loops != 0)
        text += count_of(skipped.self_loops, "self-loop", "self-loops") + (skipped.repeats != 0 ? " and " : "");
    if (skipped.repeats != 0) text += count_of(skipped.repeats, "repeated edge", "repeated edges");
    if (skipped.weights_differ) text += "; their weights differed, and the first was kept";
    warn(text);
}

}  // namespace

std::optional<uint64_t> InputGraph::find(const std::string& word) const {
    const std::optional<uint64_t> id =
        names.empty() ? io::parse_whole(word) : static_cast<uint64_t>(std::ranges::find(names, word) - names.begin());
    return id && graph.has_vertex(*id) ? id : std::nullopt;
}

std::string describe_size(const Graph& graph) {
    return count_of(graph.num_vertices(), "vertex", "vertices") + " and " +
           count_of(graph.num_edges(), "edge", "edges");
}

InputGraph open(const Input& input) {
    if (input.threads != 0) {
        omp_set_num_threads(input.threads);
        detail::limit_cores(static_cast<size_t>(input.threads));
    }
    Step reading("reading", input.quiet);
    io::ReadOptions options = input.options;
    options.progress = reading.progress();
    io::GraphFile file = io::read(input.path, options);
    reading.finish("read the file");
    warn(file.warnings);

    Step loading("loading", input.quiet);
    Teseo database;
    Transaction transaction = database.start_transaction();
    Graph graph = transaction.create_graph("input", file.direction);
    const io::Skipped skipped = io::load(graph, file);
    transaction.commit();
    InputGraph loaded{database.start_transaction(true).graph("input"), std::move(file.names), file.parameters};
    loading.finish("loaded " + describe_size(loaded.graph));
    warn_of(skipped);
    return loaded;
}

void save(const InputGraph& input, const Output& output, bool quiet) {
    Step writing("writing", quiet || output.path == "-");
    const std::vector<std::string> warnings =
        io::write(input.graph, output.path, {output.format, input.names, writing.progress()});
    writing.finish("wrote " + describe_size(input.graph));
    warn(warnings);
}

}  // namespace teseo::cli
