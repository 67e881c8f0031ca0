#include <array>
#include <charconv>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "cli/commands.hpp"
#include "cli/input.hpp"
#include "cli/messages.hpp"
#include "cli/outputs.hpp"
#include "cli/ranking.hpp"
#include "io/cells.hpp"
#include "io/output_file.hpp"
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
        if (graph_.num_vertices() != 0 || run_.source) run_kernel(input_.parameters);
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
        if (input_.names.empty()) throw;
        throw std::runtime_error(error.what() + (" (from '" + input_.names[error.source()] + "' to '" +
                                                 input_.names[error.destination()] + "')"));
    }

    template <class Value, class Before>
    void print(const std::vector<Value>& values, Before before) {
        if (run_.top) {
            for (const uint64_t rank : best_indexes(values, *run_.top, before)) print_line(rank, values[rank]);
        } else {
            for (uint64_t rank = 0; rank < values.size(); ++rank) print_line(rank, values[rank]);
        }
    }

    void print_labels(const std::vector<uint64_t>& labels) {
        if (!run_.top) {
            for (uint64_t rank = 0; rank < labels.size(); ++rank) print_line(rank, labels[rank]);
            return;
        }
        const std::vector<int64_t> sizes = group_sizes(graph_, labels);
        for (const uint64_t rank : best_indexes(sizes, *run_.top, std::greater())) {
            if (sizes[rank] != 0) print_line(rank, sizes[rank]);
        }
    }

    template <class Value>
    void print_line(uint64_t rank, Value value) {
        print_value(graph_.vertex_id(rank));
        out_ << ' ';
        print_value(value);
        out_ << '\n';
    }

    void print_value(int64_t count) { out_ << count; }
    /// Where the value is a name too, quotes tell where the first ends.
    void print_value(uint64_t vertex) {
        if (input_.names.empty()) {
            out_ << vertex;
            return;
        }
        const std::string& name = input_.names[vertex];
        const bool labels = run_.kernel == Kernel::wcc || run_.kernel == Kernel::cdlp;
        if (labels && name.find_first_of(" \"") != std::string::npos) {
            io::write_quoted(name, out_);
        } else {
            out_ << name;
        }
    }
    /// As in Graphalytics' reference results, also where it is whole: the column is one of reals to any reader.
    void print_value(double number) {
        std::array<char, 32> digits{};
        const char* end = std::to_chars(digits.begin(), digits.end(), number, std::chars_format::scientific, 15).ptr;
        out_ << (std::isinf(number) ? "Infinity" : std::string_view(digits.data(), end));
    }

    const Run& run_;
    io::OutputFile out_;
    const InputGraph input_;
    const Graph& graph_;
};

}  // namespace

void execute(const Run& run) { Runner(run, Outputs::check_files({run.output}, run.input.path)).run(); }

}  // namespace teseo::cli
