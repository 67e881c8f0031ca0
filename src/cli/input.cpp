#include "cli/input.hpp"

#include <algorithm>
#include <filesystem>
#include <stdexcept>
#include <utility>

#include "cli/database.hpp"
#include "cli/events.hpp"
#include "cli/messages.hpp"
#include "cli/results.hpp"
#include "cli/threads.hpp"
#include "data/multigraph/shelf.hpp"
#include "data/views/file_selection.hpp"
#include "engine/base/value_text.hpp"
#include "io/files.hpp"
#include "io/node_graph.hpp"
#include "io/options.hpp"
#include "io/text/fields.hpp"
#include "io/text/file_names.hpp"
#include "teseo/attributes.hpp"
#include "teseo/control.hpp"
#include "teseo/detail/transaction/access.hpp"
#include "teseo/meta.hpp"

namespace teseo::cli {
namespace {

/// As InputGraph::labels. Empty unless the vertices have that attribute.
std::unordered_map<uint64_t, std::string> labels_in(const InputGraph& input, const std::string& name) {
    std::unordered_map<uint64_t, std::string> labels;
    const Attributes attributes(input.graph);
    const std::vector<Attribute> known = attributes.of_vertices();
    if (std::ranges::count(known, name, &Attribute::name) == 0) return labels;
    const AttributeColumn column = attributes.vertex_column(name);
    size_t row = 0;
    input.graph.for_each_vertex([&](uint64_t id) {
        std::string text = detail::text_of(column[row++]);
        std::ranges::replace_if(text, [](unsigned char byte) { return byte < ' '; }, ' ');
        if (!io::trim(text).empty()) labels.emplace(id, io::trim(text));
    });
    return labels;
}

InputGraph open_stored(const Input& input) {
    Step opening("opening", input.quiet);
    const Transaction snapshot = controlled({.progress = opening.progress()}, [&] {
        return Database(input.path, Database::Use::reading).version(input.tag);
    });
    const std::string name = choose_graph(snapshot, input.graph);
    std::optional<Multigraph> rows;
    if (detail::is_multigraph(snapshot, name)) rows = Multigraph::open(snapshot, name);
    const VertexNames names = rows ? rows->names() : VertexNames(snapshot, name);
    if (!rows && input.options.multigraph && snapshot.num_vertices() + name.size() != 0)
        throw std::runtime_error("the graph in " + input.path + " is no multigraph, and so has no rows with times");
    if (input.options.time != io::ReadOptions().time) warn("--time and --no-time have no effect on a database");
    InputGraph stored{names.graph(), Names::all_of(names), {}, {}, rows};
    if (!input.options.label.empty() && !input.offers_labels) stored.labels = labels_in(stored, input.options.label);
    opening.finish("opened " + (rows ? describe_size(*rows) : describe_size(stored.graph)));
    if (name.empty() && stored.graph.num_vertices() == 0 && !snapshot.names().empty()) {
        warn("the default graph is empty; --graph chooses another, and 'teseo check' lists them");
    }
    return stored;
}

io::GraphFile list_edges(const Graph& graph, const Input& input) {
    const Attributes attributes(graph);
    io::GraphFile file;
    file.direction = graph.direction();
    graph.for_each_vertex([&](uint64_t id) { file.vertices.push_back(id); });
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        file.edges.push_back({source, destination, weight});
    });
    if (io::keeps_attributes(input.options)) {
        file.vertex_attributes = attributes.vertex_columns();
        file.edge_attributes = attributes.edge_columns();
    } else {
        for (const auto& known : {attributes.of_vertices(), attributes.of_edges()})
            for (const Attribute& attribute : known) file.left_out.push_back(attribute.name);
        io::account_for_attributes(file, input.path, input.options);
    }
    return file;
}

