#pragma once

#include <algorithm>
#include <new>
#include <vector>

#include "io/text/line_reader.hpp"
#include "teseo/detail/base/large_vector.hpp"

namespace teseo::io {

/// The share of the file that has been read tells about how many edges will come, which spares most of the copying.
inline void append_edge(const LineReader& lines, std::vector<WeightedEdge>& edges, const WeightedEdge& edge) {
    if (edges.size() == edges.capacity()) [[unlikely]] {
        const double share = lines.share_read();
        const double growth = edges.size() >= 100'000 && share > 0 ? std::clamp(1.2 / share, 1.25, 256.0) : 2;
        try {
            detail::reserve_large(edges, static_cast<size_t>(growth * static_cast<double>(edges.size() + 8)));
        } catch (const std::bad_alloc&) {  // the estimate may be far too high
            detail::reserve_large(edges, edges.size() + edges.size() / 2 + 8);
        }
    }
    edges.push_back(edge);
}

}  // namespace teseo::io
