// Writes GraphML (graphml.graphdrawing.org) and GEXF 1.2 (gexf.net), the version that all of Gephi's and NetworkX's
// releases read. A vertex's id or name is the id of its node.
#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "engine/base/value_text.hpp"
#include "engine/base/values.hpp"
#include "io/formats.hpp"
#include "io/text/fields.hpp"
#include "io/text/transcoder.hpp"

namespace teseo::io {
namespace {

constexpr std::string_view xml_declaration = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// XML cannot even escape what is not UTF-8, most control characters, or the two code points that Unicode keeps for no
/// character.
class XmlCheck {
public:
    bool allows(std::string_view bytes) {
        const auto is_control = [](unsigned char byte) {
            return byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r';
        };
        text_.clear();
        if (!unicode_->append(bytes, text_) || unicode_->is_inside_character()) {
            unicode_.emplace("UTF-8");
            return false;
        }
        return std::ranges::none_of(bytes, is_control) && text_.find("\xEF\xBF\xBE") == std::string::npos &&
               text_.find("\xEF\xBF\xBF") == std::string::npos;
    }

private:
    std::optional<Transcoder> unicode_{std::in_place, "UTF-8"};
    std::string text_;
};

/// The attributes of a graph that XML can hold.
struct XmlColumns {
    XmlColumns(Listing& graph, const AttributeColumn* result, const OutputFile& out)
        : of_nodes(graph.take_vertex_columns()), of_edges(graph.take_edge_columns()) {
        if (result != nullptr) {
            std::erase_if(of_nodes, [&](const AttributeColumn& column) {
                return column.attribute().name == result->attribute().name;
            });
            of_nodes.push_back(*result);
        }
        XmlCheck check;
        for (uint64_t rank = 0; graph.has_names() && rank < graph.vertices(); ++rank) {
            if (!check.allows(graph.name(rank)))
                throw FileError(out.name() + ": XML cannot hold the name " + quote(graph.name(rank)));
        }
        for (auto* columns : {&of_nodes, &of_edges})
            graph.leave_out_unless(*columns, [&](std::string_view text) { return check.allows(text); });
    }

    std::vector<AttributeColumn> of_nodes;
    std::vector<AttributeColumn> of_edges;
};

void write_escaped(std::string_view text, OutputFile& out) {
    constexpr std::string_view special = "&<>\"\t\n\r";
    constexpr std::array<std::string_view, 7> entities{"&amp;", "&lt;", "&gt;", "&quot;", "&#9;", "&#10;", "&#13;"};
    for (size_t at = 0; (at = text.find_first_of(special)) != std::string_view::npos; text.remove_prefix(at + 1))
        out << text.substr(0, at) << entities[special.find(text[at])];
    out << text;
}

void write_vertex(std::string_view attribute, const Listing& graph, uint64_t rank, OutputFile& out) {
    out << ' ' << attribute << "=\"";
    if (graph.has_names()) {
        write_escaped(graph.name(rank), out);
    } else {
        out << graph.id(rank);
    }
    out << '"';
}

/// In the spelling that Java, Python and C all read.
void write_real(double number, OutputFile& out) {
    if (std::isfinite(number)) {
        out << number;
    } else if (std::isnan(number)) {
        out << "NaN";
    } else {
        out << (number < 0 ? "-Infinity" : "Infinity");
    }
}

std::string_view type_of(const AttributeColumn& column) {
    constexpr std::array<std::string_view, 5> names{"boolean", "long", "double", "string", "string"};
    return names.at(static_cast<size_t>(column.attribute().type) - 1);
}

std::string_view direction_of(const Listing& graph) { return graph.is_directed() ? "directed" : "undirected"; }

/// The attributes of the nodes or of the edges, each with its key.
class XmlValues {
public:
    XmlValues(const std::vector<AttributeColumn>& columns, char letter) : columns_(columns) {
        for (const AttributeColumn& column : columns)
            keys_.push_back(std::string(column.attribute().type == AttributeType::time ? key_of_times : "") + letter +
                            std::to_string(keys_.size()));
    }

    /// Each piece of markup comes before its part: the key, the name and the type.
    void declare(std::string_view key, std::string_view name, std::string_view type, OutputFile& out) const {
        for (size_t at = 0; at < columns_.size(); ++at) {
            write_escaped(columns_[at].attribute().name, out << key << keys_[at] << name);
            out << type << type_of(columns_[at]) << "\"/>\n";
        }
    }

    bool has_any(size_t row) const {
        return std::ranges::any_of(columns_, [&](const AttributeColumn& column) {
            return detail::ColumnAccess::words(column)[row].has_value();
        });
    }

