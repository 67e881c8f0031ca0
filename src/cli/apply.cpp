#include <string>

#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/input.hpp"
#include "cli/messages.hpp"
#include "cli/updates.hpp"
#include "io/fields.hpp"

namespace teseo::cli {
namespace {

class GraphUpdater {
public:
    GraphUpdater(const Transaction& transaction, const Input& input, const io::LineReader& lines)
        : graph_(graph_in(transaction, input.graph)), names_(transaction, input.graph), lines_(lines) {
        if (names_.is_named() || names_.is_numbered()) {
            named_ = names_.is_named();
        } else if (input.options.names) {
            named_ = true;
        }
    }

    void apply(const Update& update) {
        if (!named_) named_ = !io::looks_numeric(update.source) || !io::looks_numeric(update.destination.value_or("0"));
        const uint64_t source = id_of(update.source, update.adds);
        if (!update.destination) {
            if (update.adds && graph_.has_vertex(source))
                lines_.fail("vertex " + io::quote(update.source) + " is there already");
            update.adds ? graph_.insert_vertex(source) : void(graph_.remove_vertex(source));
            return;
        }
        const uint64_t destination = id_of(*update.destination, update.adds);
        const auto refuse = [&](const char* cause) {
            lines_.fail("the edge from " + io::quote(update.source) + " to " + io::quote(*update.destination) + cause);
        };
        if (source == destination) refuse(" is a self-loop");
        if (graph_.has_edge(source, destination) == update.adds)
            refuse(update.adds ? " is there already" : " does not exist");
        if (!update.adds) {
            graph_.remove_edge(source, destination);
            return;
        }
        for (const uint64_t end : {source, destination}) {
            if (!graph_.has_vertex(end)) graph_.insert_vertex(end);
        }
        graph_.insert_edge(source, destination, update.weight.value_or(1));
    }

private:
    uint64_t id_of(const std::string& word, bool may_be_new) {
        std::optional<uint64_t> id;
        if (*named_) {
            id = may_be_new ? names_.find_or_add(word) : names_.find(word);
        } else {
            id = io::require_whole(lines_, word, "the vertex");
        }
        if (!may_be_new && (!id || !graph_.has_vertex(*id)))
            lines_.fail("vertex " + io::quote(word) + " does not exist");
        return *id;
    }

    Graph graph_;
    NameTable names_;
    const io::LineReader& lines_;
    std::optional<bool> named_;  // in an empty graph, the first update tells
};

}  // namespace

void execute(const Apply& apply) {
    Step applying("applying", apply.updates.quiet);
    Input input = apply.updates;
    input.options.progress = applying.progress();
    UpdateReader updates(input);
    Teseo database = open_database(apply.database);
    Transaction transaction = database.start_transaction();
    GraphUpdater updater(transaction, input, updates.lines);
    uint64_t count = 0;
    for (; const std::optional<Update> update = updates.next(); ++count) updater.apply(*update);
    const std::string size = describe_size(graph_in(transaction, input.graph));
    transaction.commit();
    applying.finish("applied " + std::to_string(count) + " updates, for " + size + " in all,");
}

}  // namespace teseo::cli
