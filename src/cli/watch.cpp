// Keeps a live answer current: on a copy of a graph in memory under a stream of updates, or on a database that another
// process writes to.
#include <poll.h>

#include <chrono>
#include <optional>
#include <stdexcept>

#include "cli/commands.hpp"
#include "cli/database.hpp"
#include "cli/events.hpp"
#include "cli/graph_updater.hpp"
#include "cli/input.hpp"
#include "cli/live_report.hpp"
#include "cli/live_sources.hpp"
#include "cli/threads.hpp"
#include "cli/watch_window.hpp"
#include "data/multigraph/shelf.hpp"
#include "io/text/fields.hpp"
#include "teseo/changes.hpp"

namespace teseo::cli {
namespace {

using Clock = std::chrono::steady_clock;
using TakeStep = LiveReport::TakeStep;
using detail::NamedGraph;

/// An update waits this long for the rest of its batch.
constexpr std::chrono::milliseconds longest_wait{100};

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
            step(snapshot(), {});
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
        const Transaction snapshot = database.start_transaction(true);
        if (detail::is_multigraph(snapshot, name)) {
            const Multigraph rows = Multigraph::open(snapshot, name);
            const Period period = period_of(rows, watch.input);
            selected = selected ? selected->at(snapshot, period) : rows.view(period, window_options(watch.input));
            return NamedGraph(selected->names());
        }
        if (watch.input.options.multigraph)
            throw std::runtime_error("the graph is no multigraph, and so has no rows with times");
        NamedGraph whole(snapshot, name);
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
            database.wait_for_news();
            const NamedGraph old = std::exchange(seen, newest());
            if (!changes(old.graph(), seen.graph()).empty() || !detail::Returns::between(old, seen)) step(seen, {});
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
    if (!watch.window.empty()) {
        follow_window(watch, outputs);
        return;
    }
    watch.updates ? Watcher(watch, outputs).run() : follow_writer(watch);
}

}  // namespace teseo::cli
