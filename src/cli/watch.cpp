// Keeps a live answer current: on a copy of a graph in memory under a stream of updates, or on a database that another
// process writes to.
#include <poll.h>

#include <chrono>
#include <optional>
#include <stdexcept>
#include <thread>

#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/graph_updater.hpp"
#include "cli/input.hpp"
#include "cli/live_report.hpp"
#include "cli/threads.hpp"
#include "io/text/fields.hpp"
#include "teseo/changes.hpp"

namespace teseo::cli {
namespace {

using Clock = std::chrono::steady_clock;
using TakeStep = LiveReport::TakeStep;
using detail::NamedGraph;

/// An update waits this long for the rest of its batch.
constexpr std::chrono::milliseconds longest_wait{100};
/// The files of a quiet database are looked at this often.
constexpr std::chrono::milliseconds look_interval{20};

/// A vertex that an answer starts from, in some `role`. It need not be there yet, and `meanwhile` is the consequence.
/// `is_name(word)` tells what a word stands for.
template <class IsName>
detail::LiveSource source_for(const std::string& word, const std::string& role, const std::string& meanwhile,
                              const NamedGraph& graph, IsName is_name) {
    const std::string cause = "the " + role + " '" + word + "' is not a vertex of the graph";
    const std::optional<uint64_t> number = is_name(word) ? std::nullopt : io::parse_whole(word);
    if (!number && !is_name(word)) throw std::runtime_error(cause);
    if (!graph.find_present(number ? detail::NumberOrName(*number) : word))
        warn(cause + ", so " + meanwhile + " until it is added");
    return number ? detail::LiveSource(*number) : word;
}

/// Those of the kernel, if it has any.
template <class IsName>
std::vector<detail::LiveSource> choose_sources(const Watch& watch, const NamedGraph& graph,
                                               const io::Parameters& stated, IsName is_name) {
    std::vector<detail::LiveSource> sources;
    if (watch.kernel == Kernel::pr) {
        for (const std::string& word : watch.restarts)
            sources.push_back(source_for(word, "restart", "no walk restarts there", graph, is_name));
    }
    if (watch.kernel != Kernel::bfs && watch.kernel != Kernel::sssp) return sources;
    const std::optional<uint64_t> number = watch.kernel == Kernel::bfs ? stated.bfs_source : stated.sssp_source;
    if (watch.source || number) {
        const std::string word = watch.source ? *watch.source : std::to_string(*number);
        return {source_for(word, "source", "nothing is reachable", graph, is_name)};
    }
    if (graph.graph().num_vertices() == 0) throw std::runtime_error("the graph is empty, so --source is needed");
    const uint64_t first = graph.graph().vertex_id(0);
    return {graph.has_names() ? detail::LiveSource(graph.names().name_of(first)) : first};
}

Input updates_of(const Watch& watch) {
    Input updates;
    updates.path = *watch.updates;
    updates.options.encoding = watch.input.options.encoding;
    return updates;
}

Input first_graph_of(const Watch& watch) {
    if (watch.input.selects)
        warn("--where, --where-vertex and --weight choose from the input, and the updates are applied as they are");
    Input input = watch.input;
    input.options.attributes = false;
    return input;
}

class Watcher {
public:
    Watcher(const Watch& watch, const Outputs& outputs)
        : watch_(watch),
          updates_(updates_of(watch)),
          parameters_(load_into(database_, first_graph_of(watch), outputs, Use::changing).parameters),
          updater_(updates_.lines, snapshot().names(), watch.input) {}

    void run() {
        const auto is_name = [&](const std::string& word) { return updater_.expects_names(word); };
        std::vector<detail::LiveSource> sources = choose_sources(watch_, snapshot(), parameters_, is_name);
        LiveReport(watch_).run(snapshot(), parameters_, std::move(sources),
                               [&](const TakeStep& step) { follow(step); });
    }

private:
    NamedGraph snapshot() { return {database_.start_transaction(true), loaded_graph}; }

