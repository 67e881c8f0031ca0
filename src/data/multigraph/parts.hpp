// A multigraph is a layer of two parts: a Shelf of rows, and a graph without edges for its vertices, their values and
// the RowSchema. Its names are those of that graph.
//
// The adder of rows writes them, and then looks at their ends. The remover of a vertex removes it, and then looks for
// rows that it does not see. At least one of the two finds the other.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "data/multigraph/row_filter.hpp"
#include "data/multigraph/shelf.hpp"
#include "teseo/multigraph.hpp"

namespace teseo::detail {

/// What a Multigraph is.
class MultigraphParts {
public:
    static constexpr std::string_view vertices_part = "vertices";

    /// The rows of a RowChoice, in the blocks that have any.
    struct Chosen {
        std::vector<ShelvedBlock> blocks;
        std::vector<BlockRows> parts;  ///< in step with them
    };

    explicit MultigraphParts(const layer::Space& space);

    static MultigraphParts& of(const Multigraph& multigraph) noexcept { return *multigraph.parts_; }

    Chosen choose(const RowChoice& choice, const RowSchema& schema) const;

    /// Without their values.
    RowList rows_in(TimeSpan span) const;
    /// The times of the first and the last row in the span, if it has any.
    std::optional<TimeSpan> times_in(TimeSpan span) const;

    // These may leave a part of their writes behind if they throw.

    void add(EdgeRows given);
    /// Returns their number.
    uint64_t remove(const Chosen& chosen);
    /// Of the ends of rows that have been removed, those with no other row and no value.
    void remove_bare_ends(const Chosen& removed);
    /// For vertices without rows, which ascend.
    void remove_vertices(const std::vector<uint64_t>& ids);

    layer::Space space;
    Shelf shelf;
    Graph vertices;
    VertexNames names;
};

}  // namespace teseo::detail
