// Each function takes a graph, a progress function or None, and the kernel's own arguments, with vertices as ids.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "graph.hpp"
#include "kernel_threads.hpp"
#include "teseo/kernel_control.hpp"

namespace teseo::python {
namespace {

template <class T>
nb::object to_python(std::vector<T> values) {
    return to_array(std::move(values));
}
nb::object to_python(const std::vector<WeightedEdge>& edges) { return to_arrays(edges); }
nb::object to_python(uint64_t count) { return nb::int_(count); }
nb::object to_python(double real) { return nb::float_(real); }

template <class Result, class... Arguments>
void define(nb::module_& module, const char* name, Result (*kernel)(const Graph&, Arguments...)) {
    const auto call = [kernel](const GraphRef& graph, nb::handle listener, Arguments... arguments) {
        try {
            return to_python(graph.run_long([&](const NamedGraph& open, Unlocked& released) {
                const KernelThreads threads;
                return released.heard_by(listener,
                                         [&] { return kernel(open.graph(), std::forward<Arguments>(arguments)...); });
            }));
        } catch (const EdgeError& error) {
            refuse_edge(graph.open(), error);
        } catch (const VertexError&) {
            throw;
        } catch (const LogicalError& error) {
            graph.open().graph().num_vertices();  // throws if the graph is the cause
            throw Refusal("InputError", error.what());
        }
    };
    module.def(name, call, nb::arg(), nb::arg().none(), std::conditional_t<true, nb::arg, Arguments>()...);
}

using Ids = std::vector<uint64_t>;

// Python gives the options one by one.

std::vector<double> converge(const Graph& graph, double damping, double tolerance, bool weighted,
                             std::vector<std::pair<uint64_t, double>> restarts) {
    return kernels::pagerank(graph, {damping, tolerance, weighted, std::move(restarts)});
}
std::vector<double> betweenness(const Graph& graph, Ids sources, bool weighted) {
    return kernels::betweenness(graph, {std::move(sources), weighted});
}
Ids leiden(const Graph& graph, double resolution, uint64_t seed) { return kernels::leiden(graph, {resolution, seed}); }
double modularity(const Graph& graph, const nb::ndarray<const uint64_t, nb::ndim<1>, nb::c_contig>& labels,
                  double resolution) {
    return kernels::modularity(graph, Ids(labels.data(), labels.data() + labels.size()), resolution);
}

/// Of a kernel's forms, the one that takes these.
template <class... Arguments>
constexpr auto taking = []<class Result>(Result (*kernel)(const Graph&, Arguments...)) { return kernel; };

}  // namespace

void bind_kernels(nb::module_& module) {
    define(module, "bfs", taking<uint64_t>(kernels::bfs));
    define(module, "sssp", taking<uint64_t>(kernels::sssp));
    define(module, "pagerank", taking<int, double>(kernels::pagerank));
    define(module, "cdlp", taking<int>(kernels::cdlp));
    define(module, "wcc", taking<>(kernels::wcc));
    define(module, "lcc", taking<>(kernels::lcc));
    define(module, "scc", taking<>(kernels::scc));
    define(module, "core_numbers", taking<>(kernels::core_numbers));
    define(module, "triangles", taking<>(kernels::triangles));
    define(module, "spanning_forest", taking<>(kernels::spanning_forest));
    define(module, "converged_pagerank", converge);
    define(module, "betweenness", betweenness);
    define(module, "leiden", leiden);
    define(module, "modularity", modularity);
    module.def("set_threads", KernelThreads::choose);
}

}  // namespace teseo::python
