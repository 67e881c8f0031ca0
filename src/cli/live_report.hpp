// The live answers of the watch command, and how they are printed.
#pragma once

#include <unistd.h>

#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "cli/messages.hpp"
#include "cli/results.hpp"
#include "data/names/named_answer.hpp"
#include "teseo/live.hpp"

namespace teseo::cli {

/// Nearly every rank moves a little with each update. So half the tolerance goes to PageRank, and a rank counts as
/// changed once it has moved by the other half, relative to what it was when it last did.
class MovingRanks {
public:
    static constexpr double tolerance = 1e-4;

    MovingRanks(const Graph& snapshot, const kernels::PageRankOptions& options) : ranks_(snapshot, options) {
        find_moved();
    }

    void advance(const Graph& snapshot) {
        ranks_.advance(snapshot);
        find_moved();
    }
    double value(uint64_t vertex) const { return ranks_.value(vertex); }
    const std::vector<uint64_t>& changed() const noexcept { return moved_; }

private:
    void find_moved() {
        const std::vector<double> values = ranks_.values();
        moved_.clear();
        std::vector<std::pair<uint64_t, double>> told;
        auto old = told_.begin();
        ranks_.graph().for_each_vertex([&](uint64_t vertex) {
            const double rank = values[told.size()];
            while (old != told_.end() && old->first < vertex) ++old;
            const bool stays =
                old != told_.end() && old->first == vertex && std::abs(rank - old->second) <= rank * tolerance / 2;
            told.emplace_back(vertex, stays ? old->second : rank);
            if (!stays) moved_.push_back(vertex);
        });
        told_ = std::move(told);
    }

    live::PageRank ranks_;
    std::vector<std::pair<uint64_t, double>> told_;  // by ascending id
    std::vector<uint64_t> moved_;
};

inline auto top_of(const live::PageRank& ranks, size_t count) { return ranks.top(count); }
inline auto top_of(const live::Wcc& wcc, size_t count) { return top_groups(wcc.graph(), wcc.values(), count); }
inline auto top_of(const live::Lcc& lcc, size_t count) {
    return top_values(lcc.graph(), lcc.values(), count, std::greater());
}
template <class Distances>
auto top_of(const Distances& distances, size_t count) {
    return top_values(distances.graph(), distances.values(), count, std::less());
}

/// Prints what each step changes in an answer.
class LiveReport {
public:
    /// `label` is what its lines start with; if that is empty, the step's number.
    using TakeStep = std::function<void(const detail::NamedGraph& snapshot, const std::string& label)>;

    explicit LiveReport(const Watch& watch) : watch_(watch) {}

    /// Computes the answer on `first`, and calls `follow(step)`. That calls `step(snapshot)` for each step.
    template <class Follow>
    void run(detail::NamedGraph first, const io::Parameters& stated, std::vector<detail::LiveSource> sources,
             Follow follow) try {
        Step computing("computing", watch_.input.quiet);
        const auto keep_current = [&](const auto& make) {
            using Answer = decltype(make(first.graph(), {}));
            names_ = Names(first.names());
            // It gives up the first snapshot, which would otherwise keep its versions for as long as the command runs.
            detail::NamedAnswer<Answer> answer(detail::NamedGraph(std::move(first)), make, std::move(sources));
            computing.finish("ran the kernel");
            if (redraws_) report(answer);
            follow(TakeStep([&](const detail::NamedGraph& snapshot, const std::string& label) {
                names_ = Names(snapshot.names());
                if (!answer.advance(snapshot)) answer.start_anew(snapshot);
                label_ = label.empty() ? std::to_string(++steps_) : label;
                report(answer);
            }));
        };
        const kernels::PageRankOptions options{watch_.damping.value_or(stated.damping.value_or(0.85)),
                                               MovingRanks::tolerance / 2,
                                               watch_.weighted,
                                               {sources.size(), {0, 1}}};
        switch (watch_.kernel) {
            case Kernel::bfs: keep_current(detail::from_source<live::Bfs>); break;
            case Kernel::sssp: keep_current(detail::from_source<live::Sssp>); break;
            case Kernel::wcc: keep_current(detail::of_whole<live::Wcc>); break;
            case Kernel::lcc: keep_current(detail::of_whole<live::Lcc>); break;
            default:
                watch_.top ? keep_current(detail::with_restarts<live::PageRank>(options))
                           : keep_current(detail::with_restarts<MovingRanks>(options));
        }
    } catch (const EdgeError& error) {
        throw_with_names(error, names_);
    }

private:
    template <class Answer>
    void report(const detail::NamedAnswer<Answer>& answer) {
        if (watch_.top) {
            if constexpr (!std::is_same_v<Answer, MovingRanks>) print_top(top_of(*answer, *watch_.top));
        } else if (watch_.merges && watch_.kernel == Kernel::wcc) {
            if constexpr (std::is_same_v<Answer, live::Wcc>) print_merges(answer);
        } else if constexpr (!std::is_same_v<Answer, live::PageRank>) {
            for (const uint64_t vertex : answer.changed()) print(vertex, answer->value(vertex));
        }
        out_.flush();
    }

    template <class Value>
    void print(uint64_t vertex, Value value) {
        out_ << label_ << ' ';
        ResultLines(out_, names_, watch_.kernel).print(vertex, value);
    }

    template <class Top>
    void print_top(const Top& top) {
        // Up to the first line of the last list, and away with all from there on.
        if (const size_t drawn = std::exchange(lines_drawn_, top.size()); redraws_ && drawn != 0)
            out_ << "\x1B[" << drawn << "A\r\x1B[J";
        for (const auto& [vertex, value] : top) print(vertex, value);
    }

    void print_merges(const detail::NamedAnswer<live::Wcc>& answer) {
        ResultLines lines(out_, names_, watch_.kernel);
        const auto print_each = [&](const char* what, const std::vector<std::vector<uint64_t>>& lists) {
            for (const std::vector<uint64_t>& labels : lists) {
                out_ << label_ << ' ' << what;
                for (const uint64_t label : labels) {
                    out_ << ' ';
                    names_.are_numbers() ? void(out_ << label) : lines.print_name(answer.name_of_label(label));
                }
                out_ << '\n';
            }
        };
        print_each("merge", answer.merges());
        print_each("split", answer.splits());
    }

    const Watch& watch_;
    Names names_;  // of the newest snapshot
    // Lines that are typed on the same terminal would come between the lists.
    const bool redraws_ = watch_.top && isatty(STDOUT_FILENO) != 0 &&
                          ((watch_.updates != "-" && watch_.input.path != "-") || isatty(STDIN_FILENO) == 0);
    io::OutputFile out_{"-"};
    uint64_t steps_ = 0;
    std::string label_ = "0";
    size_t lines_drawn_ = 0;
};

}  // namespace teseo::cli
