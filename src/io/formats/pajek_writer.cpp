// Writes Pajek. The attributes x and y are a vertex's coordinates, and the others follow as keys with values.
// NetworkX needs coordinates and a shape before those. They stand in quotes where they only hold the place.
#include <algorithm>

#include "engine/base/value_text.hpp"
#include "engine/base/values.hpp"
#include "io/formats.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

/// Pajek has no way to escape these.
bool fits_in_quotes(std::string_view text) noexcept { return text.find_first_of("\"\n\r") == std::string_view::npos; }

/// Takes it from the columns, if it has a finite real for each vertex.
std::optional<AttributeColumn> take_axis(std::vector<AttributeColumn>& columns, const std::string& name) {
    const auto found = std::ranges::find(columns, Attribute{name, AttributeType::real}, &AttributeColumn::attribute);
    if (found == columns.end()) return std::nullopt;
    for (size_t row = 0; row < found->size(); ++row) {
        if (!looks_numeric(detail::text_of((*found)[row]))) return std::nullopt;
    }
    std::optional<AttributeColumn> axis = std::move(*found);
    columns.erase(found);
    return axis;
}

}  // namespace

void write_pajek(Listing& graph, OutputFile& out) {
    std::vector<AttributeColumn> columns = graph.take_vertex_columns();
    graph.leave_out_unless(columns, fits_in_quotes);
    const std::optional<AttributeColumn> x = take_axis(columns, "x");
    const std::optional<AttributeColumn> y = x ? take_axis(columns, "y") : std::nullopt;
    if (!columns.empty())
        graph.warnings.emplace_back(
            "NetworkX reads the attributes of vertices in Pajek, but igraph refuses such a file");

    out << "*Vertices " << graph.vertices() << '\n';
    for (uint64_t rank = 0; rank < graph.vertices(); ++rank) {
        const std::string label = graph.has_names() ? std::string(graph.name(rank)) : std::to_string(graph.id(rank));
        if (!fits_in_quotes(label)) throw FileError(out.name() + ": Pajek cannot hold the name " + quote(label));
        out << rank + 1 << " \"" << label << '"';
        for (const auto* axis : {&x, &y}) {
            if (x || !columns.empty()) out << ' ' << (*axis ? detail::text_of((**axis)[rank]) : "\"0\"");
        }
        if (!columns.empty()) out << " \"ellipse\"";
        for (const AttributeColumn& column : columns) {
            const AttributeValue value = column[rank];
            const char* const mark = column.attribute().type == AttributeType::text ? "\"" : "";
            if (value.index() != 0)
                out << " \"" << column.attribute().name << "\" " << mark << detail::text_of(value) << mark;
        }
        out << '\n';
    }
    out << (graph.is_directed() ? "*Arcs\n" : "*Edges\n");
    graph.for_each_edge([&](uint64_t source, uint64_t destination, double weight) {
        out << source + 1 << ' ' << destination + 1;
        if (graph.is_weighted()) out << ' ' << weight;
        out << '\n';
    });
}

}  // namespace teseo::io
