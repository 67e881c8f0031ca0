// Decides between repairing an answer and computing it anew.
#pragma once

#include <exception>
#include <optional>

#include "engine/base/meter.hpp"
#include "engine/scan/slot_graph.hpp"

namespace teseo::live {

/// Work is counted, and not timed, so that a thread that loses its core for a while decides no differently. The unit is
/// about a nanosecond of waiting, so what threads share counts for less.
using Work = double;

/// Ends a repair that has used up its budget.
struct OverBudget : std::exception {};

/// Whether an answer reads the weights. If not, all count as 1, and an edge that has only got another is no change.
enum class Weights : bool { ignored, read };

struct GraphSize {
    double vertices;
    double rows;  ///< that a pass over the outgoing edges reads
};

/// What an answer knows of its work beforehand, on one thread.
struct Costs {
    Work anew;       ///< at the least, once the caches have the edges
    Work per_write;  ///< of a repair, at the least, once the changes are known
};

/// What one repair may do: a share of what computing anew would take on the new snapshot, with the caches that it would
/// have to bring up to date. A repair that gives up has so added no more than that share.
///
/// In its first rounds a repair deals with the changes themselves. It can see from the length of its lists what comes,
/// and gives up before it has done much, so it gets a larger share. One that goes on spreading cannot.
class Budget {
public:
    /// Throws OverBudget at once if the changes are too many. Otherwise it pays for finding them.
    Budget(const detail::SlotGraph& snapshot, GraphSize size, detail::ChangeSize changes, Weights weights, Costs costs);

    // These throw OverBudget, or what a Control does.

    void spend(Work work) {
        spent_ += work;
        if (spent_ > next_look_) [[unlikely]]
            look();
    }
    /// Gives up ahead of work that it could not pay for.
    void require(Work work) {
        if (spent_ + work > limit_ && work > left()) throw OverBudget();
    }
    /// For a repair that can tell about how much it has left to do, as PageRank's can. It gives up if computing anew
    /// would be quicker. Otherwise it may go beyond its share, which is lost only if it was far wrong.
    void expect(Work rest);
    /// The same for one that can tell well, as that of LCC can, and so is never stopped after this.
    void commit_to(Work rest);
    void begin_round();

    Work left();

private:
    void look();
    void count_caches();
    void set_limit() noexcept;

    const detail::SlotGraph& snapshot_;
    const GraphSize size_;
    const Weights weights_;
    const double threads_;
    Work anew_;  // without the caches, until they have been counted: most repairs end before that matters
    bool counts_caches_ = false;
    size_t rounds_ = 0;
    Work spent_early_ = 0;  // in the first rounds, once those are over
    Work expected_ = 0;
    Work limit_ = 0;
    Work spent_ = 0;
    Work next_look_ = 0;
    std::optional<detail::Meter> meter_;
};

}  // namespace teseo::live
