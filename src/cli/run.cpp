#include <functional>
#include <stdexcept>

#include "cli/commands.hpp"
#include "cli/graph_result.hpp"
#include "cli/input.hpp"
#include "cli/messages.hpp"
#include "cli/outputs.hpp"
#include "cli/results.hpp"
#include "io/bytes/output_file.hpp"
#include "teseo/kernels.hpp"

namespace teseo::cli {
namespace {

class Runner {
public:
    /// The output first, so that a bad name fails before the work.
    Runner(const Run& run, const Outputs& outputs)
        : run_(run), out_(run.output), input_(open(run.input, outputs)), graph_(input_.graph) {}

    void run() {
        using enum Kernel;
        const Kernel kernel = run_.kernel;
        if (run_.source && kernel != bfs && kernel != sssp) warn("--source has no effect on this kernel");
        if (run_.iterations && kernel != pr && kernel != cdlp) warn("--iterations has no effect on this kernel");
        if (run_.damping && kernel != pr) warn("--damping has no effect on this kernel");
        if (run_.top && writes_graph()) warn("--top has no effect on a graph file, which has all vertices");
        if (graph_.num_vertices() != 0 || run_.source) {
            run_kernel(input_.parameters);
        } else if (writes_graph()) {
            write_graph(std::vector<double>());
        }
        out_.commit();
    }

private:
    void run_kernel(const io::Parameters& stated) {
        switch (run_.kernel) {
            case Kernel::bfs: print(timed(kernels::bfs, source(stated.bfs_source)), std::less()); break;
            case Kernel::sssp: print(timed(kernels::sssp, source(stated.sssp_source)), std::less()); break;
            case Kernel::pr:
                print(timed(kernels::pagerank, run_.iterations.value_or(stated.pagerank_iterations.value_or(20)),
                            run_.damping.value_or(stated.damping.value_or(0.85))),
                      std::greater());
                break;
            case Kernel::lcc: print(timed(kernels::lcc), std::greater()); break;
            case Kernel::wcc: print_labels(timed(kernels::wcc)); break;
            case Kernel::cdlp:
                print_labels(timed(kernels::cdlp, run_.iterations.value_or(stated.cdlp_iterations.value_or(10))));
                break;
        }
    }

    uint64_t source(std::optional<uint64_t> stated) const {
        if (!run_.source && !stated) return graph_.vertex_id(0);
        const std::string word = run_.source ? *run_.source : std::to_string(*stated);
        const std::optional<uint64_t> vertex = input_.find(word);
        if (!vertex) throw std::runtime_error("the source '" + word + "' is not a vertex of the graph");
        return *vertex;
    }

    template <class Result, class... Parameters>
    Result timed(Result (*kernel)(const Graph&, Parameters...), Parameters... parameters) const try {
        Step step("computing", run_.input.quiet);
        Result result = kernel(graph_, parameters...);
        step.finish("ran the kernel");
        return result;
    } catch (const EdgeError& error) {
        throw_with_names(error, input_.names);
    }

    template <class Value, class Before>
    void print(const std::vector<Value>& values, Before before) {
        if (writes_graph()) return write_graph(values);
        run_.top ? print_top(top_values(graph_, values, *run_.top, before)) : print_all(values);
    }

    void print_labels(const std::vector<uint64_t>& labels) {
        if (writes_graph()) return write_graph(labels);
        run_.top ? print_top(top_groups(graph_, labels, *run_.top)) : print_all(labels);
    }

    bool writes_graph() const { return format_ == io::Format::graphml || format_ == io::Format::gexf; }

    template <class Value>
    void write_graph(const std::vector<Value>& values) {
        const io::WriteOptions options{.names = input_.names};
        io::Listing listing(graph_, options);
        const io::VertexValues on_vertices = as_values(name_of(run_.kernel), values, input_);
        (format_ == io::Format::graphml ? io::write_graphml : io::write_gexf)(listing, &on_vertices, out_);
    }

    template <class Value>
    void print_all(const std::vector<Value>& values) {
        for (uint64_t rank = 0; rank < values.size(); ++rank) lines_.print(graph_.vertex_id(rank), values[rank]);
    }

    template <class Top>
    void print_top(const Top& top) {
        for (const auto& [vertex, value] : top) lines_.print(vertex, value);
    }

    const Run& run_;
    const std::optional<io::Format> format_ = io::format_of_name(run_.output);
    io::OutputFile out_;
    const InputGraph input_;
    const Graph& graph_;
    ResultLines lines_{out_, input_.names, run_.kernel};
};

}  // namespace

void execute(const Run& run) { Runner(run, Outputs::check_files({run.output}, run.input.path)).run(); }

}  // namespace teseo::cli
