#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "io/any/xml.hpp"
#include "io/formats/edge_attributes.hpp"
#include "io/node_graph.hpp"

namespace teseo::io {

/// What the readers of GraphML and GEXF share: one graph, whose edges have the attributes "source" and "target", and
/// may have a weight among their content.
class XmlGraph : public XmlHandler {
public:
    XmlGraph(const LineReader& lines, const ReadOptions& options, GraphFile& file)
        : lines_(lines),
          options_(options),
          file_(file),
          graph_(lines, options, file),
          attributes_(lines, options, file) {}

    /// After the document.
    virtual void finish();

protected:
    void count_graph();
    /// `word` is "directed" or "undirected", or GEXF's "mutual".
    Direction direction_of(std::optional<std::string_view> word, Direction otherwise) const;
    /// For the declaration of an attribute of the edges.
    EdgeAttributes::Id declare_attribute(std::string_view key, std::string_view name, std::string_view type);
    /// Some writers declare no attributes, and then a key is its own name.
    EdgeAttributes::Id attribute_of(std::string_view key);
    /// The same two for the nodes. One may be what the options ask for as their labels.
    FileValues::Id declare_node_attribute(std::string_view key, std::string_view name, std::string_view type);
    FileValues::Id node_attribute_of(std::string_view key);
    /// For a value that the parser may have cut off.
    std::string_view whole(std::string_view text) const;

    /// Some programs put values in the tag, where the format has none. `own` is one that it has.
    void start_edge(const XmlElement& element, Direction direction, std::string_view own = {});
    /// For each of those values.
    virtual void take_from_tag(std::string_view name, std::string_view text);
    /// Adds the edge, which stays open.
    void add_row() { graph_.add_edge(*edge_, edge_direction_); }
    void end_edge();

    const LineReader& lines_;
    const ReadOptions& options_;
    GraphFile& file_;
    NodeGraph graph_;
    EdgeAttributes attributes_;
    std::optional<std::string> label_key_;
    Direction direction_ = Direction::undirected;  ///< of an edge that does not say
    std::optional<WeightedEdge> edge_;             ///< the one whose content is being read

private:
    // Both by key.
    NameIndex attribute_ids_;
    NameIndex node_attribute_ids_;
    Direction edge_direction_{};
    bool has_graph_ = false;
};

std::unique_ptr<XmlGraph> graphml_reader(const LineReader& lines, const ReadOptions& options, GraphFile& file);
std::unique_ptr<XmlGraph> gexf_reader(const LineReader& lines, const ReadOptions& options, GraphFile& file);

/// Either, by its root element.
GraphFile read_xml(LineReader& lines, const ReadOptions& options);

}  // namespace teseo::io
