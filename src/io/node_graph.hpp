#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/file_names.hpp"
#include "io/text/line_reader.hpp"
#include "io/values/file_values.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// Gathers a file that declares its nodes, in any order with its edges, and in which any text is an id.
///
/// If all ids are whole numbers in their plain form, they are the vertices' ids. Else they are all names.
class NodeGraph {
public:
    /// Calls fail at the reader's line.
    NodeGraph(const LineReader& lines, const ReadOptions& options, GraphFile& file)
        : lines_(lines), file_(file), values_(lines, options, Bearer::vertex, file) {}

    /// A node's index is its row.
    FileValues& values() noexcept { return values_; }

    /// An index that stands for the id until finish().
    uint64_t index_of(std::string_view id, std::string_view what);
    /// Returns its index too.
    uint64_t declare(std::string_view id);
    /// Labels take the place of the ids if every node has one of its own. Otherwise they are values of `attribute`.
    void label(uint64_t index, std::string_view text, FileValues::Id attribute);
    /// Gives it its entry of GraphFile::labels.
    void describe(uint64_t index, std::string_view text);
    void add_edge(const WeightedEdge& indexes, Direction direction);

    uint64_t size() const noexcept { return nodes_.size(); }

    /// `usual` holds for a graph without edges. An undirected edge goes both ways in a graph that is read as directed.
    void finish(Direction usual, std::optional<Direction> wanted);

private:
    struct Node {
        std::string name;
        std::string label{};
        bool declared = false;
    };

    void warn(const std::string& text) { file_.warnings.push_back(lines_.message_at(0, text)); }
    void settle_direction(Direction usual, std::optional<Direction> wanted);
    void take_labels();

    const LineReader& lines_;
    GraphFile& file_;
    FileValues values_;
    FileNames spellings_{lines_, file_};
    NameIndex indexes_;  // by the bytes in the file
    std::vector<Node> nodes_;
    std::vector<bool> undirected_;  // in step with the edges
    std::optional<FileValues::Id> labels_;
    std::string declared_twice_;
};

/// Whether the options ask for this attribute of the nodes as GraphFile::labels.
bool asks_for_label(const ReadOptions& options, std::string_view attribute);

/// Makes a file that lists each undirected edge once a directed one, with each edge both ways, if that is wanted.
void unfold(GraphFile& file, std::optional<Direction> wanted);

}  // namespace teseo::io
