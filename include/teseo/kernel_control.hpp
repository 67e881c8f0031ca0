// The kernels of teseo/kernels.hpp, in a form that can be stopped and that reports its progress. C++20; link with
// OpenMP. They have a header of their own, so that a program without it can pass a kernel by its name alone.
// teseo/control.hpp describes Control and Stopped.
#pragma once

#if __cplusplus < 202002L
#error "teseo/kernel_control.hpp needs C++20: compile with -std=c++20"
#else

#include <cstdint>
#include <string>
#include <vector>

#include "teseo/detail/base/control.hpp"
#include "teseo/kernels.hpp"

namespace teseo::kernels {

inline auto bfs(const Graph& graph, uint64_t source, const Control& control) {
    return detail::under(control, [&] { return bfs(graph, source); });
}
inline auto pagerank(const Graph& graph, int iterations, double damping, const Control& control) {
    return detail::under(control, [&] { return pagerank(graph, iterations, damping); });
}
inline auto wcc(const Graph& graph, const Control& control) {
    return detail::under(control, [&] { return wcc(graph); });
}
inline auto cdlp(const Graph& graph, int iterations, const Control& control) {
    return detail::under(control, [&] { return cdlp(graph, iterations); });
}
inline auto lcc(const Graph& graph, const Control& control) {
    return detail::under(control, [&] { return lcc(graph); });
}
inline auto sssp(const Graph& graph, uint64_t source, const Control& control) {
    return detail::under(control, [&] { return sssp(graph, source); });
}
inline auto scc(const Graph& graph, const Control& control) {
    return detail::under(control, [&] { return scc(graph); });
}
inline auto core_numbers(const Graph& graph, const Control& control) {
    return detail::under(control, [&] { return core_numbers(graph); });
}
inline auto triangles(const Graph& graph, const Control& control) {
    return detail::under(control, [&] { return triangles(graph); });
}
inline auto spanning_forest(const Graph& graph, const Control& control) {
    return detail::under(control, [&] { return spanning_forest(graph); });
}
inline auto betweenness(const Graph& graph, const BetweennessOptions& options, const Control& control) {
    return detail::under(control, [&] { return betweenness(graph, options); });
}
inline auto leiden(const Graph& graph, const LeidenOptions& options, const Control& control) {
    return detail::under(control, [&] { return leiden(graph, options); });
}
inline auto modularity(const Graph& graph, const std::vector<uint64_t>& labels, double resolution,
                       const Control& control) {
    return detail::under(control, [&] { return modularity(graph, labels, resolution); });
}
inline auto pagerank(const Graph& graph, const PageRankOptions& options, const Control& control) {
    return detail::under(control, [&] { return pagerank(graph, options); });
}

}  // namespace teseo::kernels

#endif
