// Writes GraphML (graphml.graphdrawing.org) and GEXF 1.2 (gexf.net), the version that all of Gephi's and NetworkX's
// releases read. A vertex's id or name is the id of its node.
#include <array>
#include <cmath>
#include <string>

#include "io/formats.hpp"
#include "io/text/fields.hpp"
#include "io/text/transcoder.hpp"

namespace teseo::io {
namespace {

constexpr std::string_view xml_declaration = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// XML cannot even escape what is not UTF-8, or the two code points that Unicode keeps for no character.
void require_xml_names(const Listing& graph, const OutputFile& out) {
    Transcoder unicode("UTF-8");
    std::string text;
    for (uint64_t rank = 0; graph.has_names() && rank < graph.vertices(); ++rank) {
        text.clear();
        if (!unicode.append(graph.name(rank), text) || unicode.is_inside_character() ||
            text.find("\xEF\xBF\xBE") != std::string::npos || text.find("\xEF\xBF\xBF") != std::string::npos)
            throw FileError(out.name() + ": XML cannot hold the name " + quote(graph.name(rank)));
    }
}

void write_escaped(std::string_view text, OutputFile& out) {
    constexpr std::string_view special = "&<>\"";
    constexpr std::array<std::string_view, 4> entities{"&amp;", "&lt;", "&gt;", "&quot;"};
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

std::string_view type_of(const VertexValues& values) {
    constexpr std::array<std::string_view, 3> names{"long", "double", "string"};
    return names.at(static_cast<size_t>(values.type));
}

std::string_view direction_of(const Listing& graph) { return graph.is_directed() ? "directed" : "undirected"; }

/// Ends a node's element. Its value, if it has one, stands between `before` and `after`.
void end_node(const VertexValues* values, uint64_t rank, std::string_view before, std::string_view after,
              OutputFile& out) {
    const std::string value = values != nullptr ? values->text_of(rank) : "";
    if (value.empty()) {
        out << "/>\n";
        return;
    }
    write_escaped(value, out << '>' << before);
    out << after << "</node>\n";
}

}  // namespace

void write_graphml(Listing& graph, const VertexValues* values, OutputFile& out) {
    require_xml_names(graph, out);
    out << xml_declaration << "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n";
    if (values != nullptr)
        out << R"(<key id="v" for="node" attr.name=")" << values->name << "\" attr.type=\"" << type_of(*values)
            << "\"/>\n";
    if (graph.is_weighted()) out << R"(<key id="weight" for="edge" attr.name="weight" attr.type="double"/>)" << '\n';
    out << "<graph edgedefault=\"" << direction_of(graph) << "\">\n";
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) {
        write_vertex("id", graph, rank, out << "<node");
        end_node(values, rank, "<data key=\"v\">", "</data>", out);
    }
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        write_vertex("source", graph, source, out << "<edge");
        write_vertex("target", graph, destination, out);
        if (graph.is_weighted()) write_real(weight, out << "><data key=\"weight\">");
        out << (graph.is_weighted() ? "</data></edge>\n" : "/>\n");
    });
    out << "</graph>\n</graphml>\n";
}

void write_gexf(Listing& graph, const VertexValues* values, OutputFile& out) {
    require_xml_names(graph, out);
    out << xml_declaration << "<gexf xmlns=\"http://www.gexf.net/1.2draft\" version=\"1.2\">\n";
    out << R"(<graph mode="static" defaultedgetype=")" << direction_of(graph) << "\">\n";
    if (values != nullptr) {
        out << R"(<attributes class="node" mode="static"><attribute id="v" title=")" << values->name << "\" type=\""
            << type_of(*values) << "\"/></attributes>\n";
    }
    out << "<nodes>\n";
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) {
        write_vertex("id", graph, rank, out << "<node");
        write_vertex("label", graph, rank, out);
        end_node(values, rank, R"(<attvalues><attvalue for="v" value=")", "\"/></attvalues>", out);
    }
    out << "</nodes>\n<edges>\n";
    uint64_t number = 0;
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        write_vertex("source", graph, source, out << "<edge id=\"" << number++ << '"');
        write_vertex("target", graph, destination, out);
        if (graph.is_weighted()) write_real(weight, out << " weight=\"");
        out << (graph.is_weighted() ? "\"/>\n" : "/>\n");
    });
    out << "</edges>\n</graph>\n</gexf>\n";
}

}  // namespace teseo::io
