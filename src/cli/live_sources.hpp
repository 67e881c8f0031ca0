// The vertices that the live answer of the watch command starts from.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "cli/arguments.hpp"
#include "cli/messages.hpp"
#include "data/names/named_answer.hpp"
#include "io/text/fields.hpp"

namespace teseo::cli {

/// A vertex that an answer starts from, in some `role`. It need not be there yet, and `meanwhile` is the consequence.
/// `is_name(word)` tells what a word stands for.
template <class IsName>
detail::LiveSource source_for(const std::string& word, const std::string& role, const std::string& meanwhile,
                              const detail::NamedGraph& graph, IsName is_name) {
    const std::string cause = "the " + role + " '" + word + "' is not a vertex of the graph";
    const std::optional<uint64_t> number = is_name(word) ? std::nullopt : io::parse_whole(word);
    if (!number && !is_name(word)) throw std::runtime_error(cause);
    if (!graph.find_present(number ? detail::NumberOrName(*number) : word))
        warn(cause + ", so " + meanwhile + " until it is added");
    return number ? detail::LiveSource(*number) : word;
}

/// Those of the kernel, if it has any.
template <class IsName>
std::vector<detail::LiveSource> choose_sources(const Watch& watch, const detail::NamedGraph& graph,
                                               const io::Parameters& stated, IsName is_name) {
    std::vector<detail::LiveSource> sources;
    if (watch.kernel == Kernel::pr) {
        for (const std::string& word : watch.restarts)
            sources.push_back(source_for(word, "restart", "no walk restarts there", graph, is_name));
    }
    if (watch.kernel != Kernel::bfs && watch.kernel != Kernel::sssp) return sources;
    const std::optional<uint64_t> number = watch.kernel == Kernel::bfs ? stated.bfs_source : stated.sssp_source;
    if (watch.source || number) {
        const std::string word = watch.source ? *watch.source : std::to_string(*number);
        return {source_for(word, "source", "nothing is reachable", graph, is_name)};
    }
    if (graph.graph().num_vertices() == 0) throw std::runtime_error("the graph is empty, so --source is needed");
    const uint64_t first = graph.graph().vertex_id(0);
    return {graph.has_names() ? detail::LiveSource(graph.names().name_of(first)) : first};
}

}  // namespace teseo::cli
