#pragma once

#include <cstdint>
#include <string>

#include "teseo/io.hpp"

namespace teseo::io {

/// One of the two id spaces of a bipartite file.
struct IdSpace {
    std::string label;
    uint64_t declared = 0;  ///< it has the vertices from 1 to this, with edges or without
};

/// Gives each vertex the name "label:id", so that a source and a target of the same id are two vertices. The vertices
/// that the file lists are sources.
void separate_sides(GraphFile& file, const IdSpace& sources, const IdSpace& targets);

}  // namespace teseo::io
