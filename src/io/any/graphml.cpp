// GraphML (Brandes, Eiglsperger and Lerner, the GraphML Primer). A <key> declares an attribute, and the <data> in a
// <node> or an <edge> gives its value. The nodes of a graph that is nested in a node join the outer one.
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "io/any/xml_graph.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

class GraphmlReader final : public XmlGraph {
public:
    using XmlGraph::XmlGraph;

    Content start(const XmlElement& element) override {
        const std::string_view name = element.name;
        if (name == "data") return wants_data(element["key"]) ? Content::text : Content::skip;
        if (name == "default") return attribute_ || node_attribute_ ? Content::text : Content::skip;
        if (name == "hyperedge") lines_.fail("hyperedges are not read; make each a node that is joined to its members");
        if (name == "edge") {
            start_edge(element, direction_of_edge(element["directed"]));
        } else if (name == "node") {
            start_node(element["id"].value_or(""));
        } else if (name == "key") {
            start_key(element);
        } else if (name == "graph") {
            if (outer_directions_.empty()) count_graph();
            outer_directions_.push_back(direction_);
            direction_ = direction_of(element["edgedefault"], direction_);
        } else {
            return Content::skip;
        }
        return Content::elements;
    }

    void end(std::string_view name, std::string_view text) override {
        if (name == "data" && edge_) {
            attributes_.set(data_attribute_, whole(text));
        } else if (name == "data") {
            graph_.values().set(data_attribute_, open_nodes_.back(), whole(text));
            if (data_key_ == name_id_ && has_made_up_ids_) names_.emplace_back(open_nodes_.back(), text);
            if (data_key_ == label_key_) graph_.describe(open_nodes_.back(), text);
        } else if (name == "default") {
            if (attribute_) attributes_.set_default(*attribute_, text);
            if (node_attribute_) graph_.values().set_default(*node_attribute_, text);
        } else if (name == "edge") {
            end_edge();
        } else if (name == "node") {
            open_nodes_.pop_back();
        } else if (name == "key") {
            attribute_ = node_attribute_ = std::nullopt;
        } else if (name == "graph") {
            if (outer_directions_.size() > 1) direction_ = outer_directions_.back();
            outer_directions_.pop_back();
        }
    }

    void finish() override {
        if (has_made_up_ids_) {
            for (const auto& [node, name] : names_) graph_.label(node, name, node_attribute_of(name_id_.value_or("")));
        }
        if (!graph_data_.empty() && options_.attributes == decltype(options_.attributes)(true))
            file_.warnings.push_back(
                lines_.message_at(0, "left out the data of the graph as a whole: " + list_names(graph_data_)));
        XmlGraph::finish();
    }

private:
    Direction direction_of_edge(std::optional<std::string_view> directed) const {
        if (!directed) return direction_;
        if (!is_one_of(*directed, "true 1 false 0"))
            lines_.fail("directed is true or false, and not " + quote(*directed));
        return is_one_of(*directed, "true 1") ? Direction::directed : Direction::undirected;
    }

    /// igraph calls its nodes n0, n1 and so on, and keeps their names in an attribute.
    void start_node(std::string_view id) {
        has_made_up_ids_ = has_made_up_ids_ && id.starts_with('n') && id.substr(1) == std::to_string(nodes_);
        ++nodes_;
        open_nodes_.push_back(graph_.declare(id));
    }

    void start_key(const XmlElement& key) {
        const std::string_view id = key["id"].value_or("");
        const std::string_view name = key["attr.name"].value_or(key["yfiles.type"].value_or(id));
        const std::string_view domain = key["for"].value_or("all");
        const std::string_view type = key["attr.type"].value_or("");
        if (key["yfiles.type"]) drawings_.emplace(id);
        if (domain == "graph") graph_keys_.emplace(id, name);
        if (is_one_of(domain, "node all") && name == "name") name_id_ = id;
        if (is_one_of(domain, "node all")) node_attribute_ = declare_node_attribute(id, name, type);
        if (is_one_of(domain, "edge all")) attribute_ = declare_attribute(id, name, type);
    }

    bool wants_data(std::optional<std::string_view> key) {
        if (!key) return false;
        if (!edge_ && open_nodes_.empty()) {
            if (const auto found = graph_keys_.find(*key); found != graph_keys_.end())
                graph_data_.push_back(graph_keys_.extract(found).mapped());
            return false;
        }
        data_attribute_ = edge_ ? attribute_of(*key) : node_attribute_of(*key);
        if (drawings_.contains(*key) && key != label_key_) {
            edge_ ? attributes_.pass_over(data_attribute_) : graph_.values().pass_over(data_attribute_);
            return false;
        }
        if (edge_) return attributes_.wants(data_attribute_);
        data_key_ = *key;
        return (has_made_up_ids_ && key == name_id_) || key == label_key_ || graph_.values().wants(data_attribute_);
    }

    std::vector<Direction> outer_directions_;  // one for each open graph
    std::vector<uint64_t> open_nodes_;
    // These two are of the open key.
    std::optional<EdgeAttributes::Id> attribute_;
    std::optional<FileValues::Id> node_attribute_;
    size_t data_attribute_ = 0;                                   // of the open data
    std::string data_key_;                                        // of that of a node
    std::set<std::string, std::less<>> drawings_;                 // the keys under which yEd has markup of its own
    std::map<std::string, std::string, std::less<>> graph_keys_;  // those of the graph itself, with their names
    std::vector<std::string> graph_data_;                         // the names of those that it has
    std::optional<std::string> name_id_;
    std::vector<std::pair<uint64_t, std::string>> names_;
    bool has_made_up_ids_ = true;
    uint64_t nodes_ = 0;
};

}  // namespace

std::unique_ptr<XmlGraph> graphml_reader(const LineReader& lines, const ReadOptions& options, GraphFile& file) {
    return std::make_unique<GraphmlReader>(lines, options, file);
}

}  // namespace teseo::io