/// Names get ids without gaps, in their order, as those of a file have.
io::GraphFile list_stored(const InputGraph& stored, const Input& input, const Outputs& outputs) {
    const bool is_whole = stored.rows && !View::of(stored.graph);
    io::GraphFile file = is_whole ? list_rows(*stored.rows, input) : list_edges(stored.graph, input);
    if (input.is_copied && !Meta(detail::Access::transaction_of(stored.graph)).all().empty())
        file.warnings.push_back(input.path + ": its meta values are left out; 'teseo backup' copies a database whole");
    io::unfold(file, input.options.direction);
    file.direction = input.options.direction.value_or(file.direction);
    if (!stored.names.are_numbers()) {
        std::vector<std::pair<std::string, uint64_t>> names;
        names.reserve(file.vertices.size());
        for (const uint64_t id : file.vertices) names.emplace_back(stored.names[id], id);
        if (!input.options.vertices.empty()) std::ranges::sort(names);  // for the search of a table's vertices
        std::unordered_map<uint64_t, uint64_t> places;
        for (auto& [name, id] : names) {
            places.emplace(id, file.names.size());
            file.names.push_back(std::move(name));
        }
        io::renumber(file, [&](uint64_t id) { return places[id]; });
    }
    io::add_vertex_table(file, input.options, [&](const std::filesystem::path& table) { outputs.spare(table); });
    return file;
}

io::GraphFile read_file(const Input& input, const Outputs& outputs) {
    if (!input.tag.empty()) throw std::runtime_error("--tag is for a database, and " + input.path + " is not one");
    Step reading("reading", input.quiet);
    io::ReadOptions options = input.options;
    options.progress = reading.progress();
    io::GraphFile file =
        io::read_any(input.path, options, [&](const std::filesystem::path& companion) { outputs.spare(companion); });
    reading.finish("read the file");
    return file;
}

