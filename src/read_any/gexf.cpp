// GEXF 1.1 to 1.3 (the GEXF Primer). An edge's weight is its attribute "weight", or one that <attributes> declares and
// an <attvalue> gives. Nodes that are nested in others are vertices like any.
#include "io/text/fields.hpp"
#include "read_any/xml_graph.hpp"

namespace teseo::io {
namespace {

class GexfReader final : public XmlGraph {
public:
    using XmlGraph::XmlGraph;

    Content start(const XmlElement& element) override {
        const std::string_view name = element.name;
        if (name == "default") return in_weight_attribute_ ? Content::text : Content::skip;
        if (name == "edge") {
            start_edge(element, direction_of(element["type"], direction_));
            if (const auto weight = element["weight"]; weight && takes_own_weight()) set_weight(*weight);
        } else if (name == "node") {
            graph_.declare(element["id"].value_or(""));
        } else if (name == "attvalue") {
            const std::optional<std::string_view> key = element["for"] ? element["for"] : element["id"];
            if (key && key == weight_id_) set_weight(element["value"].value_or(""));
        } else if (name == "attributes") {
            if (element["class"] != "edge") return Content::skip;
        } else if (name == "attribute") {
            const std::string_view id = element["id"].value_or("");
            in_weight_attribute_ = declare_attribute(id, element["title"].value_or(id), element["type"].value_or(""));
        } else if (name == "graph") {
            start_graph(element);
        } else if (!is_one_of(name, "nodes edges attvalues") || (name == "attvalues" && !edge_)) {
            return Content::skip;
        }
        return Content::elements;
    }

    void end(std::string_view name, std::string_view text) override {
        if (name == "edge") end_edge();
        if (name == "default") default_weight_ = weight_of(text);
        if (name == "attribute") in_weight_attribute_ = false;
    }

private:
    void start_graph(const XmlElement& graph) {
        count_graph();
        direction_ = direction_of(graph["defaultedgetype"], direction_);
        if (graph["mode"] != "dynamic") return;
        file_.warnings.push_back(lines_.message_at(
            lines_.number(), "the graph changes over time; all its edges are read, each with its last weight"));
    }

    /// The edges' own attribute comes before any declared one, unless the options choose that.
    bool takes_own_weight() {
        if (!takes_own_weight_) {
            takes_own_weight_ = weights_.offer("weight", true);
            if (*takes_own_weight_ && weight_id_ != "weight") weight_id_.reset();
        }
        return *takes_own_weight_;
    }

    void set_weight(std::string_view text) {
        if (edge_) edge_->weight = weight_of(text);
    }

    bool in_weight_attribute_ = false;
    std::optional<bool> takes_own_weight_;
};

}  // namespace

std::unique_ptr<XmlGraph> gexf_reader(const LineReader& lines, const ReadOptions& options, GraphFile& file) {
    return std::make_unique<GexfReader>(lines, options, file);
}

}  // namespace teseo::io
