#include <optional>
#include <stdexcept>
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
    GraphUpdater(Transaction& transaction, const Input& input, const io::LineReader& lines)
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

/// Nothing if the name is not that of a replica.
std::optional<Replica> replica_in(const Transaction& transaction, const std::string& name) try {
    return Replica::open(transaction, name);
} catch (const LogicalError&) {
    return std::nullopt;
}

/// As for a plain graph, an edge brings its ends.
void update_replica(Replica& replica, const Update& update, std::optional<uint64_t> time, const io::LineReader& lines) {
    const uint64_t source = io::require_whole(lines, update.source, "the vertex");
    if (!update.destination) {
        update.adds ? replica.add_vertex(source, time) : replica.remove_vertex(source, time);
        return;
    }
    const uint64_t destination = io::require_whole(lines, *update.destination, "the destination");
    if (source == destination) lines.fail("the edge is a self-loop");
    if (!update.adds) {
        replica.remove_edge(source, destination, time);
        return;
    }
    for (const uint64_t end : {source, destination}) {
        if (!replica.graph().has_vertex(end)) replica.add_vertex(end, time);
    }
    replica.add_edge(source, destination, update.weight.value_or(1), time);
}

}  // namespace

void execute(const Apply& apply) {
    Step applying("applying", apply.updates.quiet);
    Input input = apply.updates;
    input.options.progress = applying.progress();
    UpdateReader updates(input);
    Database database(apply.database);
    Transaction transaction = database.start_transaction();
    input.graph = choose_graph(transaction, input.graph);
    std::optional<Replica> replica = replica_in(transaction, input.graph);
    GraphUpdater updater(transaction, input, updates.lines);
    if (apply.time && !replica) throw std::runtime_error("--time is for a replica, and this graph is not one");
    uint64_t count = 0;
    for (; const std::optional<Update> update = updates.next(); ++count) {
        replica ? update_replica(*replica, *update, apply.time, updates.lines) : updater.apply(*update);
    }
    const std::string size = describe_size(graph_in(transaction, input.graph));
    transaction.commit();
    applying.finish("applied " + count_of(count, "update", "updates") + ", for " + size + " in all,");
}

}  // namespace teseo::cli