/// As InputGraph::labels.
std::unordered_map<uint64_t, std::string> take_labels(io::GraphFile& file) {
    std::unordered_map<uint64_t, std::string> labels;
    for (size_t at = 0; at < file.labels.size(); ++at) {
        if (!file.labels[at].empty()) labels.emplace(file.vertices[at], std::move(file.labels[at]));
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

/// All rows, with the attributes that the selection may need.
InputGraph load_whole(Input input, const Outputs& outputs) {
    if (input.selects) input.options.attributes = true;
    if (!input.graph.empty() && !is_database(input))
        throw std::runtime_error("--graph is for a database, and " + input.path + " is not one");
    input.selection = {};
    input.selects = false;
    input.from = input.to = {};
    io::GraphFile file = read(input, outputs);
    std::unordered_map<uint64_t, std::string> labels = input.offers_labels ? decltype(labels)() : take_labels(file);
    // The names get their ids in the order in which the file has them.
    const Multigraph rows = load_multigraph(std::move(file), input.quiet);
    InputGraph loaded{rows.vertices(), Names::all_of(rows.names()), {}, std::move(labels), rows};
    if (loaded.labels.empty() && !input.options.label.empty() && !input.offers_labels)
        loaded.labels = labels_in(loaded, input.options.label);
    return loaded;
}

InputGraph with_window(InputGraph whole, const Input& input) {
    Step choosing("choosing", input.quiet);
    View window = controlled({.progress = choosing.progress()},
                             [&] { return whole.rows->view(period_of(*whole.rows, input), window_options(input)); });
    whole.graph = Graph(window);
    if (whole.names.stored() != nullptr) whole.names = Names(window.names());
    choosing.finish("made a graph of " + describe_size(whole.graph) + ", without self-loops,");
    return whole;
}

}  // namespace

bool is_database(const Input& input) { return input.path != "-" && std::filesystem::is_directory(input.path); }

std::optional<uint64_t> InputGraph::find(const std::string& word) const {
    const std::optional<uint64_t> id = names.are_numbers() || word.empty() ? io::parse_whole(word) : names.find(word);
    return id && graph.has_vertex(*id) ? id : std::nullopt;
}

io::GraphFile read(const Input& input, const Outputs& outputs) {
    use_threads(input.threads);
    const bool keeps_attributes =
        io::keeps_attributes(input.options) || (input.options.multigraph && input.options.attributes.index() == 0);
    Input whole = input;
    if (input.selects) whole.options.attributes = true;
    io::GraphFile file =
        is_database(input) ? list_stored(open_stored(whole), whole, outputs) : read_file(whole, outputs);
    if (input.selects && !keeps_attributes) std::erase_if(file.warnings, io::is_about_left_out);
    if (!is_database(input)) select_period(file, input);
    detail::select_rows(file, input.selection, input.options.multigraph);
    if (input.selects && !keeps_attributes) {
        const auto leave_out = [&](std::vector<AttributeColumn>& columns) {
            for (const AttributeColumn& column : std::exchange(columns, {}))
                file.left_out.push_back(column.attribute().name);
        };
        leave_out(file.edge_attributes);
        if (input.options.vertices.empty()) leave_out(file.vertex_attributes);
        io::account_for_attributes(file, input.path, input.options);
    }
    warn(file.warnings);
    return file;
}

InputGraph open(const Input& input, const Outputs& outputs) {
    InputGraph whole = open_whole(input, outputs);
    return whole.rows ? with_window(std::move(whole), input) : std::move(whole);
}

InputGraph open_whole(const Input& input, const Outputs& outputs) {
    use_threads(input.threads);
    if (!is_database(input) && input.options.multigraph) return load_whole(input, outputs);
    if (is_database(input) && !input.options.direction && input.options.vertices.empty() && !input.drops_attributes) {
        InputGraph stored = open_stored(input);
        if (!input.selects || stored.rows) return stored;
        const View selected = view(stored.graph, input.selection);
        stored.graph = Graph(selected);
        if (stored.names.stored() != nullptr) stored.names = Names(selected.names());
        return stored;
    }
    if (is_database(input) && holds_multigraph(input)) return load_whole(input, outputs);
    Teseo database(database_options());
    return load_into(database, input, outputs, Use::reading);
}

InputGraph load_into(Teseo& database, const Input& input, const Outputs& outputs, Use use) {
    if (!input.graph.empty() && !is_database(input) && (input.path == "-" || std::filesystem::exists(input.path))) {
        throw std::runtime_error("--graph is for a database, and " + input.path + " is not one");
    }
    const bool has_rows =
        input.options.multigraph || (use == Use::changing && is_database(input) && holds_multigraph(input));
    io::GraphFile file = has_rows ? read_window(input, outputs) : read(input, outputs);
    if (input.offers_labels && has_own_labels(file))
        note("the vertices go by their ids, and the file has labels too; --label " + input.options.label +
             " shows them");
    if (input.offers_labels) file.labels.clear();
    std::unordered_map<uint64_t, std::string> labels = take_labels(file);

    Step loading("loading", input.quiet);
    Transaction transaction = database.start_transaction();
    transaction.create_graph(loaded_graph, file.direction);
    VertexNames names(transaction, loaded_graph);
    Graph graph = names.graph();
    Names listed(use == Use::reading ? std::exchange(file.names, {}) : std::vector<std::string>());
    const io::Parameters parameters = file.parameters;
    const Repeated repeated = input.repeated.value_or(Repeated::first);
    io::Skipped skipped;
    try {
        skipped = use == Use::reading ? io::load(graph, std::move(file), repeated)
                                      : io::load_named(names, std::move(file), repeated);
    } catch (const EdgeError& error) {
        throw_with_names(error, listed);
    }
    transaction.commit();
    const VertexNames stored(database.start_transaction(true), loaded_graph);
    InputGraph loaded{stored.graph(), use == Use::reading ? std::move(listed) : Names(stored), parameters,
                      std::move(labels)};
    loading.finish("loaded " + describe_size(loaded.graph));
    if (loaded.labels.empty() && !input.options.label.empty() && !input.offers_labels)
        loaded.labels = labels_in(loaded, input.options.label);
    warn_of(skipped, input);
    return loaded;
}

io::GraphFile read_window(const Input& input, const Outputs& outputs) {
    Input plain = input;
    plain.options.direction.reset();
    plain.options.vertices.clear();
    io::GraphFile file = list_stored(open(input, outputs), plain, outputs);
    warn(file.warnings);
    return file;
}

void warn_of(io::Skipped skipped, const Input& input) {
    if (input.repeated) skipped = {skipped.self_loops};
    warn_of(skipped);
}

void save(const InputGraph& input, const Output& output, bool quiet) {
    Step writing("writing", quiet || output.path == "-");
    const io::WriteOptions options{output.format, input.names.listed(), writing.progress(), output.vertices};
    const VertexNames* const stored = input.names.stored();
    if (input.rows && !View::of(input.graph)) {
        const std::vector<std::string> warnings = io::write(*input.rows, output.path, options);
        writing.finish("wrote " + describe_size(*input.rows));
        warn(warnings);
        return;
    }
    const std::vector<std::string> warnings = stored != nullptr ? io::write_named(*stored, output.path, options)
                                                                : io::write(input.graph, output.path, options);
    writing.finish("wrote " + describe_size(input.graph));
    warn(warnings);
}

}  // namespace teseo::cli