    void write(size_t row, std::string_view key, std::string_view value, std::string_view end, OutputFile& out) const {
        for (size_t at = 0; at < columns_.size(); ++at) {
            const AttributeValue own = columns_[at][row];
            if (own.index() == 0) continue;
            out << key << keys_[at] << value;
            const auto* real = std::get_if<double>(&own);
            real != nullptr ? write_real(*real, out) : write_escaped(detail::text_of(own), out);
            out << end;
        }
    }

private:
    const std::vector<AttributeColumn>& columns_;
    std::vector<std::string> keys_;
};

void end_gexf_element(const XmlValues& values, size_t row, std::string_view element, OutputFile& out) {
    if (!values.has_any(row)) {
        out << "/>\n";
        return;
    }
    values.write(row, "<attvalue for=\"", "\" value=\"", "\"/>", out << "><attvalues>");
    out << "</attvalues></" << element << ">\n";
}

}  // namespace

void write_graphml(Listing& graph, const AttributeColumn* result, OutputFile& out) {
    const XmlColumns columns(graph, result, out);
    const XmlValues of_nodes(columns.of_nodes, 'v');
    const XmlValues of_edges(columns.of_edges, 'e');
    out << xml_declaration << "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n";
    of_nodes.declare("<key id=\"", R"(" for="node" attr.name=")", "\" attr.type=\"", out);
    if (graph.states_weights()) out << R"(<key id="weight" for="edge" attr.name="weight" attr.type="double"/>)" << '\n';
    of_edges.declare("<key id=\"", R"(" for="edge" attr.name=")", "\" attr.type=\"", out);
    out << "<graph edgedefault=\"" << direction_of(graph) << "\">\n";
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) {
        write_vertex("id", graph, rank, out << "<node");
        if (of_nodes.has_any(rank)) of_nodes.write(rank, "<data key=\"", "\">", "</data>", out << '>');
        out << (of_nodes.has_any(rank) ? "</node>\n" : "/>\n");
    }
    size_t row = 0;
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        write_vertex("source", graph, source, out << "<edge");
        write_vertex("target", graph, destination, out);
        if (graph.states_weights()) {
            write_real(weight, out << "><data key=\"weight\">");
            of_edges.write(row++, "<data key=\"", "\">", "</data>", out << "</data>");
        }
        out << (graph.states_weights() ? "</edge>\n" : "/>\n");
    });
    out << "</graph>\n</graphml>\n";
}

void write_gexf(Listing& graph, const AttributeColumn* result, OutputFile& out) {
    XmlColumns columns(graph, result, out);
    std::optional<AttributeColumn> labels;
    if (const auto found =
            std::ranges::find(columns.of_nodes, Attribute{"label", AttributeType::text}, &AttributeColumn::attribute);
        found != columns.of_nodes.end()) {
        labels = std::move(*found);
        columns.of_nodes.erase(found);
    }
    const XmlValues of_nodes(columns.of_nodes, 'v');
    const XmlValues of_edges(columns.of_edges, 'e');
    out << xml_declaration << "<gexf xmlns=\"http://www.gexf.net/1.2draft\" version=\"1.2\">\n";
    out << R"(<graph mode="static" defaultedgetype=")" << direction_of(graph) << "\">\n";
    for (const bool are_nodes : {true, false}) {
        if ((are_nodes ? columns.of_nodes : columns.of_edges).empty()) continue;
        out << "<attributes class=\"" << (are_nodes ? "node" : "edge") << "\" mode=\"static\">\n";
        (are_nodes ? of_nodes : of_edges).declare("<attribute id=\"", "\" title=\"", "\" type=\"", out);
        out << "</attributes>\n";
    }
    out << "<nodes>\n";
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) {
        write_vertex("id", graph, rank, out << "<node");
        if (!labels) {
            write_vertex("label", graph, rank, out);
        } else if (const AttributeValue label = (*labels)[rank]; label.index() != 0) {
            write_escaped(std::get<std::string>(label), out << " label=\"");
            out << '"';
        }
        end_gexf_element(of_nodes, rank, "node", out);
    }
    out << "</nodes>\n<edges>\n";
    size_t row = 0;
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        write_vertex("source", graph, source, out << "<edge id=\"" << row << '"');
        write_vertex("target", graph, destination, out);
        if (graph.states_weights()) write_real(weight, out << " weight=\"");
        end_gexf_element(of_edges, row++, "edge", out << (graph.states_weights() ? "\"" : ""));
    });
    out << "</edges>\n</graph>\n</gexf>\n";
}

}  // namespace teseo::io
