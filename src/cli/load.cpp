#include <filesystem>
#include <stdexcept>
#include <utility>

#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/events.hpp"
#include "cli/input.hpp"
#include "cli/messages.hpp"
#include "cli/outputs.hpp"
#include "data/multigraph/shelf.hpp"
#include "teseo/control.hpp"

namespace teseo::cli {
namespace {

namespace fs = std::filesystem;

std::string spell(Direction direction) { return direction == Direction::directed ? "directed" : "undirected"; }

void require_direction(const io::GraphFile& file, Direction direction, const std::string& graph) {
    if (file.direction == direction) return;
    throw std::runtime_error("the input is " + spell(file.direction) + ", and " +
                             (graph.empty() ? "the default graph" : "'" + graph + "'") + " is " + spell(direction) +
                             ": load it into a graph of its own (--graph NAME), or read it as --" + spell(direction));
}

struct Loaded {
    io::Skipped skipped;
    std::string size;  ///< of the whole graph
};

Loaded load_rows(Teseo& database, io::GraphFile file, const Input& input) {
    Transaction transaction = database.start_transaction();
    const std::string name = input.graph.empty() ? usual_multigraph : input.graph;
    if (!transaction.contains(name)) Multigraph::create(transaction, name, file.direction);
    Multigraph multigraph = Multigraph::open(transaction, name);
    require_direction(file, multigraph.direction(), name);
    io::load(multigraph, std::move(file));
    Loaded loaded{{}, describe_size(multigraph)};
    if (input.graph.empty() && choose_graph(transaction, {}) != name)
        note("the rows are in the multigraph '" + name + "', which --graph chooses");
    transaction.commit();
    return loaded;
}

Loaded load_edges(Teseo& database, io::GraphFile file, const Input& input) {
    Transaction transaction = database.start_transaction();
    if (const std::string name = choose_graph(transaction, input.graph); detail::is_multigraph(transaction, name)) {
        throw std::runtime_error("'" + name +
                                 "' is a multigraph: add rows to it with --multigraph, or load into a graph of "
                                 "another name (--graph NAME)");
    }
    if (choose_graph(transaction, input.graph) != input.graph) {
        throw std::runtime_error(
            "the database holds a replica, which a default graph would hide: change it with 'apply', or load into a "
            "graph of another name (--graph NAME)");
    }
    if (!input.graph.empty() && !transaction.contains(input.graph))
        transaction.create_graph(input.graph, file.direction);
    VertexNames names(transaction, input.graph);
    const Graph graph = names.graph();
    require_direction(file, graph.direction(), input.graph);
    const io::Skipped skipped = io::load_named(names, std::move(file), input.repeated.value_or(Repeated::first));
    Loaded loaded{skipped, describe_size(graph)};
    transaction.commit();
    return loaded;
}

}  // namespace

void execute(const Load& load) {
    const Outputs outputs = Outputs::check_database(load.database, load.input.path);
    Input source = load.input;
    source.is_copied = true;
    if (load.attributes) source.options.attributes = *load.attributes;
    // --graph names where it goes, and in a database that has it also where it comes from.
    if (!source.graph.empty() &&
        !(fs::is_directory(source.path) &&
          Database(source.path, Database::Use::reading).version(source.tag).contains(source.graph)))
        source.graph.clear();
    // A multigraph stays one, unless there is a rule by which its rows become edges.
    if (is_database(source) && holds_multigraph(source)) source.options.multigraph = true;
    const bool keeps_rows = source.options.multigraph && !source.repeated;
    io::GraphFile file =
        source.options.multigraph && !keeps_rows ? read_window(source, outputs) : read(source, outputs);
    if (load.input.graph.empty() && !keeps_rows) require_direction(file, Direction::undirected, "");

    Step loading("loading", load.input.quiet);
    Loaded loaded;
    controlled({.progress = loading.progress()}, [&] {
        change_or_create(load.database, [&](Teseo& database) {
            loaded = (keeps_rows ? load_rows : load_edges)(database, std::move(file), load.input);
        });
    });
    loading.finish("loaded it, for " + loaded.size + " in all,");
    warn_of(loaded.skipped, load.input);
}

}  // namespace teseo::cli
