#include "read_any/xml_graph.hpp"

#include <algorithm>
#include <utility>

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

}  // namespace

void XmlGraph::finish() {
    if (!has_graph_) lines_.fail_at(0, "it has no element 'graph'");
    weights_.report(lines_, file_.warnings);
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

bool XmlGraph::declare_attribute(std::string_view id, std::string_view name, std::string_view type) {
    if (!weights_.offer(name, is_one_of(type, "int integer long short float double"))) return false;
    weight_id_ = id;
    default_weight_ = 1;
    return true;
}

double XmlGraph::weight_of(std::string_view text) const {
    constexpr std::string_view space = " \t\n";
    text.remove_prefix(std::min(text.find_first_not_of(space), text.size()));
    text = text.substr(0, text.find_last_not_of(space) + 1);
    return text.empty() ? default_weight_ : require_real(lines_, text, "the weight");
}

void XmlGraph::start_edge(const XmlElement& element, Direction direction) {
    if (edge_) lines_.fail("an edge lies inside another");
    edge_ = {graph_.index_of(element["source"].value_or(""), "the source"),
             graph_.index_of(element["target"].value_or(""), "the target"), default_weight_};
    edge_direction_ = direction;
}

void XmlGraph::end_edge() {
    if (edge_) graph_.add_edge(*edge_, edge_direction_);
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
