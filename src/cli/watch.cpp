// Applies a stream of updates to a copy of a graph in memory, and prints what each step changes in a live answer.
#include <poll.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <unordered_map>

#include "cli/commands.hpp"
#include "cli/graph_updater.hpp"
#include "cli/input.hpp"
#include "cli/messages.hpp"
#include "cli/results.hpp"
#include "cli/threads.hpp"
#include "io/fields.hpp"
#include "teseo/live.hpp"

namespace teseo::cli {
namespace {

using Clock = std::chrono::steady_clock;

/// An update waits this long for the rest of its batch.
constexpr std::chrono::milliseconds longest_wait{100};

/// Nearly every rank moves a little with each update. So half the tolerance goes to PageRank, and a rank counts as
/// changed once it has moved by the other half, relative to what it was when it last did.
class MovingRanks {
public:
    MovingRanks(const Graph& snapshot, double damping) : ranks_(snapshot, tolerance / 2, damping) { find_moved(); }

    void advance(const Graph& snapshot) { ranks_.advance(snapshot); }
    double value(uint64_t vertex) const { return ranks_.value(vertex); }
    auto top(size_t count) const { return ranks_.top(count); }
    std::vector<uint64_t> changed() { return find_moved(); }

private:
    static constexpr double tolerance = 1e-4;

    std::vector<uint64_t> find_moved() {
        const std::vector<double> values = ranks_.values();
        std::vector<uint64_t> moved;
        std::vector<std::pair<uint64_t, double>> told;
        auto old = told_.begin();
        ranks_.graph().for_each_vertex([&](uint64_t vertex) {
            const double rank = values[told.size()];
            while (old != told_.end() && old->first < vertex) ++old;
            const bool stays =
                old != told_.end() && old->first == vertex && std::abs(rank - old->second) <= rank * tolerance / 2;
            told.emplace_back(vertex, stays ? old->second : rank);
            if (!stays) moved.push_back(vertex);
        });
        told_ = std::move(told);
        return moved;
    }

    live::PageRank ranks_;
    std::vector<std::pair<uint64_t, double>> told_;  // by ascending id
};

auto top_of(const MovingRanks& ranks, size_t count) { return ranks.top(count); }
auto top_of(const live::Wcc& wcc, size_t count) { return top_groups(wcc.graph(), wcc.values(), count); }
auto top_of(const live::Lcc& lcc, size_t count) { return top_values(lcc.graph(), lcc.values(), count, std::greater()); }
template <class Distances>
auto top_of(const Distances& distances, size_t count) {
    return top_values(distances.graph(), distances.values(), count, std::less());
}

Input updates_of(const Watch& watch) {
    Input updates;
    updates.path = watch.updates;
    updates.options.encoding = watch.input.options.encoding;
    return updates;
}

class Watcher {
public:
    Watcher(const Watch& watch, const Outputs& outputs)
        : watch_(watch),
          updates_(updates_of(watch)),
          input_(load_into(database_, watch.input, outputs)),
          updater_(updates_.lines, is_named(),
                   [this](const std::string& name, bool may_be_new) { return id_of(name, may_be_new); }) {
        for (const std::string& name : input_.names) ids_.emplace(name, ids_.size());
    }

    void run() try {
        const io::Parameters& stated = input_.parameters;
        switch (watch_.kernel) {
            case Kernel::bfs: follow<live::Bfs>(source(stated.bfs_source)); break;
            case Kernel::sssp: follow<live::Sssp>(source(stated.sssp_source)); break;
            case Kernel::wcc: follow<live::Wcc>(); break;
            case Kernel::lcc: follow<live::Lcc>(); break;
            default: follow<MovingRanks>(watch_.damping.value_or(stated.damping.value_or(0.85)));
        }
    } catch (const EdgeError& error) {
        throw_with_names(error, input_.names);
    }

private:
    std::optional<bool> is_named() const {
        if (input_.graph.num_vertices() != 0) return !input_.names.empty();
        return watch_.input.options.names ? std::optional(true) : std::nullopt;
    }

    std::optional<uint64_t> id_of(const std::string& name, bool may_be_new) {
        if (!may_be_new && !ids_.contains(name)) return std::nullopt;
        const auto [entry, is_new] = ids_.try_emplace(name, input_.names.size());
        if (is_new) input_.names.push_back(name);
        return entry->second;
    }

