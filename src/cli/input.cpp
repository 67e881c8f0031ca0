#include "cli/input.hpp"

#include <algorithm>
#include <filesystem>
#include <stdexcept>
#include <utility>

#include "cli/database.hpp"
#include "cli/messages.hpp"
#include "cli/threads.hpp"
#include "io/files.hpp"
#include "io/text/fields.hpp"
#include "io/text/file_names.hpp"
#include "teseo/control.hpp"

namespace teseo::cli {
namespace {

bool is_database(const Input& input) { return input.path != "-" && std::filesystem::is_directory(input.path); }

InputGraph open_stored(const Input& input) {
    Step opening("opening", input.quiet);
    const Transaction snapshot = controlled({.progress = opening.progress()}, [&] {
        return Database(input.path, Database::Use::reading).start_transaction(true);
    });
    const std::string name = choose_graph(snapshot, input.graph);
    const VertexNames names(snapshot, name);
    InputGraph stored{names.graph(), Names::all_of(names)};
    opening.finish("opened " + describe_size(stored.graph));
    if (name.empty() && stored.graph.num_vertices() == 0 && !snapshot.names().empty()) {
        warn("the default graph is empty; --graph chooses another, and 'teseo check' lists them");
    }
    return stored;
}

/// Names get ids without gaps, as those of a file have.
io::GraphFile list_stored(const InputGraph& stored, std::optional<Direction> wanted) {
    const Graph& graph = stored.graph;
    const bool named = !stored.names.are_numbers();
    io::GraphFile file;
    file.direction = wanted.value_or(graph.direction());
    const bool once = graph.direction() == Direction::undirected && file.direction == Direction::undirected;
    const Iterator iterator = graph.iterator();
    for (uint64_t rank = 0; rank < graph.num_vertices(); ++rank) {
        if (named) file.names.push_back(stored.names[graph.vertex_id(rank)]);
        const uint64_t vertex = file.vertices.emplace_back(named ? rank : graph.vertex_id(rank));
        iterator.edges(vertex, named, [&](uint64_t other, double weight) {
            if (!once || vertex < other) file.edges.push_back({vertex, other, weight});
        });
    }
    return file;
}

/// Makes names of a file's numbers, in their order, so that its ids have no gaps.
void name_by_numbers(io::GraphFile& file) {
    std::vector<uint64_t> ids = file.vertices;
    std::ranges::sort(ids);
    io::renumber(file,
                 [&](uint64_t id) { return static_cast<uint64_t>(std::ranges::lower_bound(ids, id) - ids.begin()); });
    for (const uint64_t id : ids) file.names.push_back(std::to_string(id));
}

/// As InputGraph::labels. A file that has labels lists all its vertices.
std::vector<std::string> take_labels(io::GraphFile& file) {
    if (file.labels.empty()) return {};
    if (file.names.empty()) name_by_numbers(file);
    std::vector<std::string> labels = file.names;
    for (size_t at = 0; at < file.labels.size(); ++at) {
        if (!file.labels[at].empty()) labels[file.vertices[at]] = std::move(file.labels[at]);
    }
    return labels;
}

/// Whether some label says more than the vertex's id or name.
bool has_own_labels(const io::GraphFile& file) {
    for (size_t at = 0; at < file.labels.size(); ++at) {
        const uint64_t id = file.vertices[at];
        const std::string& label = file.labels[at];
        if (!label.empty() && label != (file.names.empty() ? std::to_string(id) : file.names[id])) return true;
    }
    return false;
}

}  // namespace

std::optional<uint64_t> InputGraph::find(const std::string& word) const {
    const std::optional<uint64_t> id = names.are_numbers() || word.empty() ? io::parse_whole(word) : names.find(word);
    return id && graph.has_vertex(*id) ? id : std::nullopt;
}

io::GraphFile read(const Input& input, const Outputs& outputs) {
    use_threads(input.threads);
    if (is_database(input)) return list_stored(open_stored(input), input.options.direction);
    Step reading("reading", input.quiet);
    io::ReadOptions options = input.options;
    options.progress = reading.progress();
    io::GraphFile file =
        io::read_any(input.path, options, [&](const std::filesystem::path& companion) { outputs.spare(companion); });
    reading.finish("read the file");
    warn(file.warnings);
    return file;
}

InputGraph open(const Input& input, const Outputs& outputs) {
    use_threads(input.threads);
    if (is_database(input) && !input.options.direction) return open_stored(input);
    Teseo database(database_options());
    return load_into(database, input, outputs, Use::reading);
}

InputGraph load_into(Teseo& database, const Input& input, const Outputs& outputs, Use use) {
    if (!input.graph.empty() && !is_database(input) && (input.path == "-" || std::filesystem::exists(input.path))) {
        throw std::runtime_error("--graph is for a database, and " + input.path + " is not one");
    }
    io::GraphFile file = read(input, outputs);
    if (input.offers_labels && has_own_labels(file))
        note("the vertices go by their ids, and the file has labels too; --label " + input.options.label +
             " shows them");
    std::vector<std::string> labels = input.offers_labels ? std::vector<std::string>() : take_labels(file);

    Step loading("loading", input.quiet);
    Transaction transaction = database.start_transaction();
    transaction.create_graph(loaded_graph, file.direction);
    VertexNames names(transaction, loaded_graph);
    Graph graph = names.graph();
    Names listed(use == Use::reading ? std::exchange(file.names, {}) : std::vector<std::string>());
    const io::Parameters parameters = file.parameters;
    const io::Skipped skipped =
        use == Use::reading ? io::load(graph, std::move(file)) : io::load_named(names, std::move(file));
    transaction.commit();
    const VertexNames stored(database.start_transaction(true), loaded_graph);
    InputGraph loaded{stored.graph(), use == Use::reading ? std::move(listed) : Names(stored), parameters,
                      std::move(labels)};
    loading.finish("loaded " + describe_size(loaded.graph));
    warn_of(skipped);
    return loaded;
}

void save(const InputGraph& input, const Output& output, bool quiet) {
    Step writing("writing", quiet || output.path == "-");
    const io::WriteOptions options{output.format, input.names.listed(), writing.progress()};
    const VertexNames* const stored = input.names.stored();
    const std::vector<std::string> warnings = stored != nullptr ? io::write_named(*stored, output.path, options)
                                                                : io::write(input.graph, output.path, options);
    writing.finish("wrote " + describe_size(input.graph));
    warn(warnings);
}

}  // namespace teseo::cli
