#include "cli/graph_updater.hpp"

#include "io/text/fields.hpp"

namespace teseo::cli {

bool GraphUpdater::expects_names(const std::string& word) {
    if (!named_ && !io::looks_numeric(word)) named_ = true;
    return named_.value_or(false);
}

void GraphUpdater::apply(const Update& update, Graph graph) {
    if (!named_) named_ = !io::looks_numeric(update.source) || !io::looks_numeric(update.destination.value_or("0"));
    const uint64_t source = id_of(update.source, update.adds, graph);
    if (!update.destination) {
        if (update.adds && graph.has_vertex(source))
            lines_.fail("vertex " + io::quote(update.source) + " is there already");
        update.adds ? graph.insert_vertex(source) : void(graph.remove_vertex(source));
        return;
    }
    const uint64_t destination = id_of(*update.destination, update.adds, graph);
    const auto refuse = [&](const char* cause) {
        lines_.fail("the edge from " + io::quote(update.source) + " to " + io::quote(*update.destination) + cause);
    };
    if (source == destination) refuse(" is a self-loop");
    if (graph.has_edge(source, destination) == update.adds)
        refuse(update.adds ? " is there already" : " does not exist");
    update.adds ? void(graph.put_edge(source, destination, update.weight.value_or(1)))
                : graph.remove_edge(source, destination);
}

uint64_t GraphUpdater::id_of(const std::string& word, bool may_be_new, const Graph& graph) const {
    const std::optional<uint64_t> id =
        *named_ ? names_(word, may_be_new) : io::require_whole(lines_, word, "the vertex");
    if (!may_be_new && (!id || !graph.has_vertex(*id))) lines_.fail("vertex " + io::quote(word) + " does not exist");
    return *id;
}

}  // namespace teseo::cli