    /// It need not be there yet.
    uint64_t source(std::optional<uint64_t> stated) {
        if (!watch_.source && !stated) {
            if (input_.graph.num_vertices() == 0) throw std::runtime_error("the graph is empty, so --source is needed");
            return input_.graph.vertex_id(0);
        }
        const std::string word = watch_.source ? *watch_.source : std::to_string(*stated);
        if (const std::optional<uint64_t> vertex = input_.find(word)) return *vertex;
        const std::optional<uint64_t> id = updater_.expects_names(word) ? id_of(word, true) : io::parse_whole(word);
        if (!id)
            throw std::runtime_error("the source '" + word + "' is not a vertex of the graph, whose ids are numbers");
        warn("the source '" + word + "' is not a vertex of the graph, so nothing is reachable until it is added");
        return *id;
    }

    template <class Answer, class... Parameters>
    void follow(Parameters... parameters) {
        Step computing("computing", watch_.input.quiet);
        Answer answer(Graph(std::move(input_.graph)),
                      parameters...);  // or that snapshot would keep its versions for ever
        computing.finish("ran the kernel");
        if (redraws_) report(answer);

        const auto end_step = [&] {
            if (!transaction_) return;
            std::exchange(transaction_, std::nullopt)->commit();
            answer.advance(database_.start_transaction(true).graph(loaded_graph));
            ++steps_;
            report(answer);
        };
        updates_.lines.before_waiting([&](int descriptor) {
            const auto left = std::chrono::ceil<std::chrono::milliseconds>(step_began_ + longest_wait - Clock::now());
            pollfd input{descriptor, POLLIN, 0};
            if (transaction_ && (left.count() <= 0 || poll(&input, 1, static_cast<int>(left.count())) <= 0)) end_step();
        });
        while (const std::optional<Update> update = updates_.next()) {
            if (apply(*update) == watch_.batch) end_step();
        }
        end_step();
    }

    /// Returns how many the step has now.
    uint64_t apply(const Update& update) {
        if (!transaction_) {
            transaction_ = database_.start_transaction();
            step_began_ = Clock::now();
            updates_in_step_ = 0;
        }
        updater_.apply(update, transaction_->graph(loaded_graph));
        return ++updates_in_step_;
    }

    template <class Answer>
    void report(Answer& answer) {
        ResultLines lines(out_, input_.names, watch_.kernel);
        const auto print = [&](uint64_t vertex, auto value) {
            out_ << steps_ << ' ';
            lines.print(vertex, value);
        };
        if (!watch_.top) {
            for (const uint64_t vertex : answer.changed()) print(vertex, answer.value(vertex));
        } else {
            const auto top = top_of(answer, *watch_.top);
            // Up to the first line of the last list, and away with all from there on.
            if (const size_t drawn = std::exchange(lines_drawn_, top.size()); redraws_ && drawn != 0)
                out_ << "\x1B[" << drawn << "A\r\x1B[J";
            for (const auto& [vertex, value] : top) print(vertex, value);
        }
        out_.flush();
    }

    const Watch& watch_;
    // Lines that are typed on the same terminal would come between the lists.
    const bool redraws_ =
        watch_.top && isatty(STDOUT_FILENO) != 0 && (watch_.updates != "-" || isatty(STDIN_FILENO) == 0);
    io::OutputFile out_{"-"};
    UpdateReader updates_;
    Teseo database_{database_options()};
    InputGraph input_;
    std::unordered_map<std::string, uint64_t> ids_;
    GraphUpdater updater_;
    std::optional<Transaction> transaction_;  // of the step that is under way
    Clock::time_point step_began_;
    uint64_t updates_in_step_ = 0;
    uint64_t steps_ = 0;
    size_t lines_drawn_ = 0;
};

}  // namespace

void execute(const Watch& watch) {
    const Outputs outputs = Outputs::check_files({"-"}, watch.input.path);
    outputs.spare(watch.updates);
    if (watch.updates == "-" && watch.input.path == "-")
        throw std::runtime_error("the graph and the updates cannot both come from standard input");
    if (watch.source && watch.kernel != Kernel::bfs && watch.kernel != Kernel::sssp)
        warn("--source has no effect on this kernel");
    if (watch.damping && watch.kernel != Kernel::pr) warn("--damping has no effect on this kernel");
    use_threads(watch.input.threads);
    Watcher(watch, outputs).run();
}

}  // namespace teseo::cli
