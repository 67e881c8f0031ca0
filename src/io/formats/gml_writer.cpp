// Writes GML as NetworkX and igraph read it: in ASCII, with a node's id or name as its label. gml.cpp says how an
// attribute is declared where GML lacks its type, or a key cannot be its name.
#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "engine/base/value_text.hpp"
#include "io/formats.hpp"
#include "io/formats/gml_tokens.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

/// A byte that is no part of UTF-8 stands for itself.
void write_gml_string(std::string_view text, OutputFile& out) {
    out << '"';
    for (size_t at = 0; at < text.size();) {
        uint32_t code = static_cast<unsigned char>(text[at++]);
        const auto more = static_cast<size_t>(std::countl_one(static_cast<unsigned char>(code)) - 1);
        const auto continues = [](unsigned char byte) { return byte / 64 == 2; };
        if (more - 1 < 3 && text.size() - at >= more && std::ranges::all_of(text.substr(at, more), continues)) {
            code &= 0x3FU >> more;
            for (const size_t end = at + more; at < end; ++at)
                code = code << 6U | (static_cast<unsigned char>(text[at]) & 0x3FU);
        }
        if (code < ' ' || code > '~' || code == '"' || code == '&') {
            out << "&#" << code << ';';
        } else {
            out << static_cast<char>(code);
        }
    }
    out << '"';
}

/// A real needs a point.
void write_gml_real(double real, OutputFile& out) {
    if (!std::isfinite(real)) {
        out << (real < 0 ? "-" : "") << (real > 0 ? "+" : "") << (std::isnan(real) ? "NAN" : "INF");
        return;
    }
    std::string text = detail::text_of(real);
    if (text.find('.') == std::string::npos) text.insert(text.find('e'), ".0");
    out << text;
}

/// Returns the keys. If one attribute needs a declaration, all get one, so that they keep their order.
std::vector<std::string> declare_gml(std::string_view owner, const std::vector<AttributeColumn>& columns,
                                     std::set<std::string> taken, OutputFile& out) {
    const auto is_letter = [](char letter) {
        return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z');
    };
    std::vector<std::string> keys;
    bool needs_any = false;
    for (const AttributeColumn& column : columns) {
        const auto& [name, type] = column.attribute();
        std::string key = is_letter(name.front()) ? name : "a" + name;
        std::ranges::replace_if(
            key, [&](char letter) { return !is_letter(letter) && (letter < '0' || letter > '9'); }, '_');
        while (!taken.insert(lower_case(key)).second) key += '_';
        needs_any |= key != name || type == AttributeType::boolean || type == AttributeType::time;
        keys.push_back(std::move(key));
    }
    for (size_t at = 0; needs_any && at < columns.size(); ++at) {
        const auto& [name, type] = columns[at].attribute();
        std::string words(owner);
        for (const std::string_view word :
             {gml_types.at(static_cast<size_t>(type) - 1), std::string_view(keys[at]), std::string_view(name)})
            words.append(" ").append(word);
        write_gml_string(words, out << "  " << gml_declaration << ' ');
        out << '\n';
    }
    return keys;
}

void write_gml_values(const std::vector<AttributeColumn>& columns, const std::vector<std::string>& keys, size_t row,
                      OutputFile& out) {
    for (size_t at = 0; at < columns.size(); ++at) {
        const AttributeValue value = columns[at][row];
        if (value.index() == 0) continue;
        out << ' ' << keys[at] << ' ';
        if (const auto* real = std::get_if<double>(&value)) {
            write_gml_real(*real, out);
        } else if (const auto* truth = std::get_if<bool>(&value)) {
            out << (*truth ? '1' : '0');
        } else if (const auto* integer = std::get_if<int64_t>(&value)) {
            out << *integer;
        } else {
            write_gml_string(detail::text_of(value), out);
        }
    }
    out << " ]\n";
}

}  // namespace

void write_gml(Listing& graph, OutputFile& out) {
    const std::vector<AttributeColumn> of_vertices = graph.take_vertex_columns();
    const std::vector<AttributeColumn> of_edges = graph.take_edge_columns();
    out << "graph [\n  directed " << (graph.is_directed() ? '1' : '0') << '\n';
    if (graph.is_multigraph()) out << "  multigraph 1\n";
    const std::vector<std::string> node_keys = declare_gml("node", of_vertices, {"id", "label"}, out);
    const std::vector<std::string> edge_keys = declare_gml("edge", of_edges, {"source", "target", "weight"}, out);
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) {
        write_gml_string(graph.has_names() ? std::string(graph.name(rank)) : std::to_string(graph.id(rank)),
                         out << "  node [ id " << rank << " label ");
        write_gml_values(of_vertices, node_keys, rank, out);
    }
    size_t row = 0;
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        out << "  edge [ source " << source << " target " << destination;
        if (graph.states_weights()) write_gml_real(weight, out << " weight ");
        write_gml_values(of_edges, edge_keys, row++, out);
    });
    out << "]\n";
}

}  // namespace teseo::io
