// GEXF 1.1 to 1.3 (the GEXF Primer). An edge's weight is its attribute "weight", or one that <attributes> declares and
// an <attvalue> gives. Nodes that are nested in others are vertices like any.
#include "io/any/gexf_spells.hpp"
#include "io/any/xml_graph.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

class GexfReader final : public XmlGraph {
public:
    using XmlGraph::XmlGraph;

    Content start(const XmlElement& element) override {
        const std::string_view name = element.name;
        if (name == "default") return attribute_ || node_attribute_ ? Content::text : Content::skip;
        if (name == "creator") return Content::text;
        if (in_meta_) return Content::skip;
        if (name == "edge") {
            if (spells_) spells_->start_edge(element);
            start_edge(element, direction_of(element["type"], direction_), "weight");
            start_own_weight(element["weight"].value_or(""));
        } else if (name == "node") {
            start_node(element);
        } else if (spells_ && edge_ && is_one_of(name, "spells spell slices slice")) {
            if (!name.ends_with('s')) spells_->add_spell(element);
        } else if (is_one_of(name, "position size color shape thickness spells")) {
            take_look(element);
            return Content::skip;
        } else if (name == "attvalue") {
            take_value(element);
        } else if (name == "attributes") {
            of_edges_ = element["class"] == "edge";
        } else if (name == "attribute") {
            start_attribute(element);
        } else if (name == "graph") {
            start_graph(element);
        } else if (name == "meta") {
            in_meta_ = true;
        } else if (!is_one_of(name, "nodes edges attvalues")) {
            return Content::skip;
        }
        return Content::elements;
    }

    void end(std::string_view name, std::string_view text) override {
        if (name == "edge") {
            if (!has_dynamic_weight_ && !own_weight_.empty()) set_of_edge(weight_, own_weight_);
            if (spells_ && edge_) {
                spells_->end_edge([&] { add_row(); });
                edge_.reset();
            }
            end_edge();
        }
        if (name == "default" && attribute_) attributes_.set_default(*attribute_, text);
        if (name == "default" && node_attribute_) graph_.values().set_default(*node_attribute_, text);
        if (name == "attribute") attribute_ = node_attribute_ = std::nullopt;
        if (name == "creator") creator_ = text;
        if (name == "meta") in_meta_ = false;
    }

    void finish() override {
        // Gephi writes no weight where it is 1.
        if (own_weights_ != 0 && creator_.starts_with("Gephi") && !attributes_.has_default(weight_))
            attributes_.set_default(weight_, "1");
        if (!has_own_labels_) graph_.values().exclude(labels_);
        XmlGraph::finish();
    }

private:
    void start_graph(const XmlElement& graph) {
        count_graph();
        direction_ = direction_of(graph["defaultedgetype"], direction_);
        if (graph["mode"] != "dynamic") return;
        if (options_.multigraph) {
            spells_.emplace(attributes_);
            if (const std::string_view zone = graph["timezone"].value_or("UTC"); !is_one_of(zone, "UTC GMT Z")) {
                file_.warnings.push_back(lines_.message_at(
                    lines_.number(), "times without an offset are read as UTC, and not in the zone " + quote(zone)));
            }
            return;
        }
        file_.warnings.push_back(
            lines_.message_at(lines_.number(),
                              "the graph changes over time; all its edges are read, each with its last weight, and a "
                              "multigraph would keep their times" +
                                  advise(Option::multigraph)));
    }

    void take_from_tag(std::string_view name, std::string_view text) override {
        if (!spells_) {
            XmlGraph::take_from_tag(name, text);
        } else if (name == "label") {
            spells_->keep(attributes_.id_of(name), text, FileValues::Form::text);
        } else if (!is_one_of(name, "start end startopen endopen timestamp timestamps intervals")) {
            spells_->set(attributes_.id_of(name), text);
        }
    }

    void set_of_edge(EdgeAttributes::Id id, std::string_view text) {
        spells_ ? spells_->set(id, text) : attributes_.set(id, text);
    }

