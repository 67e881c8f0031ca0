#include <algorithm>
#include <functional>
#include <initializer_list>
#include <random>
#include <stdexcept>

#include "cli/commands.hpp"
#include "cli/events.hpp"
#include "cli/input.hpp"
#include "cli/messages.hpp"
#include "cli/outputs.hpp"
#include "cli/run_output.hpp"
#include "data/views/condition.hpp"
#include "io/text/fields.hpp"
#include "teseo/control.hpp"
#include "teseo/kernel_control.hpp"

namespace teseo::cli {
namespace {

bool prints_vertices(const Run& run) { return run.kernel != Kernel::triangles && !writes_graph(run); }

void warn_of_idle_options(const Run& run) {
    using enum Kernel;
    const IdleOptions check{run.kernel};
    check(!run.sources.empty(), "--source", {bfs, sssp, betweenness, earliest_arrival});
    check(run.samples.has_value(), "--samples", {betweenness});
    check(run.weighted, "--weighted", {pr, betweenness, sssp, forest, leiden});
    check(run.iterations.has_value(), "--iterations", {pr, cdlp});
    check(run.damping.has_value(), "--damping", {pr});
    check(run.tolerance.has_value(), "--tolerance", {pr});
    check(!run.restarts.empty(), "--restart", {pr});
    check(run.resolution.has_value(), "--resolution", {leiden});
    check(run.seed.has_value(), "--seed", {leiden, betweenness});
    check(run.input.repeated && run.kernel == earliest_arrival, "--repeated", {});
    check(run.top && run.kernel == triangles, "--top", {});
    if (run.top && writes_graph(run)) warn("--top has no effect on a graph file, which has all vertices");
    if (!run.label.empty() && !prints_vertices(run)) warn("--label has no effect, since no vertices are printed");
}

InputGraph open_with_labels(const Run& run, const Outputs& outputs) {
    Input input = run.input;
    input.options.attributes = writes_graph(run);
    if (!prints_vertices(run)) return open(input, outputs);
    const bool needs_rows = run.kernel == Kernel::earliest_arrival;
    input.options.multigraph |= needs_rows;
    input.offers_labels = run.label.empty();
    input.options.label = input.offers_labels ? "label" : run.label;
    InputGraph opened = (needs_rows ? open_whole : open)(input, outputs);
    if (!input.offers_labels && opened.labels.empty())
        throw std::runtime_error("no vertex of " + input.path + " has the attribute '" + run.label + "' (--label)");
    return opened;
}

class Runner {
public:
    /// The output first, so that a bad name fails before the work.
    Runner(const Run& run, const Outputs& outputs)
        : run_(run), out_(run.output), input_(open_with_labels(run, outputs)), graph_(input_.graph) {}

    void run() try {
        const bool lacks_source = (run_.kernel == Kernel::bfs || run_.kernel == Kernel::sssp) &&
                                  graph_.num_vertices() == 0 && run_.sources.empty();
        lacks_source ? output_.values(std::vector<double>(), std::less()) : run_kernel(input_.parameters);
        out_.commit();
    } catch (const EdgeError& error) {
        throw_with_names(error, input_.names);
    }

private:
    void run_kernel(const io::Parameters& stated) {
        const kernels::Control control{.progress = step_.progress()};
        switch (run_.kernel) {
            case Kernel::bfs:
                output_.values(done(kernels::bfs(graph_, source(stated.bfs_source), control)), std::less());
                break;
            case Kernel::sssp:
                output_.values(done(kernels::sssp(graph_, source(stated.sssp_source), control)), std::less());
                break;
            case Kernel::pr: output_.values(done(pagerank(stated, control)), std::greater()); break;
            case Kernel::lcc: output_.values(done(kernels::lcc(graph_, control)), std::greater()); break;
            case Kernel::wcc: output_.labels(done(kernels::wcc(graph_, control))); break;
            case Kernel::scc: output_.labels(done(kernels::scc(graph_, control))); break;
            case Kernel::cdlp:
                output_.labels(done(
                    kernels::cdlp(graph_, run_.iterations.value_or(stated.cdlp_iterations.value_or(10)), control)));
                break;
            case Kernel::core: {
                const std::vector<uint64_t> cores = done(kernels::core_numbers(graph_, control));
                output_.values(std::vector<int64_t>(cores.begin(), cores.end()), std::greater());
                break;
            }
            case Kernel::triangles: output_.number(done(kernels::triangles(graph_, control))); break;
            case Kernel::forest: output_.edges(done(kernels::spanning_forest(graph_, control))); break;
            case Kernel::betweenness:
                output_.values(done(kernels::betweenness(graph_, {path_sources(), run_.weighted}, control)),
                               std::greater());
                break;
            case Kernel::leiden: output_.labels(leiden(control)); break;
            case Kernel::earliest_arrival: output_.times(done(arrivals(control))); break;
        }
    }

