#include "kernels/reader.hpp"

#include "teseo/detail/graph/parallel_reads.hpp"

namespace teseo::kernels {

void Reader::look_for_runs() { runs_ = detail::translated_runs(graph_); }

Neighbours Reader::copy(Side side, size_t vertex) {
    std::vector<Rank>& copy = copies_[side];
    copy.clear();
    const auto add = [&](uint64_t other) { copy.push_back(static_cast<Rank>(other)); };
    side == Side::out ? iterator_.edges(vertex, true, add) : iterator_.in_edges(vertex, true, add);
    look_for_runs();
    return copy;
}

size_t Reader::count(size_t vertex) {
    const uint64_t degree = graph_.degree(vertex, true);
    look_for_runs();
    return degree;
}

}  // namespace teseo::kernels