    void follow(const TakeStep& step) {
        const auto end_step = [&] {
            if (!writing_) return;
            Transaction(std::exchange(writing_, std::nullopt)->transaction()).commit();
            step(snapshot());
        };
        updates_.lines.before_waiting([&](int descriptor) {
            const auto left = std::chrono::ceil<std::chrono::milliseconds>(step_began_ + longest_wait - Clock::now());
            pollfd input{descriptor, POLLIN, 0};
            if (writing_ && (left.count() <= 0 || poll(&input, 1, static_cast<int>(left.count())) <= 0)) end_step();
        });
        while (const std::optional<Update> update = updates_.next()) {
            if (apply(*update) == watch_.batch) end_step();
        }
        end_step();
    }

    /// Returns how many the step has now.
    uint64_t apply(const Update& update) {
        if (!writing_) {
            writing_.emplace(database_.start_transaction(), loaded_graph);
            step_began_ = Clock::now();
            updates_in_step_ = 0;
        }
        updater_.apply(update, *writing_);
        return ++updates_in_step_;
    }

    const Watch& watch_;
    UpdateReader updates_;
    Teseo database_{database_options()};
    const io::Parameters parameters_;
    GraphUpdater updater_;
    std::optional<NamedGraph> writing_;  // in the transaction of the step that is under way
    Clock::time_point step_began_;
    uint64_t updates_in_step_ = 0;
};

/// Until it is interrupted. A step is whatever the writer has committed to the graph since the last.
void follow_writer(const Watch& watch) {
    if (watch.input.options.direction)
        throw std::runtime_error("a database is followed as it is, so its direction cannot be chosen");
    Database database(watch.input.path, Database::Use::reading);
    const std::string name = choose_graph(database.start_transaction(true), watch.input.graph);
    if (!watch.input.options.vertices.empty())
        throw std::runtime_error("a database is followed as it is, with no table of vertices");
    std::optional<View> selected;
    const auto newest = [&]() -> NamedGraph {
        NamedGraph whole(database.start_transaction(true), name);
        if (!watch.input.selects) return whole;
        selected = selected ? selected->at(whole.transaction()) : view(whole.graph(), watch.input.selection);
        return NamedGraph(selected->names());
    };
    NamedGraph seen = newest();
    const auto is_name = [&](const std::string& word) {
        if (seen.graph().num_vertices() != 0) return seen.has_names();
        return watch.input.options.names || !io::looks_numeric(word);
    };
    LiveReport(watch).run(seen, {}, choose_sources(watch, seen, {}, is_name), [&](const TakeStep& step) {
        for (;;) {
            while (!database.refresh()) std::this_thread::sleep_for(look_interval);
            const NamedGraph old = std::exchange(seen, newest());
            if (!changes(old.graph(), seen.graph()).empty() || !detail::Returns::between(old, seen)) step(seen);
        }
    });
}

}  // namespace

void execute(const Watch& watch) {
    const Outputs outputs = Outputs::check_files({"-"}, watch.input.path);
    if (watch.updates) outputs.spare(*watch.updates);
    if (watch.updates == "-" && watch.input.path == "-")
        throw std::runtime_error("the graph and the updates cannot both come from standard input");
    const IdleOptions check{watch.kernel};
    check(watch.source.has_value(), "--source", {Kernel::bfs, Kernel::sssp});
    check(watch.damping.has_value(), "--damping", {Kernel::pr});
    check(watch.weighted, "--weighted", {Kernel::pr, Kernel::sssp});
    check(!watch.restarts.empty(), "--restart", {Kernel::pr});
    check(watch.merges, "--merges", {Kernel::wcc});
    use_threads(watch.input.threads);
    watch.updates ? Watcher(watch, outputs).run() : follow_writer(watch);
}

}  // namespace teseo::cli