    template <class Result>
    Result done(Result result) {
        step_.finish("ran the kernel");
        return result;
    }

    std::vector<double> pagerank(const io::Parameters& stated, const kernels::Control& control) const {
        kernels::PageRankOptions options{.damping = run_.damping.value_or(stated.damping.value_or(0.85)),
                                         .weighted = run_.weighted};
        if (!run_.tolerance && !run_.weighted && run_.restarts.empty()) {
            return kernels::pagerank(graph_, run_.iterations.value_or(stated.pagerank_iterations.value_or(20)),
                                     options.damping, control);
        }
        options.tolerance = run_.tolerance.value_or(options.tolerance);
        for (const std::string& word : run_.restarts) options.personalization.emplace_back(vertex("restart", word), 1);
        return kernels::pagerank(graph_, options, control);
    }

    ArrivalTimes arrivals(const kernels::Control& control) const {
        if (!input_.rows || graph_.num_vertices() == 0) throw std::runtime_error("the input has no rows");
        clock_of(*input_.rows, "earliest_arrival");
        return controlled(control, [&] {
            return earliest_arrival(*input_.rows, source({}), period_of(*input_.rows, run_.input),
                                    run_.input.selection.edges);
        });
    }

    std::vector<uint64_t> leiden(const kernels::Control& control) {
        const kernels::LeidenOptions options{run_.resolution.value_or(1), run_.seed.value_or(1)};
        std::vector<uint64_t> labels = kernels::leiden(graph_, options, control);
        const double modularity = run_.input.quiet ? 0 : kernels::modularity(graph_, labels, options.resolution);
        step_.finish("found communities of modularity " + std::to_string(modularity));
        return labels;
    }

    uint64_t vertex(const std::string& role, const std::string& word) const {
        const std::optional<uint64_t> found = input_.find(word);
        if (!found) throw std::runtime_error("the " + role + " '" + word + "' is not a vertex of the graph");
        return *found;
    }

    uint64_t source(std::optional<uint64_t> stated) const {
        if (!run_.sources.empty()) return vertex("source", run_.sources.front());
        return stated ? vertex("source", std::to_string(*stated)) : graph_.vertex_id(0);
    }

    std::vector<uint64_t> path_sources() const {
        std::vector<uint64_t> sources(run_.sources.size());
        std::ranges::transform(run_.sources, sources.begin(),
                               [&](const std::string& word) { return vertex("source", word); });
        if (!run_.samples) return sources;
        graph_.for_each_vertex([&](uint64_t id) { sources.push_back(id); });
        std::ranges::shuffle(sources, std::mt19937_64(run_.seed.value_or(1)));
        sources.resize(std::min<uint64_t>(sources.size(), *run_.samples));
        return sources;
    }

    const Run& run_;
    io::OutputFile out_;
    const InputGraph input_;
    const Graph& graph_;
    const InputGraph labelled_{graph_, input_.names.labelled(input_.labels)};
    RunOutput output_{run_, input_.labels.empty() ? input_ : labelled_, out_};
    Step step_{"computing", run_.input.quiet};
};

}  // namespace

void execute(const Run& run) {
    if (run.kernel == Kernel::triangles && writes_graph(run))
        throw std::runtime_error(
            "triangles gives one number, and no value for a graph file; lcc gives one for each vertex");
    if (run.kernel == Kernel::earliest_arrival &&
        (writes_graph(run) || detail::Condition::of(run.input.selection.vertices) != nullptr))
        throw std::runtime_error(
            "earliest_arrival goes by rows, so it takes no --where-vertex, and writes no graph file");
    warn_of_idle_options(run);
    const std::string ending = io::plain_name(run.output).extension();
    if (io::is_named_as_other_kind(run.output) || io::is_one_of(ending, ".json .xlsx .parquet .xml .gml .zip"))
        warn(run.output + ": written as lines of text, whatever the name suggests");
    Runner(run, Outputs::check_files({run.output}, run.input.path)).run();
}

}  // namespace teseo::cli
