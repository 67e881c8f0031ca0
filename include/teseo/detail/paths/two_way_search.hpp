// Not part of the API: the search for a path of fewest edges.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <unordered_map>
#include <utility>
#include <vector>

namespace teseo::detail {

/// A breadth-first search, one level at a time. A level may be put off half-way, and counts only once it is whole.
template <class Id>
class SearchFront {
public:
    explicit SearchFront(const std::vector<Id>& starts) : level_(starts) {
        for (const Id& start : starts) reached_from_.emplace(start, start);
    }

    bool is_spent() const noexcept { return level_.empty(); }
    bool has_reached(const Id& node) const { return reached_from_.contains(node); }

    /// Goes on until it has read `budget` edges in all, or is spent, or finds a node that `other` has reached.
    template <class Expand>
    std::optional<Id> advance(const Expand& expand, const SearchFront& other, size_t budget) {
        while (!is_spent() && edges_read_ < budget) {
            const Id node = level_[expanded_];
            const bool is_whole = list(expand, node, budget - edges_read_);
            for (const Id& next : neighbours_) {
                if (has_reached(next)) continue;
                if (other.has_reached(next)) return reached_from_.emplace(next, node).first->first;
                if (is_whole) steps_.emplace_back(next, node);
            }
            if (!is_whole) break;
            edges_read_ += neighbours_.size();
            if (++expanded_ == level_.size()) begin_next_level();
        }
        return std::nullopt;
    }

    /// Appends the way back to a start, without `node` itself.
    void trace_back(Id node, std::vector<Id>& path) const {
        for (; !(reached_from_.at(node) == node); path.push_back(node)) node = reached_from_.at(node);
    }

private:
    /// Returns false if `expand` may have stopped at the limit.
    template <class Expand>
    bool list(const Expand& expand, const Id& node, size_t limit) {
        neighbours_.clear();
        if constexpr (std::is_invocable_v<const Expand&, const Id&, std::vector<Id>&, size_t>) {
            expand(node, neighbours_, limit);
            return neighbours_.size() < limit;
        } else {
            expand(node, neighbours_);
            return true;
        }
    }

    void begin_next_level() {
        level_.clear();
        for (const auto& [next, from] : steps_) {
            if (reached_from_.try_emplace(next, from).second) level_.push_back(next);
        }
        steps_.clear();
        expanded_ = 0;
    }

    std::unordered_map<Id, Id> reached_from_;
    std::vector<Id> level_;
    size_t expanded_ = 0;                   // of `level_`
    std::vector<std::pair<Id, Id>> steps_;  // to the next level, and from where
    std::vector<Id> neighbours_;
    size_t edges_read_ = 0;
};

/// From `from` to any of `targets`. The two sides get the same growing budget of edges, so the search ends soon if
/// either has few to read.
///
/// `forward(node, out)` appends the next nodes. If it takes a limit too, it may stop once `out` has that many, and a
/// hub then costs only as much as the other side. The same goes for `backward`, which may also be nullptr.
template <class Id, class Forward, class Backward>
std::optional<std::vector<Id>> search_both_ways(const Id& from, const std::vector<Id>& targets, const Forward& forward,
                                                const Backward& backward) {
    SearchFront<Id> ahead({from});
    SearchFront<Id> behind(targets);
    std::optional<Id> meeting = behind.has_reached(from) ? std::optional(from) : std::nullopt;
    for (size_t budget = 8; !meeting; budget *= 2) {
        if (ahead.is_spent() || behind.is_spent()) return std::nullopt;
        if constexpr (std::is_null_pointer_v<Backward>) {
            meeting = ahead.advance(forward, behind, SIZE_MAX);
        } else {
            meeting = ahead.advance(forward, behind, budget);
            if (!meeting && !ahead.is_spent()) meeting = behind.advance(backward, ahead, budget);
        }
    }
    std::vector<Id> path{*meeting};
    ahead.trace_back(*meeting, path);
    std::ranges::reverse(path);
    behind.trace_back(*meeting, path);
    return path;
}

}  // namespace teseo::detail
