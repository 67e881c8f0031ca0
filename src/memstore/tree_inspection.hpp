// Looks at a whole tree, one leaf at a time, while writers go on in the others. The caller holds no EpochGuard.
#pragma once

#include <iosfwd>

#include "memstore/tree.hpp"
#include "teseo/statistics.hpp"

namespace teseo::detail {

template <class Layout>
struct TreeInspection {
    /// Throws on the first broken invariant of the index, a leaf, a segment or an undo chain.
    static void check(const Tree<Layout>& tree);

    /// Adds the tree's leaves, segments and versions, and the memory that it has outside the arenas.
    static void measure(const Tree<Layout>& tree, Statistics& statistics);

    static void dump(const Tree<Layout>& tree, std::ostream& out);
};

}  // namespace teseo::detail
