#pragma once

#include <optional>
#include <string>

#include "io/formats/properties.hpp"
#include "io/text/line_reader.hpp"
#include "teseo/io.hpp"

namespace teseo::io {

/// A data set of LDBC Graphalytics: NAME.v has an id on each line, NAME.e "source destination [properties]", and
/// NAME.properties the direction, the counts and the kernels' parameters.
///
/// Its files may be read in any order, as an archive has them. Edges that come before the properties may have no
/// property but a weight.
class DataSet {
public:
    const Properties& read_properties(LineReader& lines) { return properties_.emplace(lines); }
    void read_vertices(LineReader& lines);
    void read_edges(LineReader& lines);

    GraphFile finish() &&;

private:
    bool is_listed(uint64_t id) const noexcept;

    std::optional<Properties> properties_;
    bool has_vertices_ = false;
    bool edges_unchecked_ = false;  // against the vertices
    bool edges_undeclared_ = false;
    std::string edge_file_;
    GraphFile file_;
};

}  // namespace teseo::io
