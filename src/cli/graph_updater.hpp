#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "cli/updates.hpp"
#include "teseo/graph.hpp"

namespace teseo::cli {

/// Makes the writes that updates ask for, and refuses one that does not fit the graph with its line's number.
class GraphUpdater {
public:
    /// Gives the id of a name. A new name gets one if it `may_be_new`.
    using Names = std::function<std::optional<uint64_t>(const std::string& name, bool may_be_new)>;

    /// `named` says whether the vertices have names. In an empty graph, that may be left to the first update.
    GraphUpdater(const io::LineReader& lines, std::optional<bool> named, Names names)
        : lines_(lines), named_(named), names_(std::move(names)) {}

    /// Whether the vertices have names. If that is still open, only a word that is no number settles it.
    bool expects_names(const std::string& word);

    void apply(const Update& update, Graph graph);

private:
    uint64_t id_of(const std::string& word, bool may_be_new, const Graph& graph) const;

    const io::LineReader& lines_;
    std::optional<bool> named_;
    Names names_;
};

}  // namespace teseo::cli