    void start_node(const XmlElement& node) {
        node_ = graph_.declare(node["id"].value_or(""));
        if (asks_for_label(options_, "label")) graph_.describe(*node_, node["label"].value_or(""));
        node.for_each([&](std::string_view name, const char* text) {
            if (name == "label") graph_.values().set(labels_, *node_, text, FileValues::Form::text);
            if (is_one_of(name, "start end timestamp pid")) take_named(name, text);
        });
        has_own_labels_ |= node["label"] && node["label"] != node["id"];
    }

    /// How Gephi draws the open node or edge.
    void take_look(const XmlElement& element) {
        if (!edge_ && !node_) return;
        if (element.name == "spells") {
            edge_ ? attributes_.pass_over(attributes_.id_of("spells"))
                  : graph_.values().pass_over(graph_.values().id_of("spells"));
        } else if (element.name == "position") {
            element.for_each([&](std::string_view axis, const char* text) { take_named(axis, text); });
        } else if (element.name != "color" || element["hex"]) {
            take_named(element.name, element["value"].value_or(element["hex"].value_or("")));
        } else {
            std::string color = "#";
            for (const char* part : {"r", "g", "b"}) {
                const uint64_t level = std::min<uint64_t>(parse_whole(element[part].value_or("")).value_or(0), 255);
                color.append({"0123456789abcdef"[level / 16], "0123456789abcdef"[level % 16]});
            }
            take_named("color", color);
        }
    }

    /// For what the format itself defines, which is apart from a declared attribute of that name.
    void take_named(std::string_view name, std::string_view text) {
        if (edge_) {
            const EdgeAttributes::Id id = attributes_.id_of(name);
            spells_ ? spells_->keep(id, text, FileValues::Form::quoted)
                    : attributes_.keep(id, text, FileValues::Form::quoted);
            return;
        }
        const auto known = own_attributes_.find(name);
        const FileValues::Id id = known != own_attributes_.end()
                                      ? known->second
                                      : own_attributes_[std::string(name)] = graph_.values().add(name);
        graph_.values().set(id, *node_, text);
    }

    void start_attribute(const XmlElement& attribute) {
        const std::string_view key = attribute["id"].value_or("");
        const std::string_view title = attribute["title"].value_or(key);
        if (!of_edges_) {
            node_attribute_ = declare_node_attribute(key, title, attribute["type"].value_or(""));
            return;
        }
        has_dynamic_weight_ |= key == "weight";
        const bool is_weight = lower_case(title) == "weight";
        attribute_ = declare_attribute(key, is_weight ? "weight" : title, attribute["type"].value_or(""));
    }

    /// An edge's own weight replaces a declared one, unless that has the id "weight", which stands for its changes.
    void start_own_weight(std::string_view text) {
        own_weight_ = text;
        own_weights_ += text.empty() ? 0U : 1U;
        if (has_dynamic_weight_) set_of_edge(weight_, text);
    }

    void take_value(const XmlElement& element) {
        const std::string_view key = element["for"].value_or(element["id"].value_or(""));
        const std::string_view text = element["value"].value_or("");
        if (edge_ && spells_) {
            spells_->set(attribute_of(key), text, GexfSpells::Spell::of(element));
        } else if (edge_) {
            attributes_.set(attribute_of(key), text);
        } else if (node_) {
            graph_.values().set(node_attribute_of(key), *node_, text);
            if (key == label_key_) graph_.describe(*node_, text);
        }
    }

    EdgeAttributes::Id weight_ = attributes_.id_of("weight");
    std::optional<EdgeAttributes::Id> attribute_;   // the one that is being declared
    std::optional<FileValues::Id> node_attribute_;  // the same
    FileValues::Id labels_ = graph_.values().add("label");
    NameIndex own_attributes_;      // of the nodes
    bool has_own_labels_ = false;   // some label is not its node's id
    std::optional<uint64_t> node_;  // the last that was opened
    std::string own_weight_;        // of the open edge
    uint64_t own_weights_ = 0;
    std::optional<GexfSpells> spells_;  // if a dynamic graph is read for a multigraph
    std::string creator_;
    bool has_dynamic_weight_ = false;
    bool of_edges_ = false;  // the open declarations
    bool in_meta_ = false;
};

}  // namespace

std::unique_ptr<XmlGraph> gexf_reader(const LineReader& lines, const ReadOptions& options, GraphFile& file) {
    return std::make_unique<GexfReader>(lines, options, file);
}

}  // namespace teseo::io
