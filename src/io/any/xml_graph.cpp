#include "io/any/xml_graph.hpp"

#include <utility>

#include "io/columns/headings.hpp"
#include "io/formats.hpp"
#include "io/options.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

/// Hands the document to the reader that its root asks for.
class ByRoot final : public XmlHandler {
public:
    ByRoot(const LineReader& lines, const ReadOptions& options, GraphFile& file)
        : lines_(lines), options_(options), file_(file) {}

    Content start(const XmlElement& element) override {
        if (reader_) return reader_->start(element);
        if (element.name != "graphml" && element.name != "gexf") {
            lines_.fail("this is XML with the root " + quote(element.name) +
                        ", which is not read; export the graph as GraphML or GEXF");
        }
        reader_ = (element.name == "graphml" ? graphml_reader : gexf_reader)(lines_, options_, file_);
        return Content::elements;
    }

    void end(std::string_view name, std::string_view text) override { reader_->end(name, text); }
    void finish() { reader_->finish(); }

private:
    const LineReader& lines_;
    const ReadOptions& options_;
    GraphFile& file_;
    std::unique_ptr<XmlGraph> reader_;
};

std::optional<AttributeType> declared_type(std::string_view key, std::string_view type) {
    if (is_one_of(type, "int integer long short byte")) return AttributeType::integer;
    if (is_one_of(type, "float double")) return AttributeType::real;
    if (type == "boolean") return AttributeType::boolean;
    if (type == "date" || key.starts_with(key_of_times)) return AttributeType::time;
    return type.empty() ? std::nullopt : std::optional(AttributeType::text);
}

}  // namespace

void XmlGraph::finish() {
    if (!has_graph_) lines_.fail_at(0, "it has no element 'graph'");
    attributes_.finish();
    graph_.finish(direction_, options_.direction);
}

void XmlGraph::count_graph() {
    if (std::exchange(has_graph_, true)) lines_.fail("the file has more than one graph");
}

Direction XmlGraph::direction_of(std::optional<std::string_view> word, Direction otherwise) const {
    if (!word) return otherwise;
    const std::string lower = lower_case(*word);
    if (!is_one_of(lower, "directed undirected mutual"))
        lines_.fail("an edge is directed or undirected, and not " + quote(*word));
    return lower == "directed" ? Direction::directed : Direction::undirected;
}

EdgeAttributes::Id XmlGraph::declare_attribute(std::string_view key, std::string_view name, std::string_view type) {
    const EdgeAttributes::Id id = attributes_.id_of(name);
    attributes_.declare(id, declared_type(key, type));
    attribute_ids_.insert_or_assign(std::string(key), id);
    return id;
}

EdgeAttributes::Id XmlGraph::attribute_of(std::string_view key) {
    const auto declared = attribute_ids_.find(key);
    return declared != attribute_ids_.end() ? declared->second : attributes_.id_of(key);
}

FileValues::Id XmlGraph::declare_node_attribute(std::string_view key, std::string_view name, std::string_view type) {
    if (asks_for_label(options_, name)) label_key_ = key;
    const FileValues::Id id = graph_.values().id_of(name);
    if (const std::optional<AttributeType> known = declared_type(key, type)) graph_.values().declare(id, *known);
    node_attribute_ids_.insert_or_assign(std::string(key), id);
    return id;
}

FileValues::Id XmlGraph::node_attribute_of(std::string_view key) {
    const auto declared = node_attribute_ids_.find(key);
    return declared != node_attribute_ids_.end() ? declared->second : graph_.values().id_of(key);
}

std::string_view XmlGraph::whole(std::string_view text) const {
    if (text.size() > longest_xml_text && keeps_attributes(options_)) lines_.fail("a value has more than a megabyte");
    return text;
}

void XmlGraph::start_edge(const XmlElement& element, Direction direction, std::string_view own) {
    if (edge_) lines_.fail("an edge lies inside another");
    edge_ = {graph_.index_of(element["source"].value_or(""), "the source"),
             graph_.index_of(element["target"].value_or(""), "the target"), 1};
    edge_direction_ = direction;
    element.for_each([&](std::string_view name, const char* value) {
        if (name == own || is_one_of(name, "source target id type directed sourceport targetport") ||
            name.starts_with("xml") || *value == 0)
            return;
        take_from_tag(is_amount_heading(name) ? lower_case(name) : std::string(name), value);
    });
}

void XmlGraph::take_from_tag(std::string_view name, std::string_view text) {
    const EdgeAttributes::Id id = attributes_.id_of(name);
    name == "label" ? attributes_.keep(id, text, FileValues::Form::text) : attributes_.set(id, text);
}

void XmlGraph::end_edge() {
    if (edge_) add_row();
    edge_.reset();
}

GraphFile read_xml(LineReader& lines, const ReadOptions& options) {
    GraphFile file;
    ByRoot reader(lines, options, file);
    parse_xml(lines, reader, file.warnings);
    reader.finish();
    return file;
}

}  // namespace teseo::io
